#pragma once

#include "core/load/thread_runner.hpp"
#include "core/plugin/scenario.hpp"
#include "harness/cluster/messages.hpp"
#include "harness/system/monitor/monitor.hpp"

namespace loadline {

/// What one rank does in one trial: its workers, its monitor, or both.
class RankTrial {
 public:
  /// `scenario` may be null if the order gives it no workers. It and `servers` outlive the trial.
  RankTrial(const Scenario* scenario, const std::vector<Server>& servers,
            const message::Begin& order);

  /// Does not wait.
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
  TrialPlan trial_;
  std::optional<Monitor> monitor_;
  std::optional<ThreadRunner> runner_;
  RunnerStatus last_status_;
  std::optional<Measurements> measured_;
};

}  // namespace loadline
