#pragma once

#include "harness/cluster/cluster.hpp"

#include "harness/run/plan.hpp"
#include "harness/run/progress.hpp"
#include "harness/run/trial_conclusion.hpp"
#include "harness/system/services/event_runner.hpp"
#include "harness/system/services/services.hpp"

namespace loadline {

/// Lets the plugins write their files on this machine, if they have any. Returns their warnings.
std::vector<std::string> make_files(const Plan& plan, Progress& progress);

/// A plan's servers, up and reachable, and what can be done to them. Its calls throw MeasureError
/// or Interrupted.
class Testbed {
 public:
  /// Starts the services and finds the servers. Both references outlive it.
  Testbed(const Plan& plan, Progress& progress);
  /// Goes on with another plan, which has the same servers and services and outlives its use.
  void adopt(const Plan& plan);

  /// Another testbed has used the ranks since this one did.
  void lose_ranks() { is_shared_ = false; }

  /// Of all scenarios.
  [[nodiscard]] std::vector<std::string> server_names() const;
  /// Where their names have led, on all ranks that send load.
  void add_addresses_to(Environment& environment) const;
  /// What was found amiss with the servers.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// Makes the data of the workloads that need it before load, or with `all` of every one.
  void prepare(bool all = false);
  /// An interrupt ends the trial early, with what was measured.
  Trial run(TrialPlans plans, const std::string& label);
  /// Undoes what events did to the services. Then it waits until the servers accept connections
  /// and, if `expect_backlog`, answer a lone client. Returns whether they answer; throws if they
  /// are gone.
  bool drain(Nanos limit, bool expect_backlog);
  /// Runs the services' snapshot commands, for reset() to go back to.
  void take_snapshot();
  /// Runs the services' reset commands, if there are any. With no snapshot, it prepares again.
  void reset();

 private:
  /// Has every service run again, with the data that an event has cost it.
  void undo_events();

  void inspect_servers();
  void tell_addresses();
  void prepare_scenario(std::size_t index);
  /// `plans` are for the scenarios from `first` on.
  MergedTrial measure(std::size_t first, std::span<const TrialPlan> plans,
                      const TrialObserver& observer);
  /// Makes its scenarios and servers those that the other ranks know.
  void share();
  /// Goes on with `inspections`, if there are any.
  std::vector<Inspection> inspect_all(ll_moment moment, std::vector<Inspection> inspections);

  [[nodiscard]] static bool answers_a_lone_client(const Target& target);

  const Plan* plan_;
  Progress& progress_;
  std::optional<Services> services_;
  std::vector<Target> targets_;  ///< One for each scenario.
  std::vector<WatchedProcess> processes_;
  LoadedAddresses addresses_;
  bool is_shared_ = false;
  std::vector<std::string> warnings_;
  bool has_snapshot_ = false;
};

}  // namespace loadline
