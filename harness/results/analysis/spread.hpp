#pragma once

#include <array>
#include <utility>

#include "core/stats/histogram.hpp"

namespace loadline {

inline constexpr std::array<std::pair<const char*, double>, 5> kPercentiles{
    {{"p50", 0.5}, {"p90", 0.9}, {"p95", 0.95}, {"p99", 0.99}, {"p999", 0.999}}};

/// What a report gives of a histogram, in its units. Without samples, the rest means nothing.
struct Spread {
  std::uint64_t samples = 0;
  double mean = 0;
  std::array<std::int64_t, kPercentiles.size()> percentiles{};
  std::int64_t max = 0;
};

inline Spread spread_of(const Histogram& values) {
  if (values.count() == 0) return {};
  Spread spread{values.count(), values.mean(), {}, values.max()};
  for (std::size_t index = 0; index < kPercentiles.size(); ++index)
    spread.percentiles.at(index) = values.quantile(kPercentiles.at(index).second);
  return spread;
}

}  // namespace loadline
