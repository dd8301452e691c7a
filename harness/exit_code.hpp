#pragma once

#include <cstdint>

namespace loadline {

enum ExitCode : std::uint8_t {
  kExitMet = 0,
  kExitMissed = 1,
  kExitBadInput = 2,
  kExitNotMeasured = 3,
  kExitInterrupted = 130,
};

}  // namespace loadline
