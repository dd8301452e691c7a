#include "harness/results/analysis/standings.hpp"

namespace loadline {

std::vector<Standing> standings(const Trial& trial, const Workload& workload) {
  const Figures& figures = workload.figures;
  const Measurements& measured = trial.measurements;
  const auto scheduled = [&](std::size_t id) {
    return static_cast<double>(measured.operations[id].counts.scheduled);
  };
  double all_weights = 0;
  double all_scheduled = 0;
  for (std::size_t id = 0; id < figures.operations.size(); ++id) {
    all_weights += figures.operations[id].weight;
    if (figures.operations[id].weight > 0) all_scheduled += scheduled(id);
  }

  std::vector<Standing> all;
  for (std::uint32_t id = 0; id < figures.operations.size(); ++id) {
    const auto& [name, weight] = figures.operations[id];
    Standing& standing = all.emplace_back(Standing{.name = name});
    if (workload.traits.weights_are_shares && weight > 0) {
      standing.target_share = weight / all_weights;
      if (all_scheduled > 0) standing.share = scheduled(id) / all_scheduled;
    }
    standing.violations = violations_of(id, trial.plan.qos, measured);
    for (std::size_t counter = 0; counter < figures.counters.size(); ++counter) {
      const std::string& full = figures.counters[counter];
      const std::size_t dot = full.find('.');
      if (dot != std::string::npos && full.substr(dot + 1) == name) {
        standing.counters[full.substr(0, dot)] = measured.counters[counter];
      }
    }
  }
  return all;
}

}  // namespace loadline
