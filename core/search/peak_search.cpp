
#include "core/search/peak_search.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/quantity.hpp"
#include "core/search/peak_interval.hpp"

namespace loadline {
namespace {

using Purpose = SearchStep::Purpose;
using Entry = SearchHistory::Entry;
using Result = SearchHistory::Result;

/// So many loads must miss before overload is taken to mean that none passes.
constexpr std::size_t kFewestLoadsTried = 3;
constexpr int kMostTrialsOfAMiss = 5;
constexpr int kMostRevisits = 6;
constexpr int kMostRevisitsInABudget = 16;
/// A server that never settles would keep a search going for ever.
constexpr int kMostTrialsAfterTheClimb = 50;
constexpr int kMostClimbs = 25;
constexpr int kMostConfirmations = 12;
/// The last look above the peak goes this far above the first miss, where a pass is no fluke.
constexpr double kLookAbove = 1.15;
/// Before the first, second and third try at a server that is in trouble, as shares of the drain.
constexpr std::array kRests{0.0, 0.4, 1.0};

bool is_undecided(const SearchHistory::Tally& tally) {
  if (tally.trials() == 1) return tally.latest.very_close && tally.best_pass != Result::kShortPass;
  return tally.trials() == 2 && tally.passes == 1;  // a later tie counts as a miss
}

/// Its misses outnumber its passes by two, or three if it was close; or it has had its chances.
bool is_settled_miss(const SearchHistory::Tally& tally) {
  return tally.trials() - 2 * tally.passes >= (tally.was_ever_close ? 3 : 2) ||
         tally.trials() >= kMostTrialsOfAMiss;
}

}  // namespace

void PeakSearch::record(const SearchStep& step, const TrialOutcome& outcome) {
  history_.add(step, outcome, step.window > 0 && step.window < plan_.window);
  spent_ += outcome.took;
  const Nanos overhead =
      std::max<Nanos>(0, outcome.took - step.rest - (step.window > 0 ? step.window : plan_.window));
  longest_overhead_ = std::max(longest_overhead_, overhead);
  if (history_.entries().back().passed()) overhead_ = overhead;
}

std::optional<SearchStep> PeakSearch::next() const {
  if (has_given_up()) return std::nullopt;
  const std::optional<double> best = history_.best_pass();
  Step step = explore();
  if (!best)
    return step && (history_.entries().empty() || has_time_for(*step, 0)) ? step : std::nullopt;
  // Near the end of the budget, telling server from generator matters more than precision.
  if (step && !has_time_for(*step, 5) && history_.first_miss_above(*best) && !history_.control() &&
      history_.disturbed_in_a_row() == 0) {
    if (Step fail = seek_a_fail(*best)) step = fail;
  }
  // The last two trials that fit the budget are kept for confirming the answer.
  if (step && has_time_for(*step, 2)) return step;
  step = confirm(has_time_for(step_at(*best, Purpose::kConfirm), 2));
  return step && has_time_for(*step, 0) ? step : std::nullopt;
}

bool PeakSearch::has_given_up() const {
  const std::vector<Entry>& entries = history_.entries();
  const auto disturbed =
      std::count_if(entries.end() - std::min<std::ptrdiff_t>(12, std::ssize(entries)),
                    entries.end(), [](const Entry& each) { return each.outcome.is_disturbed; });
  return disturbed >= (history_.best_pass() ? 9 : 6) && entries.back().outcome.is_disturbed;
}

PeakSearch::Step PeakSearch::explore() const {
  const std::vector<Entry>& entries = history_.entries();
  const int climbs = count(Purpose::kBracket);
  const double most_climbs =
      kMostClimbs + (plan_.step ? 2 * plan_.to / *plan_.step
                                : 2 * std::log(plan_.to / plan_.from) / std::log(plan_.growth));
  if (std::ssize(entries) - climbs >= kMostTrialsAfterTheClimb || climbs > most_climbs)
    return std::nullopt;
  if (history_.disturbed_in_a_row() > 0)
    return step_at(entries.back().step.load, entries.back().step.purpose);
  if (const auto& control = history_.control())
    return step_at(std::max(plan_.from, plan_.rounded(control->load)), Purpose::kControl);
  const std::optional<double> best = history_.best_pass();
  if (best && is_bracket_final(*best)) return revisit(*best);
  if (best && is_limited_by_cap(*best)) return std::nullopt;
  for (const auto& [load, tally] : history_.tallies()) {
    // A lighter load that missed says nothing against a heavier one that passes.
    if (load >= best.value_or(0) && is_undecided(tally)) return step_at(load, Purpose::kRepeat);
  }
  if (!best) return seek_a_pass();
  if (Step step = narrow(*best)) return step;
  if (Step step = seek_a_fail(*best)) return step;
  return revisit(*best);
}

/// Revisits scatter around the peak. They go into the fit, and only a clear move reopens bisection.
bool PeakSearch::is_bracket_final(double best) const {
  constexpr double kScatter = 1.08;
  const auto is_revisit_nearby = [&](const Entry& each) {
    return each.step.purpose == Purpose::kRevisit && !each.is_stale &&
           std::abs(std::log(each.step.load / best)) <= std::log(kScatter);
  };
  return history_.first_fail_above(best).value_or(2 * best) <= kScatter * best &&
         std::ranges::any_of(history_.entries(), is_revisit_nearby);
}

/// Where load.max_clients gives out, more trials would say nothing more of the server.
bool PeakSearch::is_limited_by_cap(double best) const {
  const std::optional<double> miss = history_.first_miss_above(best);
  if (!miss || *miss > plan_.uncertain_range(best)) return false;
  const TrialOutcome& outcome = history_.tallies().at(*miss).latest;
  return outcome.verdict == Verdict::kInvalid && outcome.clients_are_limit;
}

PeakSearch::Step PeakSearch::seek_a_pass() const {
  const std::map<double, SearchHistory::Tally>& tallies = history_.tallies();
  if (!tallies.contains(plan_.from)) return step_at(plan_.from, Purpose::kBracket);
  if (tallies.at(plan_.from).trials() == 1) return step_at(plan_.from, Purpose::kRepeat);
  const auto& [heaviest, tally] = *tallies.rbegin();
  if (heaviest >= plan_.to ||
      (tally.latest.is_saturated() && tallies.size() >= kFewestLoadsTried)) {
    // The server may have been cold, or in a bad spell.
    const SearchStep& last = history_.entries().back().step;
    return last.purpose == Purpose::kRevisit && last.load == plan_.from
               ? std::nullopt
               : Step(step_at(plan_.from, Purpose::kRevisit));
  }
  // Even a search by steps climbs geometrically here, or a hopeless one would try every step.
  const double doubled = std::min(plan_.to, plan_.rounded(heaviest * plan_.growth));
  return step_at(tallies.size() < kFewestLoadsTried ? climb_from(heaviest)
                                                    : std::max(climb_from(heaviest), doubled),
                 Purpose::kBracket);
}

PeakSearch::Step PeakSearch::narrow(double best) const {
  if (best >= plan_.to) return std::nullopt;
  const std::map<double, SearchHistory::Tally>& tallies = history_.tallies();
  const auto above = tallies.upper_bound(best);
  if (above == tallies.end() || (plan_.step && climb_from(best) < above->first))
    return step_at(climb_from(best), Purpose::kBracket);
  const SearchHistory::Tally& floor = tallies.at(best);
  if (floor.best_pass == Result::kThinPass &&
      std::ranges::none_of(history_.entries(), [&](const Entry& each) {
        return each.step.load == best && each.step.purpose == Purpose::kRepeat;
      }))
    return step_at(best, Purpose::kRepeat);
  const auto& [ceiling, tally] = *above;
  const double middle = plan_.rounded(between(best, ceiling));
  const bool is_narrow =
      plan_.step || ceiling <= best * (1 + plan_.precision) || middle <= best || middle >= ceiling;
  // The miss that ends the climb, and the one that the answer rests on, are each tried again. An
  // overload is left at one trial, since it may do harm and a later one looks above the peak.
  const bool ended_climb = std::next(above) == tallies.end() && !tally.latest.is_saturated();
  if (is_narrow ? !is_settled_miss(tally) : ended_climb && tally.trials() == 1)
    return step_at(ceiling, Purpose::kRepeat);
  return is_narrow ? std::nullopt : Step(step_at(middle, Purpose::kBisect));
}

/// Halfway, unless the server's capacity tells where its peak is likely to be.
double PeakSearch::between(double best, double ceiling) const {
  const double capacity = history_.capacity().value_or(2 * ceiling);
  if (best < 0.85 * capacity && ceiling > 0.99 * capacity && capacity < 2 * ceiling)
    return 0.95 * capacity;
  const double least = std::min(ceiling, best * (1 + 1.5 * plan_.precision));
  return std::sqrt(best * std::clamp(1.03 * capacity, least, ceiling));
}

PeakSearch::Step PeakSearch::seek_a_fail(double best) const {
  const double reach = plan_.uncertain_range(best);
  if (history_.first_fail_above(best).value_or(2 * reach) <= reach || best >= reach)
    return std::nullopt;
  // Only invalid trials lie just above. The nearer first: it gives a tighter interval.
  for (const double load : {plan_.rounded(best * std::pow(reach / best, 0.4)), reach}) {
    if (load <= best || (plan_.step && load != reach)) continue;
    const auto tried = history_.tallies().find(load);
    if (tried == history_.tallies().end()) return step_at(load, Purpose::kBisect);
    if (load == reach && tried->second.trials() == 1) return step_at(load, Purpose::kRepeat);
  }
  return std::nullopt;
}

PeakSearch::Step PeakSearch::revisit(double best) const {
  const std::optional<double> ceiling = history_.first_miss_above(best);
  if (!ceiling || plan_.step || *ceiling >= plan_.to) return std::nullopt;
  const double above = std::min(plan_.to, plan_.rounded(*ceiling * kLookAbove));
  const bool has_looked_above = std::ranges::any_of(history_.entries(), [&](const Entry& each) {
    return each.step.purpose == Purpose::kRevisit && !each.is_stale &&
           each.result != Result::kUncounted && each.step.load * 1.07 >= above;
  });
  if (has_looked_above || above <= *ceiling) return std::nullopt;
  // Trials on the two sides in turn sample more time, show the scatter, and narrow the interval.
  const int revisits = count(Purpose::kRevisit);
  const Threshold threshold = passing_threshold(history_, best);
  const double reach =
      std::max(std::pow(threshold.high / threshold.low, 0.25), 1 + 1.5 * plan_.precision);
  const double side = plan_.rounded(threshold.median * (revisits % 2 == 0 ? 1 / reach : reach));
  const bool is_wide =
      threshold.high > threshold.low * (1 + 2 * plan_.precision) &&
      (plan_.vary != SearchPlan::Vary::kClients || threshold.high > threshold.low + 2);
  // The look above and the confirmation still need their time.
  const bool may_go_on = revisits < (plan_.budget ? kMostRevisitsInABudget : kMostRevisits) &&
                         has_time_for({side, Purpose::kRevisit}, 3);
  return step_at((is_wide || revisits < 2) && may_go_on && side * 1.07 < above
                     ? std::max(plan_.from, side)
                     : above,
                 Purpose::kRevisit);
}

PeakSearch::Step PeakSearch::confirm(bool may_retry) const {
  const Entry& last = history_.entries().back();
  const bool is_final = last.result == Result::kPass ||
                        (last.result == Result::kThinPass &&
                         std::max(last.step.window, plan_.window) >= plan_.longest_window());
  if (last.step.purpose == Purpose::kConfirm && is_final && !history_.exceeds_capacity(last))
    return std::nullopt;
  const double best = history_.best_pass().value_or(plan_.from);
  double limit = best;
  if (!plan_.step && history_.first_miss_above(best)) {
    // The heaviest pass may have been luck, or the server's best moment.
    const Threshold threshold = passing_threshold(history_, best);
    const bool is_last_chance = !may_retry && last.step.purpose == Purpose::kConfirm;
    const double likely = is_last_chance
                              ? threshold.low
                              : std::cbrt(threshold.median * threshold.median * threshold.low);
    if (likely * (1 + plan_.precision) < best) limit = std::max(plan_.from, plan_.rounded(likely));
  }
  if (const std::vector<double> misses = history_.standing_misses(limit);
      misses.size() > (may_retry ? 1 : 0)) {
    const double lower = plan_.rounded(
        misses.front() / (1 + plan_.precision * std::exp2(static_cast<double>(
                                                    misses.size() - (may_retry ? 2 : 0)))));
    limit = plan_.vary == SearchPlan::Vary::kClients ? std::min(lower, misses.front() - 1) : lower;
  }
  double load = limit;
  for (const auto& [tried, tally] : history_.tallies()) {
    if (tally.is_pass() && tried <= limit &&
        (plan_.step || tried * (1 + plan_.precision / 2) >= limit))
      load = tried;
  }
  if (load < plan_.from || count(Purpose::kConfirm) >= kMostConfirmations) return std::nullopt;
  return step_at(load, Purpose::kConfirm);
}

/// A short trial is then enough.
bool PeakSearch::is_far_from_peak(double load, Purpose purpose) const {
  if (purpose == Purpose::kControl) return true;
  if (plan_.step || purpose == Purpose::kConfirm) return false;
  const std::optional<double> best = history_.best_pass();
  if (purpose == Purpose::kBracket || !best) return purpose == Purpose::kBracket;
  const auto tried = history_.tallies().find(load);
  const bool was_unclear = tried != history_.tallies().end() &&
                           (tried->second.was_ever_close || tried->second.fails == 0);
  return load > (purpose == Purpose::kRevisit ? 1.14 : 1.3) * *best && !was_unclear;
}

SearchStep PeakSearch::step_at(double load, Purpose purpose) const {
  SearchStep step{load, purpose};
  const bool is_short = is_far_from_peak(load, purpose);
  const Nanos window = is_short                       ? plan_.short_window()
                       : purpose == Purpose::kBracket ? plan_.window
                                                      : window_for_samples(load);
  if (window != plan_.window && !plan_.keeps_window) step.window = window;
  if (history_.entries().empty()) return step;

  const TrialOutcome& last = history_.entries().back().outcome;
  int troubles = history_.disturbed_in_a_row() > 1 ? 1 : 0;
  if (const auto& control = history_.control(); control && purpose == Purpose::kControl)
    troubles = control->failures;
  if (!history_.best_pass() && purpose == Purpose::kRevisit && last.is_saturated()) troubles = 1;
  step.rest = static_cast<Nanos>(kRests.at(static_cast<std::size_t>(troubles)) *
                                 static_cast<double>(plan_.drain));
  if (last.verdict == Verdict::kFail)
    step.rest = std::max(step.rest, history_.mending_rest().value_or(0));
  return step;
}

/// Going by the trial of the nearest load, with room for chance and for a miss or two.
Nanos PeakSearch::window_for_samples(double load) const {
  const auto distance = [&](const Entry& each) {
    return std::abs(std::log(each.step.load / load)) + (each.passed() ? 0 : 100);
  };
  const auto nearest = std::ranges::min_element(history_.entries(), {}, distance);
  if (nearest == history_.entries().end() || !nearest->passed()) return plan_.window;
  const double window = to_seconds(nearest->step.window > 0 ? nearest->step.window : plan_.window);
  const double needed = nearest->outcome.samples_needed * window * nearest->step.load / load;
  if (1.3 * needed <= to_seconds(plan_.window)) return plan_.window;
  return static_cast<Nanos>(std::min(round_to_digits(2 * needed, 2) * kSecond,
                                     static_cast<double>(plan_.longest_window())));
}

double PeakSearch::climb_from(double load) const {
  if (plan_.step) return std::min(plan_.to, round_to_digits(load + *plan_.step, 12));
  const double grown = plan_.rounded(load * plan_.growth);
  return std::min(plan_.to, grown > load ? grown : load + 1);
}

int PeakSearch::count(Purpose purpose) const {
  return static_cast<int>(std::ranges::count_if(
      history_.entries(), [&](const Entry& each) { return each.step.purpose == purpose; }));
}

bool PeakSearch::has_time_for(const SearchStep& step, int more) const {
  const Nanos window = step.window > 0 ? step.window : plan_.window;
  const Nanos own =
      step.rest + window + (step.purpose == Purpose::kConfirm ? overhead_ : longest_overhead_);
  return !plan_.budget ||
         spent_ + own + more * (std::max(window, plan_.window) + overhead_) <= *plan_.budget;
}

Peak PeakSearch::peak() const {
  const bool has_ended = !next();
  const bool is_complete = !explore();
  Peak peak = estimate_peak(plan_, history_, has_ended, is_complete);
  peak.out_of_time = has_ended && plan_.budget && !has_given_up() &&
                     (!is_complete || (peak.value && !peak.confirmed));
  return peak;
}

}  // namespace loadline
