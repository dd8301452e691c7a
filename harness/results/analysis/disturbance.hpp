#pragma once

#include <optional>
#include <vector>

#include "core/verdict/evidence.hpp"
#include "harness/results/analysis/bottleneck.hpp"

namespace loadline {

/// What the worst hit of the servers on these hosts lost to others, in a window of so many seconds.
std::optional<Disturbance> find_disturbance(const std::vector<OtherHost>& hosts, double seconds);

}  // namespace loadline
