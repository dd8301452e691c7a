#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "harness/run/plan.hpp"
#include "harness/run/trial.hpp"

namespace loadline {

/// Raises the descriptor limit for the `heaviest` trial. Throws MeasureError if it cannot hold even
/// the `lightest`; returns warnings if only the heaviest is out of reach.
std::vector<std::string> reserve_resources(const Plan& plan, const TrialPlan& lightest,
                                           const TrialPlan& heaviest);

/// A warning if the trial opened connections so fast that a longer one could use up the local
/// ports.
std::optional<Finding> port_forecast(const Plan& plan, const Trial& trial,
                                     std::span<const Server> servers);

}  // namespace loadline
