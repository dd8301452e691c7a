#pragma once

#include "core/load/trial_plan.hpp"
#include "core/plugin/plugin_workload.hpp"
#include "core/search/search_plan.hpp"
#include "core/search/search_step.hpp"

namespace loadline {

/// One plugin with its load, its QoS and its servers.
struct Scenario {
  /// Reads `workload`, `load` and `qos`, and writes their defaults into `own_spec`, which outlives
  /// it. Throws InputError.
  Scenario(Node& own_spec, const PluginLibrary& library, std::uint32_t servers_in_all,
           bool is_traced);

  [[nodiscard]] TrialPlan trial() const;
  [[nodiscard]] TrialPlan search_trial(const SearchPlan& search, const SearchStep& step) const;
  [[nodiscard]] TrialPlan preparation(std::uint64_t workers) const;

  const Node& spec;  ///< As a spec with only this scenario would be written.
  PluginWorkload workload;
  LoadPlan load;
  std::vector<QosRule> qos;
  std::uint32_t server_count;
  bool traces;
  std::string name;                   ///< Empty if the spec has no `scenarios`.
  std::vector<ServerName> servers;    ///< Where the load goes, unless it goes to...
  std::vector<std::string> services;  ///< ...the services with these names.
  std::vector<Change> events;         ///< The spec's.
  bool is_fixed = false;              ///< A search by scale leaves its load alone.
};

}  // namespace loadline
