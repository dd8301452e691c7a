#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "harness/experiment/plan.hpp"

namespace loadline {

/// Raises the descriptor limit for the `heaviest` trial. Throws MeasureError if it cannot hold even
/// the `lightest`; returns warnings if only the heaviest is out of reach.
std::vector<std::string> reserve_resources(const Plan& plan, const TrialPlan& lightest,
                                           const TrialPlan& heaviest);

}  // namespace loadline
