#pragma once

#include "core/verdict/judgement.hpp"
#include "harness/cluster/cluster.hpp"
#include "harness/results/model/trial_result.hpp"
#include "harness/run/plan.hpp"
#include "harness/run/progress.hpp"
#include "harness/system/services/services.hpp"

namespace loadline {

/// Lets the plugins write their files on this machine, if they have any. Returns their warnings.
std::vector<std::string> make_files(const Plan& plan, Progress& progress);

/// A trial that has run and been judged, with what the choice of the next one needs.
struct Trial {
  TrialResult result;
  Judgement judgement;
  bool left_backlog = false;  ///< The server may still hold requests.
};

/// A plan's servers, up and reachable, and what can be done to them. Its calls throw MeasureError
/// or Interrupted.
class Testbed {
 public:
  /// Starts the services and finds the servers. Both references outlive it.
  Testbed(const Plan& plan, Progress& progress);
  /// Goes on with another plan, which has the same servers and services and outlives its use.
  void adopt(const Plan& plan);

  /// Another testbed has used the ranks since this one did.
  void lose_ranks() { shared_ = nullptr; }

  /// Of all scenarios.
  [[nodiscard]] std::vector<std::string> server_names() const;
  /// What the plugins found amiss with the servers.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// Makes the data of the workloads that need it before load, or with `all` of every one.
  void prepare(bool all = false);
  /// Of one of the plan's scenarios. An interrupt ends the trial early, with what was measured.
  Trial run(const Scenario& scenario, const TrialPlan& plan, const std::string& label);
  /// Waits until the servers accept connections and, if `expect_backlog`, answer a lone client.
  /// Returns whether they answer; throws if they are gone.
  bool drain(Nanos limit, bool expect_backlog);
  /// Runs the services' snapshot commands, for reset() to go back to.
  void take_snapshot();
  /// Runs the services' reset commands, if there are any. With no snapshot, it prepares again.
  void reset();

 private:
  /// Where one scenario's load goes.
  struct Target {
    const Scenario* scenario;
    std::vector<Server> servers;
    std::vector<WatchedProcess> processes;
  };

  void inspect_servers();
  void prepare(const Target& target);
  MergedTrial measure(const Target& target, const TrialPlan& plan, const TrialObserver& observer);
  /// Makes it the one that the other ranks know.
  void share(const Target& target);
  [[nodiscard]] static bool answers_a_lone_client(const Target& target);

  const Plan* plan_;
  Progress& progress_;
  std::optional<Services> services_;
  std::vector<Target> targets_;  ///< One for each scenario.
  const Scenario* shared_ = nullptr;
  std::vector<std::string> warnings_;
  bool has_snapshot_ = false;
};

}  // namespace loadline
