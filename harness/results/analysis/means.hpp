#pragma once

#include <span>

#include "core/stats/batch_means.hpp"

namespace loadline {

/// Independent values, summed up.
struct Moments {
  explicit Moments(std::span<const double> values);

  double count = 0;
  double mean = 0;
  double variance = 0;  ///< Of the sample; zero with under two values.
};

/// With Student's interval, which one value leaves unbounded. It stops at zero if no value is
/// negative.
Estimate mean_of(std::span<const double> values);

/// The second mean less the first, with Welch's interval. It holds with this `confidence`.
Estimate difference_of(std::span<const double> first, std::span<const double> second,
                       double confidence = 0.95);

/// The same for two figures that have intervals of their own, which may be lopsided.
Estimate difference_of(const Estimate& first, const Estimate& second);

}  // namespace loadline
