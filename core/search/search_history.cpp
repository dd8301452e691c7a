#include "core/search/search_history.hpp"

#include <algorithm>

namespace loadline {
namespace {

/// Loads that lie further apart than this are not told apart by noise alone.
constexpr double kBeyondNoise = 1.1;
/// A server that serves less than this share of a load that it has passed has collapsed.
constexpr double kCollapse = 0.8;
constexpr double kControlShare = 0.85;
constexpr int kMostRepeatsOfADisturbedTrial = 2;

bool is_clear_fail(const TrialOutcome& outcome) {
  return outcome.verdict == Verdict::kFail && !outcome.too_close &&
         !outcome.generator_is_bottleneck;
}

}  // namespace

void SearchHistory::add(const SearchStep& step, const TrialOutcome& outcome, bool is_short) {
  entries_.push_back({step, outcome, classify(step, outcome, is_short), is_short});
  if (step.purpose == SearchStep::Purpose::kControl && control_) {
    follow_control(*control_);
  } else {
    control_.reset();
    if (entries_.back().passed()) follow_pass();
    if (is_clear_fail(outcome)) follow_clear_fail();
  }
  count();
}

SearchHistory::Result SearchHistory::classify(const SearchStep& step, const TrialOutcome& outcome,
                                              bool is_short) {
  const bool is_control = step.purpose == SearchStep::Purpose::kControl;
  const bool repeats =
      outcome.is_disturbed && !is_control && disturbed_in_a_row_ < kMostRepeatsOfADisturbedTrial;
  disturbed_in_a_row_ = repeats ? disturbed_in_a_row_ + 1 : 0;
  if (is_control || repeats) return Result::kUncounted;
  if (outcome.only_lacks_samples) return Result::kThinPass;
  if (outcome.verdict == Verdict::kPass) return is_short ? Result::kShortPass : Result::kPass;
  return outcome.verdict == Verdict::kFail && !outcome.generator_is_bottleneck ? Result::kFail
                                                                               : Result::kInvalid;
}

void SearchHistory::follow_control(Control& control) {
  Entry& latest = entries_.back();
  if (is_clear_fail(latest.outcome)) {
    if (++control.failures < kMostControls) return;
    latest.result = Result::kFail;
    drop_passes_from(latest.upper_bound());
  } else if (control.failures > 0) {
    // The first time, a bad spell may have begun during that trial. Its load is tried again.
    rest_ = std::max(rest_, latest.step.rest);
    times_broken_ += control.follows_overload ? 1 : 0;
    had_bad_spell_ = !mending_rest();
    entries_[control.cause].is_stale = had_bad_spell_;
  } else {
    has_survived_ = true;
  }
  // A narrow miss shows a server that works, but has slowed.
  if (latest.outcome.verdict == Verdict::kFail && latest.outcome.too_close)
    drop_passes_from(kBeyondNoise * latest.step.load);
  control_.reset();
}

void SearchHistory::follow_pass() {
  const Entry& pass = entries_.back();
  // Arrivals are random, so a pass shows only the load that really came.
  const double shown =
      std::min(pass.step.load, pass.outcome.served > 0 ? pass.outcome.served : pass.step.load);
  const auto showed_less = [&](const Entry& each) {
    return each.missed() && !each.is_stale &&
           (mending_rest() ? each.step.load : each.upper_bound()) * kBeyondNoise < shown;
  };
  // An overloaded server may serve little and be sound, so a miss at no heavier a load is needed.
  const auto is_contradicted = [&](const Entry& each) {
    return showed_less(each) && each.step.load <= pass.step.load;
  };
  if (pass.result == Result::kThinPass) return;
  if (pass.step.purpose == SearchStep::Purpose::kRevisit && !pass.outcome.too_close &&
      !best_pass()) {
    // Nothing passed until now, so the search starts again.
    for (Entry& each : entries_) each.is_stale = &each != &pass;
    warmed_up_ = true;
  }
  if (std::ranges::none_of(entries_, is_contradicted)) return;
  double passed_before = 0;
  for (Entry& each : entries_) {
    if (each.passed()) passed_before = std::max(passed_before, each.step.load);
    if (!showed_less(each)) continue;
    each.is_stale = true;
    // Light loads may miss for being light: an idle core wakes slowly.
    if (each.result == Result::kFail && (passed_before > 0 || each.outcome.is_saturated()))
      ++(each.upper_bound() * kBeyondNoise < passed_before ? slower_than_before_
                                                           : slow_from_the_start_);
  }
  bool& explanation = slower_than_before_ > 0 ? had_bad_spell_ : warmed_up_;
  explanation |= slower_than_before_ + slow_from_the_start_ >= 2;
}

void SearchHistory::follow_clear_fail() {
  const std::optional<double> best = best_pass();
  const Entry& fail = entries_.back();
  if (!best || tallies_.at(*best).best_pass == Result::kThinPass) return;
  const bool is_overload = fail.step.load > *best;
  const bool has_collapsed =
      fail.upper_bound() < kCollapse * *best || fail.step.load * kBeyondNoise < *best;
  const Entry& previous = entries_[entries_.size() - 2];
  if ((has_collapsed || (fail.outcome.overloaded && !has_survived_)) &&
      !(is_overload && mending_rest())) {
    control_ = {kControlShare * *best, 0, entries_.size() - 1, is_overload};
  } else if (!is_overload && is_clear_fail(previous.outcome) && previous.step.load <= *best) {
    drop_passes_from(fail.upper_bound());
  }
}

void SearchHistory::drop_passes_from(double load) {
  for (Entry& each : entries_)
    each.is_stale = each.is_stale || (each.passed() && each.step.load >= load);
}

void SearchHistory::count() {
  double most_served = 0;
  double most_served_in_overload = 0;
  for (const Entry& each : entries_) {
    if (each.is_stale || each.result == Result::kUncounted || !(each.outcome.served > 0)) continue;
    most_served = std::max(most_served, each.outcome.served);
    if (each.outcome.is_saturated())
      most_served_in_overload = std::max(most_served_in_overload, each.outcome.served);
  }
  capacity_ =
      most_served_in_overload > 0.97 * most_served ? std::optional(most_served) : std::nullopt;

  tallies_.clear();
  for (const Entry& each : entries_) {
    if (each.is_stale || each.result == Result::kUncounted) continue;
    Tally& tally = tallies_[each.step.load];
    const Result result = each.passed() && exceeds_capacity(each) ? Result::kFail : each.result;
    if (tally.best_pass != Result::kPass && !each.is_short) tally.passes = 0;
    ++(result == Result::kFail      ? tally.fails
       : result == Result::kInvalid ? tally.invalid
                                    : tally.passes);
    tally.best_pass = std::min(tally.best_pass, result);
    tally.was_ever_close =
        tally.was_ever_close || (each.outcome.too_close && result != Result::kThinPass);
    tally.latest = each.outcome;
  }
}

std::optional<double> SearchHistory::best_pass() const {
  std::optional<double> best;
  for (const auto& [load, tally] : tallies_) {
    if (tally.is_pass()) best = load;
  }
  return best;
}

std::optional<double> SearchHistory::first_miss_above(double load) const {
  const auto above = std::find_if(tallies_.upper_bound(load), tallies_.end(),
                                  [](const auto& each) { return !each.second.is_pass(); });
  return above != tallies_.end() ? std::optional(above->first) : std::nullopt;
}

std::optional<double> SearchHistory::first_fail_above(double load) const {
  const auto above = std::find_if(tallies_.upper_bound(load), tallies_.end(),
                                  [](const auto& each) { return each.second.is_fail(); });
  return above != tallies_.end() ? std::optional(above->first) : std::nullopt;
}

std::vector<double> SearchHistory::standing_misses(double load) const {
  std::vector<const Entry*> standing;
  for (const Entry& each : entries_) {
    if (each.is_stale || each.result == Result::kUncounted) continue;
    if (each.passed() && !exceeds_capacity(each)) {
      std::erase_if(standing, [&](const Entry* miss) { return miss->step.load <= each.step.load; });
    } else if (each.step.load <= load) {
      standing.push_back(&each);
    }
  }
  std::vector<double> bounds;
  bounds.reserve(standing.size());
  // What an overload served bounds the load only if nothing has shown more since.
  for (const Entry* miss : standing)
    bounds.push_back(miss == &entries_.back() && !mending_rest() ? miss->upper_bound()
                                                                 : miss->step.load);
  std::ranges::sort(bounds);
  return bounds;
}

}  // namespace loadline
