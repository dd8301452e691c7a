#include "harness/results/analysis/factorial.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "core/base/distribution.hpp"
#include "harness/results/analysis/means.hpp"

namespace loadline {
namespace {

/// Yates's method: in place, the cells' means become the sign table's sums.
void apply_sign_table(std::vector<double>& sums) {
  for (std::size_t bit = 1; bit < sums.size(); bit *= 2) {
    for (std::size_t low = 0; low < sums.size(); ++low) {
      if ((low & bit) != 0) continue;
      const double difference = sums[low | bit] - sums[low];
      sums[low] += std::exchange(sums[low | bit], difference);
    }
  }
}

}  // namespace

Factorial analyse_factorial(const std::vector<std::vector<double>>& cells) {
  const auto size = static_cast<double>(cells.size());
  std::vector<double> sums;
  double error_squares = 0;
  double freedom = 0;
  double reciprocals = 0;
  for (const std::vector<double>& cell : cells) {
    const Moments moments(cell);
    sums.push_back(moments.mean);
    error_squares += moments.variance * (moments.count - 1);
    freedom += moments.count - 1;
    reciprocals += 1 / moments.count;
  }
  apply_sign_table(sums);
  const double runs = size * size / reciprocals;  // 2^k r
  const double margin =
      freedom > 0 ? student_t_quantile(freedom, 0.975) * std::sqrt(error_squares / freedom / runs)
                  : std::numeric_limits<double>::infinity();
  const auto estimate = [&](double sum) {
    return Estimate{sum / size, sum / size - margin, sum / size + margin};
  };

  Factorial result{.mean = estimate(sums.front())};
  double all_squares = error_squares;
  for (unsigned factors = 1; factors < sums.size(); ++factors) {
    const Estimate effect = estimate(sums[factors]);
    result.effects.push_back({factors, effect, runs * effect.value * effect.value});
    all_squares += result.effects.back().variation;
  }
  if (all_squares > 0) {
    for (Factorial::Effect& effect : result.effects) effect.variation /= all_squares;
    result.error_variation = error_squares / all_squares;
  }
  std::ranges::stable_sort(result.effects, {}, [](const Factorial::Effect& each) {
    return std::popcount(each.factors);
  });
  return result;
}

}  // namespace loadline
