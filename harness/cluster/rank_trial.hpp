#pragma once

#include "core/load/thread_runner.hpp"
#include "core/plugin/scenario.hpp"
#include "harness/cluster/messages.hpp"
#include "harness/system/monitor/monitor.hpp"

namespace loadline {

/// A scenario, and the servers that this rank has found for it.
struct Target {
  const Scenario* scenario;  ///< Null on a rank that only monitors.
  std::vector<Server> servers;
};

/// What one rank does in one trial: its workers, its monitor, or both.
class RankTrial {
 public:
  /// `targets` has each of the plan's scenarios, and outlives the trial.
  RankTrial(std::span<const Target> targets, const message::Begin& order);

  /// Does not wait. It gives each live second once.
  message::Status status();
  [[nodiscard]] bool has_started() const { return has_started_; }
  void start_at(Nanos time);
  void stop_at(Nanos time);
  /// Once status() says done.
  message::Result finish(Nanos window);

 private:
  Nanos lead_in_;
  bool keeps_timeline_;
  bool has_started_ = false;
  Nanos start_lateness_ = 0;
  std::deque<TrialPlan> plans_;
  std::optional<Monitor> monitor_;
  std::optional<ThreadRunner> runner_;
  RunnerStatus last_status_;
  std::vector<std::optional<Measurements>> measured_;  ///< For each part, once it is done.
  Nanos window_ = 0;
};

}  // namespace loadline
