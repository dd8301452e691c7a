#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/io/address.hpp"
#include "core/load/trial_plan.hpp"
#include "core/plugin/workload.hpp"
#include "core/search/search_plan.hpp"
#include "harness/services/service_spec.hpp"

namespace loadline {

/// What the command line says about a spec.
struct SpecRequest {
  std::string spec;  ///< A file, or a bundled workload.
  std::vector<std::string> overrides;
  std::vector<Node> settings;  ///< A sweep's, for one cell.
  std::vector<std::string> servers;
  std::vector<std::string> plugin_folders;
  bool trace = false;
};

/// A spec with everything read, checked and filled in. Making one sends nothing.
struct Plan {
  /// Throws InputError.
  Plan(const SpecRequest& request, bool for_search);

  Node spec;  ///< Resolved: with overrides, variables and defaults.
  std::string name;
  std::vector<ServerName> servers;  ///< Either these or `services` are empty.
  std::vector<ServiceSpec> services;
  std::vector<int> service_cpus;
  std::unique_ptr<Workload> workload;
  LoadPlan load;
  std::vector<QosRule> qos;
  std::optional<SearchPlan> search;  ///< If the spec has one, or the plan is for a search.
  std::vector<std::string> warnings;
  bool traces = false;

  [[nodiscard]] Placeholders placeholders() const { return {spec.find("vars"), spec.source}; }
  [[nodiscard]] TrialPlan trial() const;
  /// The trial at one load of the search.
  [[nodiscard]] TrialPlan search_trial(const SearchPlan& search_plan, double amount) const;
  [[nodiscard]] TrialPlan preparation() const;
};

}  // namespace loadline
