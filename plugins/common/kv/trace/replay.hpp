#pragma once

#include <optional>
#include <vector>

#include "kv/keys/key.hpp"
#include "kv/trace/trace.hpp"
#include "kv/trace/trace_file.hpp"

namespace loadline::kv {

/// One worker's part of a trace: every n-th request, spread evenly within each second.
///
/// Spreading needs a second's count before it starts. So the next second is read a few lines at a
/// time while this one plays, and no read is long enough to delay a send.
class Replay {
 public:
  struct Record {
    Item item;
    Verb verb = Verb::kGet;
    bool clamped = false;
    std::uint32_t ttl_seconds = 0;
    std::uint32_t place = 0;  ///< Among all workers' requests of its second.
  };

  /// `trace` outlives it.
  Replay(const Trace& trace, const ll_worker_info& worker);

  /// Moves to the next request and gives its time. At the end, gives the time of that, and false.
  bool advance(ll_ns& time);
  /// These three are of the request moved to.
  [[nodiscard]] const Record& record() const { return playing_.records[played_ - 1]; }
  void describe(Key& key) const;
  [[nodiscard]] bool is_repeat() const { return playing_.number >= first_lap_seconds_; }

 private:
  struct Second {
    std::uint64_t number = 0;
    std::uint32_t total = 0;
    std::vector<Record> records;
    std::string keys;
  };

  /// Adds one line to `coming_`. False if that is complete.
  bool read_ahead();
  void keep(const TraceLine& line);

  const Trace& trace_;
  bool loops_;
  std::uint32_t worker_index_;
  std::uint32_t worker_count_;
  TraceFile file_;
  std::optional<TraceLine> held_;  ///< Read, but of a later second.
  std::uint64_t lines_ = 0;
  std::uint64_t lap_start_ = 0;
  std::uint64_t seconds_read_ = 0;
  std::uint64_t first_lap_seconds_ = UINT64_MAX;
  Second playing_;
  std::size_t played_ = 0;
  Second coming_;
};

}  // namespace loadline::kv
