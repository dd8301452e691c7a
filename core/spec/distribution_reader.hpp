#pragma once

#include "core/base/distribution.hpp"
#include "core/spec/node.hpp"

namespace loadline {

/// Reads any spelling in docs/spec.md: "500", "{exponential: {mean: 1ms}}", "fb_key", ...
Distribution read_distribution(const Node& node, ll_unit unit);

/// For gaps that will be rescaled to a rate, so that units are optional.
Distribution read_gap_shape(const Node& node);

}  // namespace loadline
