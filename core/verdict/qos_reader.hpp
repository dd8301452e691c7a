#pragma once

#include <vector>

#include "core/spec/node.hpp"
#include "core/stats/qos_rule.hpp"

namespace loadline {

/// Reads `qos`, whose names must be among `figures`.
std::vector<QosRule> read_qos(const Node& qos, const Figures& figures);

}  // namespace loadline
