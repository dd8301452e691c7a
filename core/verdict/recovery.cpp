#include "core/verdict/recovery.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <utility>

namespace loadline {
namespace {

/// Harm that begins later than this after a change, or than a rule's limit, is not put down to it.
constexpr Nanos kLongestDelayOfHarm = 5 * kSecond;
/// The server must be seen well for this long before the window ends.
constexpr Nanos kShortestCalm = 500 * kMillisecond;
/// When only some requests fail, a light load has so many good ones among them.
constexpr std::uint64_t kMostGoodAmongFailures = 50;
/// Up to this factor, a heavier load counts as the same.
constexpr double kSimilarLoad = 1.25;
/// Fewer bad intervals in a row, or fewer failures, may be chance.
constexpr std::int64_t kFewestForASpell = 3;

double mean_latency_of(const Tally& tally) {
  return share_of(tally.sum, tally.count - tally.failed);
}

/// What the server is like when it is well.
struct Baseline {
  double latency = 0;       ///< The median of the intervals' means...
  double high_latency = 0;  ///< ...and their 95th percentile.
  double failure_share = 0;
  double given_latency = 0;  ///< A rule's limit, which replaces the first two.

  [[nodiscard]] bool has_more_failures(const Tally& tally) const {
    const double usual = failure_share * tally.count;
    return tally.failed > (usual > 0 ? usual + 3 * std::sqrt(usual) + 1 : 0);
  }
  [[nodiscard]] bool is_slower(const Tally& tally) const {
    if (tally.count == tally.failed) return false;
    if (given_latency > 0) return mean_latency_of(tally) > given_latency;
    const double by_chance = 4 / std::sqrt(tally.count - tally.failed);
    return mean_latency_of(tally) >
           std::max({(2 + by_chance) * latency, 2 * high_latency, latency + 10 * kMillisecond});
  }
};

/// Consecutive intervals in which the server was not well.
struct BadSpell {
  Nanos from = 0;
  Nanos to = 0;
  std::int64_t intervals = 0;
  std::int64_t failures = 0;
};

class RecoveryFinder {
 public:
  RecoveryFinder(const TrialPlan& plan, const Measurements& measured)
      : plan_(plan),
        interval_(measured.health_interval),
        window_(measured.window),
        health_(std::span(measured.health)
                    .first(std::min(measured.health.size(), index_at(window_ + interval_ - 1)))),
        is_explained_(health_.size()) {
    for (const QosRule& rule : plan.qos) {
      if (rule.subject != QosRule::Subject::kRecovery) continue;
      longest_delay_ = std::max(longest_delay_, static_cast<Nanos>(rule.members.front().limit));
      given_latency_ = std::max(given_latency_, rule.healthy_mean);
    }
  }

  /// Call it for the changes in their order. `next` is the time of the next later one.
  Recovery after(const Change& change, Nanos next) {
    const Baseline baseline = baseline_for(change);
    // Harm that begins after the load has risen again is that rise's.
    if (const double level = plan_.load.shape.level_at(change.at); level > 0)
      next = std::min(next, plan_.load.shape.next_above(kSimilarLoad * level, change.at));
    // What is due shortly before the next change is still open when that comes.
    const Nanos last_start = std::max(
        change.at, next - 2 * interval_ -
                       static_cast<Nanos>(std::max(baseline.high_latency, 2 * baseline.latency)));
    Nanos end = change.at;
    for (BadSpell spell{.to = std::max<Nanos>(0, change.at - kFewestForASpell * interval_)};;) {
      spell = next_spell(baseline, index_at(spell.to), std::min(last_start, end + longest_delay_));
      if (spell.intervals == 0) break;
      if (std::max(spell.intervals, spell.failures) < kFewestForASpell) continue;
      explain(spell);
      end = std::max(end, spell.to);
    }
    const auto rest = health_.subspan(std::min(index_at(end + interval_ - 1), health_.size()));
    const auto has_requests = [](const Tally& tally) { return tally.count > 0; };
    const bool is_seen_well = std::ranges::any_of(rest, has_requests) &&
                              (end == change.at || window_ - end >= kShortestCalm);
    return {change, std::min(end, window_) - change.at, is_seen_well};
  }

  /// Call it last.
  Nanos unexplained_failing() {
    for (const QosRule& rule : plan_.qos) {
      if (!rule.stage || rule.subject != QosRule::Subject::kOperations) continue;
      const Stage& stage = plan_.load.stages[*rule.stage];
      for (std::size_t index = index_at(stage.start);
           index < std::min(index_at(stage.end()), health_.size()); ++index)
        is_explained_[index] = true;
    }
    Nanos time = 0;
    for (std::size_t index = 0; index < health_.size(); ++index) {
      if (!is_explained_[index] && 10 * std::uint64_t{health_[index].failed} > health_[index].count)
        time += interval_;
    }
    return time;
  }

 private:
  [[nodiscard]] std::size_t index_at(Nanos time) const {
    return static_cast<std::size_t>(std::max<Nanos>(time, 0) / interval_);
  }
  [[nodiscard]] Nanos time_of(std::size_t index) const {
    return static_cast<Nanos>(index) * interval_;
  }

