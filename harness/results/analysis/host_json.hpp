#pragma once

#include "harness/results/json/json.hpp"
#include "harness/run/trial.hpp"

namespace loadline {

/// Adds `host`, to the trial and to each point of its timeline, and `bottleneck`.
void add_host_figures(Json& json, const Trial& trial);
/// Adds `host`, and a `timeline` of it, as far as the rank has them.
void add_rank_host(Json& json, const HostRecord& record);

}  // namespace loadline
