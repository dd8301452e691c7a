#pragma once

#include "core/load/trial_plan.hpp"
#include "core/spec/node.hpp"

namespace loadline {

inline constexpr std::size_t kMostCurvePoints = 10'000;

/// The key by which a spec's `load` has its stages set the load: "rate", "clients", or empty if
/// there are no stages, or they only name parts of a flat load.
std::string staged_key(const Node& load);

/// Reads `load.stages` into the plan's stages, duration, shape and falls, and into its rate or its
/// clients. A level that names a file has been replaced by its curve.
void read_stages(const Node& load, LoadPlan& plan);

}  // namespace loadline
