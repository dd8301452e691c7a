#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/verdict/qos.hpp"

namespace loadline {

/// What a reader should know of a trial, whatever its verdict. `rate` is that of an open loop.
std::vector<std::string> warnings_about(const Measurements& measurements,
                                        const std::vector<RuleResult>& rules,
                                        std::optional<double> rate);

}  // namespace loadline
