#pragma once

#include "core/load/trial_plan.hpp"
#include "core/plugin/plugin_workload.hpp"
#include "core/search/search_plan.hpp"
#include "core/search/search_step.hpp"

namespace loadline {

/// One plugin with its load, its QoS and its servers.
struct Scenario {
  /// Reads `workload`, `load` and `qos`, and writes their defaults into `spec`. Throws InputError.
  Scenario(Node& spec, const PluginLibrary& library, std::uint32_t servers_in_all, bool is_traced);

  [[nodiscard]] TrialPlan trial() const;
  [[nodiscard]] TrialPlan search_trial(const SearchPlan& search, const SearchStep& step) const;
  [[nodiscard]] TrialPlan preparation(std::uint64_t workers) const;

  PluginWorkload workload;
  LoadPlan load;
  std::vector<QosRule> qos;
  std::vector<ServerName> servers;  ///< Empty if the load goes to services.
  std::uint32_t server_count;

  bool traces;
};

}  // namespace loadline
