
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <vector>

#include "core/base/quantity.hpp"
#include "harness/results/analysis/trial_checks.hpp"

namespace loadline {

ServerEffort effort_in(const TrialResult& trial) {
  ServerEffort effort{trial.load.amount(), 0, trial.throughput_per_s * trial.duration_s};
  if (trial.ending != Ending::kOnTime) return effort;
  std::set<std::pair<std::string, std::string>> counted;  // two ranks may watch one server
  const auto add = [&](const std::string& host_name, const WatchedHost& host) {
    for (const auto& [name, service] : host.services()) {
      if (counted.emplace(host_name, name).second)
        effort.cpu_seconds += service.cpu * trial.duration_s;
    }
  };
  add(trial.ranks.empty() ? "" : trial.ranks[0].host_name, trial.host);
  for (const RankResult& rank : trial.ranks) add(rank.host_name, rank.host.value_or(WatchedHost()));
  return effort;
}

std::optional<std::string> drift_warning(std::span<const ServerEffort> efforts, double peak) {
  // A request costs less under more load, so only loads this close are alike.
  constexpr double kNearPeak = 0.1;
  constexpr double kTolerance = 0.15;
  // With less, the kernel's ticks or the luck of the mix would look like drift.
  constexpr double kLeastCpuSeconds = 0.5;
  constexpr double kFewestSuccesses = 1000;
  std::vector<double> costs;
  for (const ServerEffort& effort : efforts) {
    if (std::abs(effort.load - peak) <= kNearPeak * peak &&
        effort.cpu_seconds >= kLeastCpuSeconds && effort.successes >= kFewestSuccesses)
      costs.push_back(effort.cpu_seconds / effort.successes * 1e9);
  }
  if (costs.empty()) return std::nullopt;
  const auto [least, most] = std::ranges::minmax(costs);
  if (most <= least * (1 + kTolerance)) return std::nullopt;
  return fmt::format(
      "The server's speed drifted: near the peak, a request took it from {} to {} of CPU time. "
      "A later search may land outside this one's interval. Use a quieter machine, and compare "
      "servers with `loadline versus`.",
      time_text(least), time_text(most));
}

}  // namespace loadline
