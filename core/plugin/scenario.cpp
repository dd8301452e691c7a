#include "core/plugin/scenario.hpp"

#include <sys/resource.h>

#include <random>

#include "core/base/text.hpp"
#include "core/load/load_reader.hpp"
#include "core/spec/values.hpp"
#include "core/verdict/qos.hpp"

namespace loadline {

namespace {

LoadContext load_context(const Node& spec) {
  rlimit descriptors{};
  getrlimit(RLIMIT_NOFILE, &descriptors);
  const Node* vary = spec.find_path("search.vary");
  return {std::random_device()(), descriptors.rlim_max,
          vary != nullptr && to_lower(trim(vary->text)) == "rate"};
}

}  // namespace

Scenario::Scenario(Node& own_spec, const PluginLibrary& library, std::uint32_t servers_in_all,
                   bool is_traced)
    : spec(own_spec),
      workload{library, own_spec.find_or_add("workload"), servers_in_all,
               read_timeout(own_spec.find("load"))},
      load(read_load(own_spec.find_or_add("load"), workload.traits, load_context(own_spec))),
      server_count(servers_in_all),
      traces(is_traced) {
  constexpr std::size_t kMostSeries = 10'000;
  const std::size_t series = workload.figures.operations.size() + workload.figures.metrics.size();
  if (load.stages.size() * series > kMostSeries)
    spec.require("load").require("stages").reject(
        "each stage keeps figures for {} operations and metrics, which would take too much memory. "
        "Use at most {} stages, or a curve.",
        series, kMostSeries / series);
  if (const Node* rules = spec.find("qos")) qos = read_qos(*rules, workload.figures, load.stages);
}

TrialPlan Scenario::trial() const {
  return {.load = load,
          .qos = qos,
          .activities_per_client = workload.traits.activities_per_client,
          .clients_on_demand = workload.traits.clients_on_demand,
          .mean_activity_time = workload.mean_activity_time(),
          .cannot_pass = std::ranges::any_of(qos, &QosRule::aborts) ? cannot_pass_any : nullptr,
          .traces = traces,
          .events = events};
}

TrialPlan Scenario::search_trial(const SearchPlan& search, const SearchStep& step) const {
  TrialPlan plan = trial();
  if (search.vary == SearchPlan::Vary::kRate) {
    plan.load.rate = step.load;
  } else if (search.vary == SearchPlan::Vary::kScale) {
    plan.load.scale_by(is_fixed ? 1 : step.load);
  } else {
    plan.load.rate.reset();
    plan.load.clients = static_cast<std::uint64_t>(step.load);
  }
  if (step.window > 0) plan.load.duration = step.window;
  for (const auto& [length, rate] : step.loads_before)
    plan.load.loads_before.add(length, rate / step.load, rate / step.load);
  plan.cannot_pass = cannot_pass_any;
  plan.every_rule_aborts = true;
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
