#pragma once

#include "figures.hpp"
#include "loadline/sdk/worker.hpp"

namespace loadline::video {

/// Records the quality of experience (QoE) of one viewing. A chunk that is due in the window brings
/// in all that the viewer experienced since the chunk before it.
class QoeRecorder {
 public:
  /// A fetch that has ended.
  struct Chunk {
    ll_ns due = 0;
    ll_operation_result result{};
    std::uint64_t bytes = 0;
    Seconds timeout = 0;
    Seconds behind =
        0;  ///< How much earlier it would have ended, had the generator never been late.
    bool has_failed = false;
    Seconds own_delay = 0;  ///< That of `result`, in the viewer's time.
  };

  /// The references outlive it.
  QoeRecorder(sdk::Worker& worker, const Figures& figures) : worker_(&worker), figures_(&figures) {}

  void add(Viewing& viewing, const Chunk& chunk);
  /// The viewing has fetched all that it wanted.
  void complete();
  /// Gives the viewing's one sample of each ratio, over its part of the window.
  void close();

 private:
  template <class Record>
  void for_each_group(Record record) const {
    record(figures_->all);
    if (quality_ < figures_->qualities.size()) record(figures_->qualities[quality_]);
    if (!figures_->links.empty()) record(figures_->links[link_]);
  }
  Seconds net_of(Seconds wait, Seconds behind);
  void add_segment(const Experience::Segment& segment, const Chunk& chunk);
  void add_failure(const Viewing& viewing, const Chunk& chunk);

  sdk::Worker* worker_;
  const Figures* figures_;
  std::uint32_t quality_ = 0;
  std::uint32_t link_ = 0;
  std::optional<ll_ns> last_counted_;  ///< When that chunk was due.
  bool latest_was_counted_ = false;
  bool has_failed_ = false;
  bool server_has_failed_ = false;
  Seconds video_ = 0;
  double bits_ = 0;
  Seconds stall_time_ = 0;
  Seconds net_stall_time_ = 0;
  Seconds excused_ = 0;  ///< The part of the generator's delay that waits have taken up.
};

}  // namespace loadline::video
