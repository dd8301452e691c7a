#pragma once

#include "harness/cluster/cluster.hpp"
#include "harness/cluster/rank_trial.hpp"

namespace loadline {

/// Reading a plan or connecting clients may take so many times ranks.timeout.
inline constexpr Nanos kSetUpTimeouts = 10;

/// The workers of all ranks in one trial, as rank 0 sees them.
class RankRunner : public TrialRunner {
 public:
  /// Compares the clocks, and has every rank connect its clients. The references outlive it.
  /// `plans` are for the targets from `first` on.
  RankRunner(Cluster& cluster, const Layout& layout, std::span<const Target> targets,
             std::size_t first, std::span<const TrialPlan> plans);

  RunnerStatus watch(Nanos longest_wait) override;
  Nanos start() override;
  void stop() override;

  [[nodiscard]] const ClockOffset& clock_of(std::size_t rank) const { return clocks_[rank]; }
  // These are for when it is done.
  [[nodiscard]] Nanos window() const;
  message::Result own_result() { return own_->finish(window()); }
  /// A rank that was interrupted while rank 0 was not is lost.
  void require_no_lone_interrupt();

 private:
  /// Tells every rank of a time that lies far enough ahead, and returns it.
  template <class Order>
  Nanos announce();
  void give_up_on_late_ranks();

  Cluster& cluster_;
  const TrialPlan& trial_;  ///< The first, for the window.
  Nanos winding_down_ = 0;  ///< How long after the load's end a rank may still be busy.
  Nanos deadline_;
  std::vector<ClockOffset> clocks_;
  std::vector<message::Status> statuses_;
  std::uint64_t steps_done_ = 0;
  std::unique_ptr<RankTrial> own_;
};

}  // namespace loadline
