#include "harness/results/analysis/means.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/distribution.hpp"

namespace loadline {

Moments::Moments(std::span<const double> values)
    : count(static_cast<double>(values.size())),
      mean(std::accumulate(values.begin(), values.end(), 0.0) / count) {
  if (count < 2) return;
  for (const double value : values) variance += (value - mean) * (value - mean) / (count - 1);
}

Estimate mean_of(std::span<const double> values) {
  const Moments sample(values);
  if (sample.count < 2) return {.value = sample.mean};
  const double margin =
      student_t_quantile(sample.count - 1, 0.975) * std::sqrt(sample.variance / sample.count);
  const double low = sample.mean - margin;
  return {sample.mean, std::ranges::min(values) >= 0 ? std::max(0.0, low) : low,
          sample.mean + margin};
}

Estimate difference_of(std::span<const double> first, std::span<const double> second,
                       double confidence) {
  const Moments one(first);
  const Moments other(second);
  const double difference = other.mean - one.mean;
  if (one.count < 2 || other.count < 2) return {.value = difference};
  const double own = one.variance / one.count;
  const double others = other.variance / other.count;
  if (own + others == 0) return {difference, difference, difference};
  const double part = own / (own + others);
  const double freedom =
      1 / (part * part / (one.count - 1) + (1 - part) * (1 - part) / (other.count - 1));
  const double margin = student_t_quantile(freedom, (1 + confidence) / 2) * std::sqrt(own + others);
  return {difference, difference - margin, difference + margin};
}

// Zou and Donner's recovery of variances: each end comes from the two margins that face it.
Estimate difference_of(const Estimate& first, const Estimate& second) {
  const double difference = second.value - first.value;
  return {difference, difference - std::hypot(second.value - second.low, first.high - first.value),
          difference + std::hypot(second.high - second.value, first.value - first.low)};
}

}  // namespace loadline
