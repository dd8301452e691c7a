
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <vector>

#include "core/base/quantity.hpp"
#include "harness/results/analysis/means.hpp"
#include "harness/results/analysis/trial_checks.hpp"

namespace loadline {

namespace {

/// The CPU time for a request, in nanoseconds, in each trial near the peak.
std::vector<double> costs_near(std::span<const ServerEffort> efforts, double peak,
                               double least_cores) {
  // A request costs less under more load, so only loads this close are alike.
  constexpr double kNearPeak = 0.1;
  // With less, the kernel's ticks or the luck of the mix would look like drift.
  constexpr double kLeastCpuSeconds = 0.5;
  constexpr double kFewestSuccesses = 1000;
  std::vector<double> costs;
  for (const ServerEffort& effort : efforts) {
    if (std::abs(effort.load - peak) <= kNearPeak * peak &&
        effort.cpu_seconds >= kLeastCpuSeconds && effort.successes >= kFewestSuccesses &&
        effort.cpu_seconds >= least_cores * effort.seconds)
      costs.push_back(effort.cpu_seconds / effort.successes * 1e9);
  }
  return costs;
}

}  // namespace

ServerEffort effort_in(const TrialResult& trial) {
  ServerEffort effort{trial.load.amount(), 0, trial.throughput_per_s * trial.duration_s,
                      trial.duration_s};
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

double drift_margin(std::span<const ServerEffort> efforts, double peak) {
  constexpr double kBusyCores = 0.5;
  constexpr double kUsualScatter = 0.02;
  const std::vector<double> costs = costs_near(efforts, peak, kBusyCores);
  if (costs.size() < 3) return 0;
  const Moments moments(costs);
  return std::max(0.0, std::sqrt(moments.variance) / moments.mean - kUsualScatter);
}

std::optional<std::string> drift_warning(std::span<const ServerEffort> efforts, double peak) {
  constexpr double kTolerance = 0.15;
  const std::vector<double> costs = costs_near(efforts, peak, 0);
  if (costs.empty()) return std::nullopt;
  const auto [least, most] = std::ranges::minmax(costs);
  if (most <= least * (1 + kTolerance)) return std::nullopt;
  return fmt::format(
      "The server's speed drifted: near the peak, a request took it from {} to {} of CPU time. "
      "For a narrower interval use a quieter machine, and compare servers with `loadline versus`.",
      time_text(least), time_text(most));
}

}  // namespace loadline
