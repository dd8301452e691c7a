#pragma once

#include <vector>

#include "core/stats/batch_means.hpp"

namespace loadline {

/// The outcome of a 2^k r design.
struct Factorial {
  struct Effect {
    unsigned factors = 0;  ///< A bit for each that takes part.
    Estimate estimate;     ///< Unbounded with no repetitions.
    double variation = 0;  ///< Its share of all.
  };

  Estimate mean;
  std::vector<Effect> effects;  ///< Single factors first, then pairs, and so on.
  double error_variation = 0;
};

/// `cells` has each combination's responses, at least one; bit i of its index is set where factor i
/// is high. Cells with unequal repetitions weigh the same.
Factorial analyse_factorial(const std::vector<std::vector<double>>& cells);

}  // namespace loadline
