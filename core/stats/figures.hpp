#pragma once

#include <cstdint>
#include <optional>
#include <set>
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

  struct Span {
    std::uint32_t operation = LL_ALL_OPERATIONS;
    std::string name;
  };

  std::vector<Operation> operations;
  std::vector<std::string> counters;
  std::vector<Metric> metrics;
  std::vector<Span> spans{};
  std::set<std::uint32_t> rare_counters{};  ///< Shown only when they are not zero.

  [[nodiscard]] std::vector<std::string> usual_counters() const {
    std::vector<std::string> names;
    for (std::uint32_t id = 0; id < counters.size(); ++id)
      if (!rare_counters.contains(id)) names.push_back(counters[id]);
    return names;
  }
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
