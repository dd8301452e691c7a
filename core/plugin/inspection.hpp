#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

struct ll_inspection {};

namespace loadline {

/// What a plugin is shown between trials, and what it finds.
struct Inspection : ll_inspection {
  std::span<const std::uint64_t> counters;  ///< Of the trial that has just ended.
  std::vector<std::string> warnings;
};

}  // namespace loadline
