#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/io/address.hpp"
#include "core/load/trial_plan.hpp"
#include "core/plugin/plugin_workload.hpp"
#include "core/search/search_plan.hpp"
#include "harness/cluster/layout.hpp"
#include "harness/system/services/service_spec.hpp"

namespace loadline {

class Cluster;

/// What the command line says about a spec.
struct SpecRequest {
  std::string spec;  ///< A file, or a bundled workload.
  std::vector<std::string> overrides;
  std::vector<Node> settings;  ///< A sweep's, for one cell.
  std::vector<std::string> servers;
  std::vector<std::string> plugin_folders;
  bool trace = false;
  Cluster* cluster = nullptr;  ///< Under MPI. It outlives every plan.
};

bool is_plugin_path(const std::string& name);
/// The one that a spec's `plugin` names. Throws InputError.
PluginLibrary load_plugin(const Node& plugin, const std::vector<std::string>& extra_folders,
                          std::vector<std::string>& warnings);

/// A spec with everything read, checked and filled in. Making one sends nothing.
struct Plan {
  /// Throws InputError.
  Plan(const SpecRequest& request, bool for_search);
  /// Another rank's, from rank 0's spec. It has only what a trial needs.
  Plan(Node resolved, PluginLibrary library, std::uint32_t servers_in_all, bool is_traced);

  Node spec;  ///< Resolved: with overrides, variables and defaults.
  std::string name;
  std::vector<ServerName> servers;  ///< Either these or `services` are empty.
  std::vector<ServiceSpec> services;
  std::uint32_t server_count = 0;
  std::vector<int> service_cpus;
  std::unique_ptr<PluginWorkload> workload;
  LoadPlan load;
  std::vector<QosRule> qos;
  std::optional<SearchPlan> search;  ///< If the spec has one, or the plan is for a search.
  std::vector<std::string> warnings;
  std::vector<std::string> plugin_folders;  ///< From the command line.
  bool traces = false;
  Cluster* cluster = nullptr;
  Layout layout;

  [[nodiscard]] Placeholders placeholders() const { return {spec.find("vars"), spec.source}; }
  [[nodiscard]] TrialPlan trial() const;
  /// The trial at one load of the search.
  [[nodiscard]] TrialPlan search_trial(const SearchPlan& search_plan, double amount) const;
  [[nodiscard]] TrialPlan preparation() const;

 private:
  void read_all(const SpecRequest& request, bool for_search);
  void read_trial(PluginLibrary library);
};

}  // namespace loadline
