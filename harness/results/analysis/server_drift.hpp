#pragma once

#include <optional>
#include <span>
#include <string>

#include "harness/results/model/trial_result.hpp"

namespace loadline {

/// What the watched servers spent in one whole window of a search.
struct ServerEffort {
  double load = 0;
  double cpu_seconds = 0;
  double successes = 0;
};

/// On whichever host they were watched.
ServerEffort effort_in(const TrialResult& trial);

/// A warning if the same work took them clearly more CPU time in one trial near the peak than in
/// another. Their speed then changes over time, which no interval of one search can cover.
std::optional<std::string> drift_warning(std::span<const ServerEffort> efforts, double peak);

}  // namespace loadline
