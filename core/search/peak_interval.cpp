#include "core/search/peak_interval.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>
#include <span>

namespace loadline {
namespace {

/// Beforehand, each doubling of the spread is thought this much less likely.
constexpr double kSpreadPrior = 0.9;
constexpr std::array kSpreads{0.002, 0.004, 0.008, 0.016, 0.032, 0.064, 0.128};
/// Within so many spreads of its threshold, a trial is very close: from scatter that a
/// trial's own interval hides, to scatter that it shows in full.
constexpr std::array kClosenesses{0.05, 0.3, 0.7, 1.1};
/// The chances of a result that has nothing to do with the load. A hiccup gives a miss.
constexpr double kHiccup = 0.025;
constexpr double kOtherFluke = 0.005;
/// Thresholds are tried on a grid over log(load), so many points to either side.
constexpr std::ptrdiff_t kReach = 500;
constexpr double kGridStep = 0.001;

/// On which side of the threshold one trial fell.
struct Vote {
  std::ptrdiff_t point;  ///< Of its load, within kReach of zero.
  std::size_t kind;      ///< 2 if it was below the threshold, plus 1 if it was very close.
};

/// One way in which trials may scatter.
struct Noise {
  double spread;
  bool is_drift;  ///< The trials' own intervals do not show it.
  double prior;
  /// For each kind of vote, its chance by how far the threshold lies above its load.
  std::array<std::vector<double>, 4> chances;
};

double chance_of(std::size_t kind, double spreads_above, double closeness) {
  const bool is_close = kind % 2 == 1;
  const double score = kind >= 2 ? spreads_above : -spreads_above;
  const auto beyond = [&](double margin) {
    return std::erfc((margin - score) / std::numbers::sqrt2) / 2;
  };
  const double clear = beyond(closeness);
  return (kind < 2 ? kHiccup : kOtherFluke) +
         (1 - 2 * kHiccup - 2 * kOtherFluke) * (is_close ? beyond(0) - clear : clear);
}

std::vector<Noise> tabulate_noises() {
  std::vector<Noise> all;
  double prior = 1;
  for (const double spread : kSpreads) {
    for (const double closeness : kClosenesses) {
      Noise& noise = all.emplace_back(Noise{spread, closeness < 0.5, prior, {}});
      for (std::size_t kind = 0; kind < noise.chances.size(); ++kind) {
        for (std::ptrdiff_t above = -2 * kReach; above <= 2 * kReach; ++above)
          noise.chances[kind].push_back(
              chance_of(kind, static_cast<double>(above) * kGridStep / spread, closeness));
      }
    }
    prior *= kSpreadPrior;
  }
  return all;
}

std::vector<Vote> votes_of(const SearchHistory& history, double near, bool invalid_is_below) {
  using enum SearchHistory::Result;
  // A stale trial nearby shows drift. One further off shows another state of the server.
  constexpr double kMostDrift = 1.3;
  std::vector<Vote> votes;
  for (const SearchHistory::Entry& each : history.entries()) {
    const auto point = std::lround(std::log(each.step.load / near) / kGridStep);
    const bool is_other_state =
        each.is_stale && std::abs(std::log(each.upper_bound() / near)) > std::log(kMostDrift);
    if (each.result == kUncounted || each.result == kThinPass || is_other_state || point < -kReach)
      continue;
    const bool is_invalid = each.result == kInvalid;
    const bool is_lucky = each.passed() && !each.is_stale && history.exceeds_capacity(each);
    const bool is_below = is_invalid ? invalid_is_below : each.passed() && !is_lucky;
    // A short trial scatters more than the rest, so its closeness would overstate their spread.
    const bool is_close = is_invalid || (each.outcome.very_close && !is_lucky && !each.is_short);
    votes.push_back({std::min(point, kReach), (is_below ? 2U : 0U) + (is_close ? 1U : 0U)});
  }
  return votes;
}

Threshold threshold_of(const std::vector<Vote>& votes, double near) {
  static const std::vector<Noise> noises = tabulate_noises();
  std::vector<double> weights(2 * kReach + 1);
  double drift_sum = 0;
  double sampling_sum = 0;
  for (const Noise& noise : noises) {
    std::vector<double> posterior(weights.size(), noise.prior);
    for (const Vote& vote : votes)
      std::ranges::transform(posterior,
                             std::span(noise.chances[vote.kind])
                                 .subspan(static_cast<std::size_t>(kReach - vote.point)),
                             posterior.begin(), std::multiplies{});
    std::ranges::transform(weights, posterior, weights.begin(), std::plus{});
    (noise.is_drift ? drift_sum : sampling_sum) +=
        noise.spread * std::reduce(posterior.begin(), posterior.end());
  }
  std::partial_sum(weights.begin(), weights.end(), weights.begin());
  const auto load_at = [&](double share) {
    const auto point = std::ranges::lower_bound(weights, share * weights.back()) - weights.begin();
    return near * std::exp(static_cast<double>(point - kReach) * kGridStep);
  };
  return {load_at(0.025), load_at(0.5), load_at(0.975), drift_sum / weights.back(),
          sampling_sum / weights.back()};
}

}  // namespace

Threshold passing_threshold(const SearchHistory& history, double near) {
  return threshold_of(votes_of(history, near, false), near);
}

Threshold failing_threshold(const SearchHistory& history, double near) {
  return threshold_of(votes_of(history, near, true), near);
}

}  // namespace loadline
