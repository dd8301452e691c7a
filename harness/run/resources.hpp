#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "core/verdict/finding.hpp"
#include "harness/run/plan.hpp"

namespace loadline {

/// Raises the descriptor limit for the `heaviest` trial. Throws MeasureError if it cannot hold even
/// the `lightest`; returns warnings if only the heaviest is out of reach.
std::vector<std::string> reserve_resources(const Plan& plan, const TrialPlans& lightest,
                                           const TrialPlans& heaviest);

/// The same for the trials of a run, or of a search.
std::vector<std::string> reserve_resources(const Plan& plan);

/// A warning if the trial opened connections so fast that a longer one could use up the local
/// ports.
std::optional<Finding> port_forecast(const Scenario& scenario, const Measurements& measured,
                                     std::span<const Server> servers, std::size_t ranks);

}  // namespace loadline
