#include "core/plugin/scenario.hpp"

#include <sys/resource.h>

#include <random>

#include "core/load/load_reader.hpp"
#include "core/spec/values.hpp"
#include "core/verdict/qos.hpp"

namespace loadline {

namespace {

LoadContext load_context(const Node& spec) {
  rlimit descriptors{};
  getrlimit(RLIMIT_NOFILE, &descriptors);
  const Node* vary = spec.find_path("search.vary");
  return {std::random_device()(), descriptors.rlim_max, vary != nullptr && vary->text == "rate"};
}

}  // namespace

Scenario::Scenario(Node& spec, const PluginLibrary& library, std::uint32_t servers_in_all,
                   bool is_traced)
    : workload{library, spec.find_or_add("workload"), servers_in_all,
               read_timeout(spec.find("load"))},
      load(read_load(spec.find_or_add("load"), workload.traits, load_context(spec))),
      server_count(servers_in_all),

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

TrialPlan Scenario::search_trial(const SearchPlan& search, const SearchStep& step) const {
  TrialPlan plan = trial();
  if (search.vary == SearchPlan::Vary::kRate) {
    plan.load.rate = step.load;
  } else {
    plan.load.rate.reset();
    plan.load.clients = static_cast<std::uint64_t>(step.load);
  }
  if (step.window > 0) plan.load.duration = step.window;
  for (const auto& [length, rate] : step.loads_before)
    plan.load.stages.push_back({length, rate / step.load, rate / step.load});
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
