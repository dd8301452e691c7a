#pragma once

#include <cmath>
#include <span>

#include "core/stats/batch_means.hpp"

namespace loadline {

/// The mean of `values`, with an interval that may be looked at after every new value: the chance
/// that any of those intervals misses the true mean is `risk`. It is the t test's confidence
/// sequence with a normal mixture (Lai 1976; Wang and Ramdas 2023), and is unbounded for the first
/// few values. `least_deviation` guards against values that agree only because they are rounded.
inline Estimate sequential_mean(std::span<const double> values, double risk,
                                double least_deviation) {
  const auto count = static_cast<double>(values.size());
  double mean = 0;
  for (const double value : values) mean += value / count;
  double variance = least_deviation * least_deviation;
  for (const double value : values) variance += (value - mean) * (value - mean) / count;
  const double ratio = std::pow(risk * risk / (count + 1), 1 / count);
  if (values.empty()) return {};
  if ((count + 1) * ratio <= 1) return {.value = mean};
  const double margin = std::sqrt(variance * (count + 1) * (1 - ratio) / ((count + 1) * ratio - 1));
  return {mean, mean - margin, mean + margin};
}

}  // namespace loadline
