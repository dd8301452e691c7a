#pragma once

#include <limits>
#include <span>

namespace loadline {

/// A figure and its 95% confidence interval. What is unbounded or undefined is not finite.
struct Estimate {
  double value = std::numeric_limits<double>::quiet_NaN();
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();

  [[nodiscard]] bool straddles(double limit) const { return low < limit && limit < high; }
  /// About one standard error to either side.
  [[nodiscard]] Estimate inner_half() const {
    return {value, (low + value) / 2, (value + high) / 2};
  }
};

/// What one stretch of the window adds to a ratio.
struct BatchSum {
  double amount = 0;
  double count = 0;
};

BatchSum total_of(std::span<const BatchSum> batches);

/// Total amount over total count. The interval comes from how consecutive batches differ, so it
/// holds for correlated samples; batches that are themselves correlated are joined first.
Estimate estimate_mean(std::span<const BatchSum> all_batches);

/// The same for a share. The interval stays in [0, 1] and is never narrower than Wilson's, which
/// holds for independent samples even when none missed.
Estimate estimate_share(std::span<const BatchSum> batches);

}  // namespace loadline
