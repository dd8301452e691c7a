#include "core/stats/batch_means.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/base/distribution.hpp"

namespace loadline {
namespace {

constexpr double kUpperTail = 0.975;
constexpr std::size_t kFewestBatches = 5;
constexpr double kTolerableCorrelation = 0.1;
constexpr double kSkewWeight = 1.5;

struct Spread {
  double squares = 0;
  double cubes = 0;
  double neighbour_products = 0;
};

Spread spread_around(double ratio, const std::vector<BatchSum>& batches) {
  Spread spread;
  double previous = 0;
  for (const BatchSum& batch : batches) {
    const double residual = batch.amount - ratio * batch.count;
    spread.squares += residual * residual;
    spread.cubes += residual * residual * residual;
    spread.neighbour_products += residual * previous;
    previous = residual;
  }
  return spread;
}

std::vector<BatchSum> joined_in_pairs(const std::vector<BatchSum>& batches) {
  std::vector<BatchSum> joined(batches.size() / 2);
  for (std::size_t index = 0; index < batches.size(); ++index) {
    BatchSum& pair = joined[std::min(index / 2, joined.size() - 1)];
    pair.amount += batches[index].amount;
    pair.count += batches[index].count;
  }
  return joined;
}

}  // namespace

BatchSum total_of(std::span<const BatchSum> batches) {
  BatchSum total;
  for (const BatchSum& batch : batches) {
    total.amount += batch.amount;
    total.count += batch.count;
  }
  return total;
}

Estimate estimate_mean(std::span<const BatchSum> all_batches) {
  std::vector<BatchSum> batches(all_batches.begin(), all_batches.end());
  std::erase_if(batches, [](const BatchSum& batch) { return batch.count == 0; });
  if (batches.empty()) return {};
  const BatchSum total = total_of(batches);
  const double ratio = total.amount / total.count;
  if (batches.size() == 1) return {.value = ratio};

  Spread spread = spread_around(ratio, batches);
  while (batches.size() >= 2 * kFewestBatches &&
         spread.neighbour_products > kTolerableCorrelation * spread.squares) {
    batches = joined_in_pairs(batches);
    spread = spread_around(ratio, batches);
  }
  const auto size = static_cast<double>(batches.size());
  const double standard_error = std::sqrt(spread.squares * size / (size - 1)) / total.count;
  const double margin = student_t_quantile(size - 1, kUpperTail) * standard_error;
  // A queue's batches are skewed: a window that lacks the rare long queue has both a low mean and a
  // low spread. So the side of the long tail is widened, as in Johnson's modified t test.
  const double skew = spread.squares > 0 ? spread.cubes / std::pow(spread.squares, 1.5) : 0;
  return {ratio, ratio - margin * (1 + kSkewWeight * std::max(0.0, -skew)),
          ratio + margin * (1 + kSkewWeight * std::max(0.0, skew))};
}

Estimate estimate_share(std::span<const BatchSum> batches) {
  const Estimate estimate = estimate_mean(batches);
  const double count = total_of(batches).count;
  if (count == 0) return estimate;
  const double share = estimate.value;
  const double z = normal_quantile(kUpperTail);
  const double pull = z * z / count;
  const double centre = (share + pull / 2) / (1 + pull);
  const double margin =
      z * std::sqrt(std::max(0.0, share * (1 - share)) / count + pull / (4 * count)) / (1 + pull);
  return {share, std::max(0.0, std::min(estimate.low, centre - margin)),
          std::min(1.0, std::max(estimate.high, centre + margin))};
}

}  // namespace loadline
