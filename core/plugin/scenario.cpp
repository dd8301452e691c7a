#include "core/plugin/scenario.hpp"

#include <random>

#include "core/load/load_reader.hpp"
#include "core/spec/values.hpp"
#include "core/verdict/qos.hpp"

namespace loadline {

Scenario::Scenario(Node& spec, const PluginLibrary& library, std::uint32_t servers_in_all,
                   bool is_traced)
    : workload{library, spec.find_or_add("workload"), servers_in_all,
               read_timeout(spec.find("load"))},
      load(read_load(spec.find_or_add("load"), workload.traits, std::random_device()())),
      server_count(servers_in_all),
      has_default_clients(is_default(spec.require("load").require("clients"))),
      traces(is_traced) {
  if (const Node* rules = spec.find("qos")) qos = read_qos(*rules, workload.figures);
}

TrialPlan Scenario::trial() const {
  return {.load = load,
          .qos = qos,
          .activities_per_client = workload.traits.activities_per_client,
          .clients_on_demand = workload.traits.clients_on_demand,
          .mean_activity_time = workload.traits.mean_activity_time,
          .traces = traces};
}

TrialPlan Scenario::search_trial(const SearchPlan& search, double amount) const {
  TrialPlan plan = trial();
  if (search.vary == SearchPlan::Vary::kRate) {
    plan.load.rate = amount;
    if (plan.grows() && has_default_clients) plan.load.clients = kClientsOnDemand;
  } else {
    plan.load.rate.reset();
    plan.load.clients = static_cast<std::uint64_t>(amount);
  }
  return plan;
}

TrialPlan Scenario::preparation(std::uint64_t workers) const {
  // The spec's timeout is for light requests; here they queue deep behind one another.
  return {.load = {.clients = workload.traits.prepare_clients * workers,
                   .threads = load.threads,
                   .cpus = load.cpus,
                   .timeout = std::max(load.timeout, 5 * kSecond),
                   .seed = load.seed},
          .activities_per_client = workload.traits.prepare_activities_per_client,
          .prepare_steps = workload.traits.prepare_steps,
          .traces = traces};
}

}  // namespace loadline
