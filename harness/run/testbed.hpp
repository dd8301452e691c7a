#pragma once

#include <optional>
#include <string>
#include <vector>

#include "harness/run/plan.hpp"
#include "harness/run/progress.hpp"
#include "harness/run/trial.hpp"
#include "harness/system/services/services.hpp"

namespace loadline {

/// Lets the plugin write its files on this machine, if it has any. Returns its warnings.
std::vector<std::string> make_files(const Plan& plan, Progress& progress);

/// A plan's servers, up and reachable, and what can be done to them. Its calls throw MeasureError
/// or Interrupted.
class Testbed {
 public:
  /// Starts the services and finds the servers. Both references outlive it.
  Testbed(const Plan& plan, Progress& progress);

  /// Goes on with another plan, which has the same servers and services and outlives its use.
  void adopt(const Plan& plan);

  [[nodiscard]] const std::vector<Server>& servers() const { return servers_; }
  /// What the plugin found amiss with the servers.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// Makes the workload's data.
  void prepare();
  /// An interrupt ends the trial early, with what was measured.
  Trial run(const TrialPlan& plan, const std::string& label);

  /// Waits until the servers accept connections and, if `expect_backlog`, answer a lone client.
  /// Returns whether they answer; throws if they are gone.
  bool drain(Nanos limit, bool expect_backlog);
  /// Runs the services' snapshot commands, for reset() to go back to.
  void take_snapshot();
  /// Runs the services' reset commands, if there are any. With no snapshot, it prepares again.
  void reset();

 private:
  void inspect_servers();
  [[nodiscard]] bool answers_a_lone_client() const;

  const Plan* plan_;
  Progress& progress_;
  std::optional<Services> services_;
  std::vector<Server> servers_;
  std::vector<WatchedProcess> processes_;
  std::vector<std::string> warnings_;
  bool has_snapshot_ = false;
};

}  // namespace loadline
