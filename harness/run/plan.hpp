#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/plugin/scenario.hpp"
#include "harness/cluster/layout.hpp"
#include "harness/results/model/report.hpp"
#include "harness/run/spec_request.hpp"
#include "harness/system/services/service_spec.hpp"

namespace loadline {

/// A spec with everything read, checked and filled in. Making one sends nothing.
struct Plan {
  /// Throws InputError.
  Plan(const SpecRequest& request, bool for_search);
  /// For the commands that measure one. A spec has only one so far.
  [[nodiscard]] const Scenario& scenario() const { return scenarios.front(); }
  [[nodiscard]] Placeholders placeholders() const { return {spec.find("vars"), spec.source}; }
  [[nodiscard]] TrialPlan preparation(const Scenario& scenario) const;
  /// Sends it to the other ranks, if there are any. Throws InputError or MeasureError.
  void share(const Scenario& scenario) const;

  Node spec;  ///< Resolved: with overrides, variables and defaults.
  std::string name;
  std::deque<Scenario> scenarios;
  std::vector<ServiceSpec> services;  ///< Shared by the scenarios that name no servers.
  std::vector<int> service_cpus;
  bool is_for_search;
  std::optional<SearchPlan> search;  ///< If the spec has one, or the plan is for a search.
  std::vector<std::string> warnings;
  std::vector<std::string> plugin_folders;  ///< From the command line.
  Cluster* cluster = nullptr;
  Layout layout;

 private:
  void read_all(const SpecRequest& request, bool for_search);
  Scenario& add_scenario(const SpecRequest& request);
};

/// Throws InputError if load would come from another host than rank 0's, and go to an address that
/// means something else there.
void require_reachable_servers(const Plan& plan, const Scenario& scenario);

/// With what is known before any trial: the spec and the machines.
Report begin_report(const Plan& plan, ReportKind kind);

/// Adds those that it does not have, with secrets masked.
void add_warnings(Report& report, const std::vector<std::string>& warnings);

}  // namespace loadline