  /// Also the failures that lead up to it, as those of a spike do before its fall.
  void explain(const BadSpell& spell) {
    std::size_t first = index_at(spell.from);
    while (first > 0 && !is_explained_[first - 1] && health_[first - 1].failed > 0) --first;
    for (std::size_t index = first; index < index_at(spell.to); ++index)
      is_explained_[index] = true;
  }

  /// From the latest earlier intervals that had about the load that follows the change, or less.
  [[nodiscard]] Baseline baseline_for(const Change& change) const {
    constexpr std::size_t kMostIntervals = 3000;
    constexpr std::size_t kFewestIntervals = 5;
    const double level = plan_.load.shape.level_at(change.at);
    std::vector<double> means;
    std::vector<double> failure_shares;
    // What was due just before a change may have met it.
    for (std::size_t index = index_at(change.at - interval_);
         index-- > 0 && means.size() < kMostIntervals;) {
      const Tally& tally = health_[index];
      if (is_explained_[index] || tally.count == tally.failed ||
          plan_.load.shape.level_at(time_of(index) + interval_ / 2) > kSimilarLoad * level)
        continue;
      means.push_back(mean_latency_of(tally));
      failure_shares.push_back(share_of(tally.failed, tally.count));
    }
    if (means.size() < kFewestIntervals) return {best_latency(), 0, 0, given_latency_};
    std::ranges::sort(means);
    std::ranges::sort(failure_shares);
    // Without the worst tenth, which may be the harm that something else did.
    failure_shares.resize(failure_shares.size() * 9 / 10);
    double failure_share = 0;
    for (const double share : failure_shares)
      failure_share += share_of(share, failure_shares.size());
    const double median = means[means.size() / 2];
    return {median, std::min(means[means.size() * 95 / 100], 5 * median), failure_share,
            given_latency_};
  }

  /// The lowest mean of any thirty answers or more in a row, for where there is no earlier calm.
  [[nodiscard]] double best_latency() const {
    double best = std::numeric_limits<double>::infinity();
    Tally pool;
    for (const Tally& tally : health_) {
      pool.merge(tally);
      if (pool.count - pool.failed >= 30)
        best = std::min(best, mean_latency_of(std::exchange(pool, {})));
    }
    return std::isfinite(best) ? best : mean_latency_of(pool);
  }

  /// The first from the interval `first` on. It has no intervals if none starts by `last_start`.
  [[nodiscard]] BadSpell next_spell(const Baseline& baseline, std::size_t first,
                                    Nanos last_start) const {
    BadSpell spell;
    std::uint64_t good = 0;  // requests since the spell's latest interval
    for (std::size_t index = first; index < health_.size(); ++index) {
      const Tally& tally = health_[index];
      if (spell.intervals == 0 && time_of(index) > last_start) break;
      const bool fails = baseline.has_more_failures(tally);
      if (fails || baseline.is_slower(tally)) {
        if (spell.intervals++ == 0) spell.from = time_of(index);
        spell.to = time_of(index + 1);
        spell.failures += fails ? tally.failed : 0;
        good = 0;
      } else if (spell.intervals > 0) {
        good += tally.count;
        if (good > (spell.failures > 0 ? kMostGoodAmongFailures : 0)) break;
      }
    }
    return spell;
  }

  const TrialPlan& plan_;
  Nanos interval_;
  Nanos window_;
  std::span<const Tally> health_;
  std::vector<bool> is_explained_;  ///< By interval: it is in a bad spell that followed a change.

  Nanos longest_delay_ = kLongestDelayOfHarm;
  double given_latency_ = 0;
};

}  // namespace

Recoveries find_recoveries(const TrialPlan& plan, const Measurements& measured) {
  if (measured.health.empty()) return {};
  std::vector<Change> changes = plan.load.falls;
  changes.insert(changes.end(), plan.events.begin(), plan.events.end());
  std::erase_if(changes, [&](const Change& change) { return change.at >= measured.window; });
  std::ranges::stable_sort(changes, {}, &Change::at);
  RecoveryFinder finder(plan, measured);
  Recoveries found{.resolution = measured.health_interval};
  for (const Change& change : changes) {
    const auto next = std::ranges::upper_bound(changes, change.at, {}, &Change::at);
    found.each.push_back(finder.after(change, next != changes.end() ? next->at : measured.window));
  }
  found.unexplained_failing = finder.unexplained_failing();
  return found;
}

RuleResult evaluate(const QosRule& rule, const Recoveries& recoveries) {
  constexpr double kUnbounded = std::numeric_limits<double>::infinity();
  double longest = 0;
  for (const Recovery& each : recoveries.each)
    longest = std::max(longest, static_cast<double>(each.unwell_for));
  const auto resolution = static_cast<double>(recoveries.resolution);
  RuleResult result{
      .text = rule.text, .limit = rule.members.front().limit, .samples = recoveries.each.size()};
  result.observed = {longest, longest, longest};
  if (!std::ranges::all_of(recoveries.each, &Recovery::has_ended))
    result.observed.value = result.observed.high = kUnbounded;
  result.net_observed = result.observed.value;
  result.met = result.samples > 0 && result.observed.value <= result.limit;
  result.net_met = longest <= result.limit;
  result.too_close = std::abs(longest - result.limit) <= resolution;
  return result;
}

}  // namespace loadline
