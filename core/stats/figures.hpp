#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/base/names.hpp"
#include "loadline/plugin.h"

namespace loadline {

/// Which way a figure moves when the server does better.
enum class Better : std::uint8_t { kLower, kHigher };
LOADLINE_NAMES(Better, "lower", "higher")

/// What a workload records, as its plugin declared it. An id is an index here.
struct Figures {
  struct Operation {
    std::string name;
    double weight = 0;
  };
  struct Metric {
    std::string name;
    ll_unit unit = LL_UNIT_NUMBER;
    std::optional<Better> better{};
  };

  std::vector<Operation> operations;
  std::vector<std::string> counters;
  std::vector<Metric> metrics;
};

/// Histograms hold whole ticks, and there are this many to a unit's base.
constexpr double ticks_per(ll_unit unit) {
  if (unit == LL_UNIT_SHARE) return 1e9;
  return unit == LL_UNIT_NUMBER ? 1e4 : 1;
}

/// What is negative or not a number becomes zero.
inline std::int64_t to_ticks(double value, ll_unit unit) {
  const double ticks = value * ticks_per(unit) + 0.5;
  if (ticks >= 0x1p62) return std::int64_t{1} << 62U;
  return ticks > 0 ? static_cast<std::int64_t>(ticks) : 0;
}

}  // namespace loadline
