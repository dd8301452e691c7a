#pragma once

#include <optional>
#include <span>
#include <string>

namespace loadline {

/// What the watched servers spent in one whole window of a search.
struct ServerEffort {
  double load = 0;
  double cpu_seconds = 0;
  double successes = 0;
};

/// A warning if the same work took them clearly more CPU time in one trial near the peak than in
/// another. Their speed then changes over time, which no interval of one search can cover.
std::optional<std::string> drift_warning(std::span<const ServerEffort> efforts, double peak);

}  // namespace loadline
