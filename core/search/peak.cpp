#include "core/search/peak.hpp"

#include <algorithm>
#include <cmath>

#include "core/search/peak_interval.hpp"

namespace loadline {
namespace {

using Entry = SearchHistory::Entry;
using Result = SearchHistory::Result;

/// A capacity that fell by more than this has no one figure, nor has one whose interval is as wide.
constexpr double kLargestFall = 1.25;
constexpr double kWidestInterval = 1.6;
/// A few lucky trials can make the fit look surer than this.
constexpr double kLeastMargin = 0.015;

bool is_confirmed(const SearchHistory& history) {
  const Entry& last = history.entries().back();
  return last.step.purpose == SearchStep::Purpose::kConfirm && last.result == Result::kPass &&
         !history.exceeds_capacity(last);
}

/// The heaviest load that passes, and that no miss since speaks against.
std::optional<double> unrefuted_pass(const SearchHistory& history) {
  std::optional<double> value;
  for (const auto& [load, tally] : history.tallies()) {
    if (tally.is_pass() && tally.best_pass != Result::kThinPass &&
        history.standing_misses(load).empty())
      value = load;
  }
  return value;
}

/// The loads that passed at any time, heaviest first.
std::vector<double> all_passes(const SearchHistory& history) {
  std::vector<double> loads;
  for (const Entry& each : history.entries()) {
    if (each.passed() && each.result != Result::kThinPass &&
        (each.is_stale || !history.exceeds_capacity(each)))
      loads.push_back(each.step.load);
  }
  std::ranges::sort(loads, std::greater{});
  return loads;
}

/// Whether at least half of the misses in (`from`, `to`] that still count had this mark.
bool misses_mostly(const SearchHistory& history, double from, double to,
                   bool TrialOutcome::* mark) {
  int lead = 0;
  bool has_any = false;
  for (const Entry& each : history.entries()) {
    if (each.is_stale || each.passed() || each.outcome.verdict == Verdict::kPass ||
        each.step.load <= from || each.step.load > to)
      continue;
    lead += each.outcome.*mark ? 1 : -1;
    has_any = true;
  }
  return has_any && lead >= 0;
}

/// The search ended on a clear miss of a load that had passed.
bool ended_in_trouble(const SearchHistory& history, const std::vector<double>& passes) {
  const Entry& last = history.entries().back();
  if (last.outcome.verdict == Verdict::kPass || last.passed() || passes.empty()) return false;
  return last.upper_bound() <= passes.front() &&
         (last.outcome.is_disturbed ||
          (last.outcome.verdict == Verdict::kFail && !last.outcome.too_close));
}

/// Widens the fit's interval for what it does not model. The weights come from the simulations in
/// tests/core/search.
Threshold widened(Threshold fit, double least_margin) {
  // Trials that follow each other share their drift, so it averages out less than the fit assumes.
  const double drift = std::exp(0.7 * std::max(0.0, fit.drift - 0.03));
  // Windows with few samples mostly lack the rare long queue, and so pass too often.
  const double bias = std::exp(0.35 * std::max(0.0, fit.sampling - 0.045));
  fit.low = std::min(fit.low / drift / bias, fit.median / (1 + least_margin));
  fit.high = std::max(fit.high * drift, fit.median * (1 + least_margin));
  return fit;
}

void set_interval(Peak& peak, const SearchPlan& plan, const SearchHistory& history, double value) {
  const bool whole = plan.vary == SearchPlan::Vary::kClients;
  const auto rounded = [&](double load) {
    return whole ? std::max(1.0, std::floor(load)) : plan.rounded(load);
  };
  const double margin = whole ? 0 : std::min(plan.precision, kLeastMargin);
  peak.low = value;
  if (!history.first_miss_above(value)) return;
  peak.low = std::min(value, rounded(widened(passing_threshold(history, value), margin).low));
  const std::optional<double> fail = history.first_fail_above(history.best_pass().value_or(value));
  if (!fail) return;
  const double high = widened(failing_threshold(history, *fail), margin).high;
  const double heaviest =
      std::min(history.tallies().rbegin()->first, history.capacity().value_or(high));
  // Where no trial came close, the peak may lie anywhere up to the first load that failed.
  const bool was_close = std::ranges::any_of(
      history.entries(), [](const Entry& each) { return each.outcome.very_close; });
  peak.high =
      std::max(was_close && !whole ? value : *fail, rounded(std::min(high, 1.05 * heaviest)));
}

/// From the worst that the server showed since its best, to the load that it missed at its best.
void set_unstable(Peak& peak, const SearchPlan& plan, const SearchHistory& history,
                  const std::vector<double>& passes) {
  peak.outcome = Peak::Outcome::kUnstable;
  if (passes.empty()) return;
  double low = peak.low.value_or(passes.front());
  std::optional<double> missed_at_best;
  bool is_past_best = false;
  for (const Entry& each : history.entries()) {
    const bool failed = each.outcome.verdict == Verdict::kFail;
    if (failed && !is_past_best && each.step.load > passes.front() &&
        each.upper_bound() > passes.front())
      missed_at_best = std::min(missed_at_best.value_or(each.step.load), each.step.load);
    if (failed && is_past_best && each.step.load <= passes.front())
      low = std::min(low, 0.95 * each.upper_bound());
    is_past_best = is_past_best || (each.passed() && each.step.load == passes.front());
  }
  peak.low = low > 0 ? plan.rounded(low) : 0;
  peak.high = std::max(
      peak.high.value_or(0),
      missed_at_best.value_or(std::min(plan.to, plan.rounded(passes.front() * plan.growth))));
}

void conclude_without_a_pass(Peak& peak, const SearchPlan& plan, const SearchHistory& history,
                             bool is_complete) {
  const double second = plan.step ? plan.from + *plan.step
                                  : std::max(plan.from + 1, plan.rounded(plan.from * plan.growth));
  if (misses_mostly(history, 0, second, &TrialOutcome::is_disturbed)) {
    peak.outcome = Peak::Outcome::kUnstable;
    peak.limited_by = Peak::Limit::kDisturbance;
  } else if (const auto best = history.best_pass();
             best && history.tallies().at(*best).best_pass == Result::kThinPass) {
    peak.limited_by = Peak::Limit::kSamples;
  } else if (is_complete) {
    peak.high = history.first_fail_above(0);
    peak.outcome = peak.high && *peak.high <= second ? Peak::Outcome::kNonePasses
                                                     : Peak::Outcome::kGeneratorLimited;
    if (misses_mostly(history, 0, second, &TrialOutcome::clients_are_limit))
      peak.limited_by = Peak::Limit::kClients;
  }
}

/// The loads just above `value` missed mostly when disturbed, and no clean trial has made up for
/// it.
bool is_too_busy(const SearchPlan& plan, const SearchHistory& history, double value) {
  const std::optional<double> fail = history.first_fail_above(value);
  return (!fail || *fail > 1.1 * value) &&
         misses_mostly(history, value, std::nextafter(fail.value_or(2 * plan.to), 0),
                       &TrialOutcome::is_disturbed);
}

/// Just above the heaviest pass, a trial misses by less than the generator's own delay, and so is
/// invalid. The server is the limit if it fails soon after: within a tenth, if the generator was
/// the fullest resource in between.
void conclude_with_a_pass(Peak& peak, const SearchPlan& plan, const SearchHistory& history,
                          double best, bool is_complete) {
  const std::optional<double> miss = history.first_miss_above(best);
  const std::optional<double> fail = history.first_fail_above(best);
  const double reach = std::max(plan.uncertain_range(best), miss.value_or(0));
  const bool is_server =
      fail && (fail == miss || *fail <= 1.1 * best ||
               (*fail <= reach && !misses_mostly(history, best, std::nextafter(*fail, 0),
                                                 &TrialOutcome::generator_is_bottleneck)));
  if (is_server) {
    peak.outcome = Peak::Outcome::kFound;
  } else if (is_complete || (miss && history.tallies().at(*miss).trials() > 1)) {
    peak.outcome = Peak::Outcome::kGeneratorLimited;
  }
  if (misses_mostly(history, best, reach, &TrialOutcome::clients_are_limit))
    peak.limited_by = Peak::Limit::kClients;
}

std::vector<Peak::Note> notes_on(const SearchHistory& history) {
  std::vector<Peak::Note> notes;
  if (history.warmed_up()) notes.push_back(Peak::Note::kWarmedUp);
  if (history.had_bad_spell()) notes.push_back(Peak::Note::kBadSpell);
  if (history.mending_rest()) notes.push_back(Peak::Note::kBrokenByOverload);
  return notes;
}

}  // namespace

Peak estimate_peak(const SearchPlan& plan, const SearchHistory& history, bool has_ended,
                   bool is_complete) {
  Peak peak{.notes = notes_on(history)};
  if (history.entries().empty()) return peak;
  const Entry& last = history.entries().back();
  peak.confirmed = is_confirmed(history);
  peak.value = peak.confirmed ? last.step.load : unrefuted_pass(history);
  if (peak.value) set_interval(peak, plan, history, *peak.value);
  if (!has_ended) return peak;

  const std::vector<double> passes = all_passes(history);
  const bool has_fallen =
      passes.size() >= 2 && passes[1] > kLargestFall * peak.value.value_or(0) +
                                            (plan.vary == SearchPlan::Vary::kClients ? 1 : 0);
  if (has_fallen || (peak.value && ended_in_trouble(history, passes))) {
    set_unstable(peak, plan, history, passes);
    if (misses_mostly(history, 0, passes.front(), &TrialOutcome::is_disturbed))
      peak.limited_by = Peak::Limit::kDisturbance;
  } else if (!peak.value) {
    conclude_without_a_pass(peak, plan, history, is_complete);
  } else if (is_too_busy(plan, history, *peak.value)) {
    peak.outcome = Peak::Outcome::kUnstable;
    peak.limited_by = Peak::Limit::kDisturbance;
  } else if (history.tallies().at(*peak.value).best_pass == Result::kPass) {
    const double best = std::max(*peak.value, history.best_pass().value_or(0));
    if (best >= plan.to) peak.outcome = Peak::Outcome::kAboveRange;
    if (best < plan.to) conclude_with_a_pass(peak, plan, history, best, is_complete);
    const double bracket = history.first_fail_above(best).value_or(best) / best;
    if (peak.outcome == Peak::Outcome::kFound && is_complete &&
        peak.high.value_or(0) > kWidestInterval * bracket * peak.low.value_or(0))
      peak.outcome = Peak::Outcome::kUnstable;
  }
  return peak;
}

}  // namespace loadline
