#include "core/search/peak_interval.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>
#include <vector>

namespace loadline {
namespace {

/// One way in which trials may scatter.
struct Noise {
  double spread;     ///< Of a trial's threshold, as a share of the load.
  double closeness;  ///< Within this many spreads of its threshold, a trial is too close to call.
};

/// Beforehand, each doubling of the spread is thought this much less likely.
constexpr double kSpreadPrior = 0.9;
constexpr std::array kSpreads{0.002, 0.004, 0.008, 0.016, 0.032, 0.064, 0.128};
/// From scatter that a trial's own interval hides, to scatter that it shows in full.
constexpr std::array kClosenesses{0.1, 0.5, 1.5};
/// The chances of a result that has nothing to do with the load. A hiccup gives a clear miss.
constexpr double kHiccup = 0.05;
constexpr double kOtherFluke = 0.01;
/// Thresholds are tried on a grid over log(load), within a factor of two.
constexpr std::size_t kGridPoints = 1387;

double offset_at(std::size_t point) {
  return std::numbers::ln2 * (2 * static_cast<double>(point) / (kGridPoints - 1) - 1);
}

/// The chance of `vote` if the threshold lies `headroom` above its load, in log(load).
double chance_of(const Vote& vote, double headroom, Noise noise) {
  const double score = (vote.below_threshold ? headroom : -headroom) / noise.spread;
  const auto beyond = [&](double margin) {
    return std::erfc((margin - score) / std::numbers::sqrt2) / 2;
  };
  const double clear = beyond(noise.closeness);
  const double fluke = vote.below_threshold || vote.too_close ? kOtherFluke : kHiccup;
  return fluke + (1 - kHiccup - 3 * kOtherFluke) * (vote.too_close ? beyond(0) - clear : clear);
}

}  // namespace

LoadInterval threshold_interval(std::span<const Vote> votes, double near) {
  std::vector<double> weights(kGridPoints);
  double prior = 1;
  for (const double spread : kSpreads) {
    for (const double closeness : kClosenesses) {
      std::vector<double> posterior(kGridPoints, prior);
      for (const Vote& vote : votes) {
        const double offset = std::log(vote.load / near);
        for (std::size_t point = 0; point < kGridPoints; ++point) {
          posterior[point] *= chance_of(vote, offset_at(point) - offset, {spread, closeness});
        }
      }
      std::ranges::transform(weights, posterior, weights.begin(), std::plus{});
    }
    prior *= kSpreadPrior;
  }
  std::partial_sum(weights.begin(), weights.end(), weights.begin());
  const auto load_at = [&](double share) {
    const auto point = std::ranges::lower_bound(weights, share * weights.back()) - weights.begin();
    return near * std::exp(offset_at(static_cast<std::size_t>(point)));
  };
  return {load_at(0.025), load_at(0.975)};
}

}  // namespace loadline
