#pragma once

#include <cstdint>
#include <vector>

#include "core/stats/measurements.hpp"

namespace loadline {

/// What one worker recorded during one second of the window. Its last one also has all that was
/// recorded after the window, so that the seconds add up to the trial's totals.
struct LiveSecond {
  struct Operation {
    std::uint32_t id = 0;
    Counts counts;  ///< `scheduled` came due in this second; the others ended in it.
    BatchHistogram latency;
  };

  std::uint64_t index = 0;  ///< From zero.
  std::uint32_t scenario = 0;
  std::vector<Operation> operations;  ///< Only those with something to tell.
  bool is_last = false;
};

}  // namespace loadline
