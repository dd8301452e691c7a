#pragma once

#include <deque>

#include "core/spec/node.hpp"

namespace loadline {

/// Each of a spec's `scenarios` as a spec of its own, with what it takes from the top level: the
/// window, the defaults of `load`, the rules, and a seed. Its key is the scenario's name. If `spec`
/// has no seed, it gets one. Throws InputError.
std::deque<Node> scenario_specs(Node& spec);

}  // namespace loadline
