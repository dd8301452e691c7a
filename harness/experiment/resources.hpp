#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "harness/experiment/plan.hpp"

namespace loadline {

/// Raises the descriptor limit for up to `most_clients`. Throws MeasureError if it cannot hold even
/// `fewest_clients`; returns warnings if only the most are out of reach.
std::vector<std::string> reserve_resources(const Plan& plan, std::uint64_t fewest_clients,
                                           std::uint64_t most_clients);

}  // namespace loadline
