#include "core/search/peak_interval.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>
#include <vector>

namespace loadline {
namespace {

/// The spreads between trials, as shares of the load, that are thought equally likely beforehand.
constexpr std::array kSpreads{0.002, 0.004, 0.008, 0.016, 0.032, 0.064, 0.128};
/// The chance that a trial's verdict has nothing to do with its load.
constexpr double kFluke = 0.01;
/// Thresholds are tried on a grid over log(load), within a factor of four.
constexpr double kReach = 2 * std::numbers::ln2;
constexpr std::size_t kGridPoints = 2773;

double offset_at(std::size_t point) {
  return kReach * (2 * static_cast<double>(point) / (kGridPoints - 1) - 1);
}

}  // namespace

LoadInterval threshold_interval(std::span<const Vote> votes, double near) {
  std::vector<double> weights(kGridPoints);
  for (const double spread : kSpreads) {
    std::vector<double> likelihoods(kGridPoints, 1);
    for (const Vote& vote : votes) {
      const double offset = std::log(vote.load / near);
      const double scale = (vote.below_threshold ? 1 : -1) / (spread * std::numbers::sqrt2);
      for (std::size_t point = 0; point < kGridPoints; ++point) {
        const double chance = std::erfc((offset - offset_at(point)) * scale) / 2;
        likelihoods[point] *= kFluke + (1 - 2 * kFluke) * chance;
      }
    }
    std::ranges::transform(weights, likelihoods, weights.begin(), std::plus{});
  }
  std::partial_sum(weights.begin(), weights.end(), weights.begin());
  const auto load_at = [&](double share) {
    const auto point = std::ranges::lower_bound(weights, share * weights.back()) - weights.begin();
    return near * std::exp(offset_at(static_cast<std::size_t>(point)));
  };
  return {load_at(0.025), load_at(0.975)};
}

}  // namespace loadline
