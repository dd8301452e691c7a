#pragma once

#include "harness/experiment/trial.hpp"
#include "harness/report/json.hpp"

namespace loadline {

/// Adds `host`, to the trial and to each point of its timeline, and `bottleneck`.
void add_host_figures(Json& json, const Trial& trial);

}  // namespace loadline
