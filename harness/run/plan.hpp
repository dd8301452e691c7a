#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/plugin/scenario.hpp"
#include "harness/cluster/layout.hpp"
#include "harness/results/model/report.hpp"
#include "harness/run/spec_request.hpp"
#include "harness/system/services/event_spec.hpp"

namespace loadline {

/// One trial, with a plan for each scenario. They have the same window.
using TrialPlans = std::vector<TrialPlan>;

/// A spec with everything read, checked and filled in. Making one sends nothing.
struct Plan {
  /// Throws InputError.
  Plan(const SpecRequest& request, bool for_search);
  Plan(const Plan&) = delete;
  Plan& operator=(const Plan&) = delete;

  [[nodiscard]] bool has_scenarios() const { return !scenario_specs_.empty(); }
  /// For the times that all scenarios have in common.
  [[nodiscard]] const LoadPlan& window() const { return scenarios.front().load; }
  [[nodiscard]] TrialPlans trial() const;
  [[nodiscard]] TrialPlans search_trial(const SearchStep& step) const;
  /// As a result gives it, if no clients are added.
  [[nodiscard]] Load load_of(const TrialPlans& plans) const;
  [[nodiscard]] std::string load_text(const TrialPlans& plans) const;
  /// All rules in words; empty if there are none.
  [[nodiscard]] std::string qos_text() const;
  [[nodiscard]] Placeholders placeholders() const { return {spec.find("vars"), spec.source}; }
  [[nodiscard]] TrialPlan preparation(const Scenario& scenario) const;
  /// Sends the scenarios to the other ranks, if there are any. Throws InputError or MeasureError.
  void share() const;

  Node spec;  ///< Resolved: with overrides, variables and defaults.
  std::string name;
  std::deque<Scenario> scenarios;
  std::vector<ServiceSpec> services;  ///< Shared by the scenarios that name no servers.
  std::vector<int> service_cpus;
  std::vector<EventSpec> events;
  bool is_for_search;
  std::optional<SearchPlan> search;  ///< If the spec has one, or the plan is for a search.
  std::vector<std::string> warnings;
  std::vector<std::string> plugin_folders;  ///< From the command line.
  Cluster* cluster = nullptr;
  Layout layout;

 private:
  void read_all(const SpecRequest& request);
  void add_scenario(Node& own, const SpecRequest& request);
  void add_named_scenarios(const SpecRequest& request);

  std::deque<Node> scenario_specs_;  ///< What `scenarios` refer to, if the spec names any.
};

/// Throws InputError if load would come from another host than rank 0's, and go to an address that
/// means something else there.
void require_reachable_servers(const Plan& plan);

/// With what is known before any trial: the spec and the machines.
Report begin_report(const Plan& plan, ReportKind kind);

/// Adds those that it does not have, with secrets masked.
void add_warnings(Report& report, const std::vector<std::string>& warnings);

}  // namespace loadline
