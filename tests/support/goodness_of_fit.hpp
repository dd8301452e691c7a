#pragma once

#include <cmath>
#include <vector>

namespace loadline::testing {

/// Pearson's statistic for counts against weights, as a standard score (Wilson and Hilferty). A
/// right distribution stays under kGoodFit but once in 30,000 tries.
inline double misfit(const std::vector<double>& counts, const std::vector<double>& weights) {
  double count_sum = 0;
  double weight_sum = 0;
  for (const double count : counts) count_sum += count;
  for (const double weight : weights) weight_sum += weight;
  double statistic = 0;
  for (std::size_t cell = 0; cell < counts.size(); ++cell) {
    const double expected = count_sum * weights.at(cell) / weight_sum;
    statistic += std::pow(counts[cell] - expected, 2) / expected;
  }
  const auto freedom = static_cast<double>(counts.size() - 1);
  const double variance = 2 / (9 * freedom);
  return (std::cbrt(statistic / freedom) - 1 + variance) / std::sqrt(variance);
}

inline constexpr double kGoodFit = 4;

}  // namespace loadline::testing
