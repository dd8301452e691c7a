#pragma once

#include "harness/results/model/host.hpp"

namespace loadline {

/// The rates between two readings that lie `seconds` apart, to four digits: the kernel's ticks are
/// no finer. What only one of the readings has is left out.
HostFigures rates_between(const HostFigures& earlier, const HostFigures& later, double seconds);

}  // namespace loadline
