#include "core/search/peak_search.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <ranges>
#include <vector>

#include "core/base/quantity.hpp"
#include "core/search/peak_interval.hpp"

namespace loadline {
namespace {

using Purpose = SearchStep::Purpose;

/// Just above the heaviest pass, a trial misses by less than the generator's own delay and so is
/// invalid. The peak still counts as found if the server fails within this much more load.
constexpr double kUncertainShare = 0.25;
/// So many loads must miss before overload is taken to mean that none passes.
constexpr std::size_t kFewestLoadsTried = 3;
constexpr int kMostTrialsOfAMiss = 5;

}  // namespace

bool PeakSearch::LoadTally::is_undecided() const {
  if (trials() == 1) return was_ever_close;
  return trials() == 2 && passes == 1;  // a later tie counts as a miss
}

bool PeakSearch::LoadTally::is_settled_miss() const {
  return trials() - 2 * passes >= (was_ever_close ? 3 : 2) || trials() >= kMostTrialsOfAMiss;
}

void PeakSearch::record(const SearchStep& step, const TrialOutcome& observation) {
  LoadTally& tally = tallies_[step.load];
  const bool passed = observation.verdict == Verdict::kPass;
  ++(passed ? tally.passes : (observation.verdict == Verdict::kFail ? tally.fails : tally.invalid));
  tally.was_ever_close = tally.was_ever_close || observation.too_close;
  tally.overloaded = observation.overloaded;
  history_.emplace_back(step.load, observation);
  confirmed_.reset();
  if (passed && step.purpose == Purpose::kConfirm) confirmed_ = step.load;
  spent_ += observation.took;
  longest_trial_ = std::max(longest_trial_, observation.took);
}

std::optional<SearchStep> PeakSearch::next() const {
  const std::optional<double> best = best_pass();
  // Near the end of the budget, telling server from generator matters more than precision.
  if (best && has_time_for(2) && !has_time_for(6) && tallies_.rbegin()->first > *best) {
    if (auto step = seek_a_fail(*best)) return step;
  }
  // With a pass in hand, the last trial that fits the budget is kept for confirming it.
  if (has_time_for(best ? 2 : 1)) return next_without_budget();
  return best && has_time_for(1) ? confirm(*best) : std::nullopt;
}

std::optional<SearchStep> PeakSearch::next_without_budget() const {
  const std::optional<double> best = best_pass();
  for (const auto& [load, tally] : tallies_) {
    // A lighter load that missed says nothing against a heavier one that passes.
    if (load >= best.value_or(0) && tally.is_undecided()) return {{load, Purpose::kRepeat}};
  }
  if (!best) return seek_a_pass();
  if (auto step = narrow(*best)) return step;
  if (auto step = seek_a_fail(*best)) return step;
  return confirm(*best);
}

std::optional<SearchStep> PeakSearch::seek_a_pass() const {
  if (tallies_.empty()) return {{plan_.from, Purpose::kBracket}};
  if (tallies_.begin()->second.trials() == 1) return {{plan_.from, Purpose::kRepeat}};
  const auto& [heaviest, tally] = *tallies_.rbegin();
  if (heaviest >= plan_.to || (tally.overloaded && tallies_.size() >= kFewestLoadsTried)) {
    return std::nullopt;
  }
  // Even a search by steps climbs geometrically here, or a hopeless one would try every step.
  const double doubled = std::min(plan_.to, rounded(heaviest * plan_.growth));
  const bool first_loads = tallies_.size() < kFewestLoadsTried;
  return {{first_loads ? climb_from(heaviest) : std::max(climb_from(heaviest), doubled),
           Purpose::kBracket}};
}

std::optional<SearchStep> PeakSearch::narrow(double best) const {
  if (best >= plan_.to) return std::nullopt;
  const auto above = tallies_.upper_bound(best);
  if (above == tallies_.end() || (plan_.step && climb_from(best) < above->first)) {
    return {{climb_from(best), Purpose::kBracket}};
  }
  const auto& [ceiling, tally] = *above;
  const double middle = rounded(std::sqrt(best * ceiling));
  const bool is_narrow =
      plan_.step || ceiling <= best * (1 + plan_.precision) || middle <= best || middle >= ceiling;
  // The miss that ends the climb, and the one that the answer rests on, are each tried again.
  const bool ended_climb = std::next(above) == tallies_.end();
  if (is_narrow ? !tally.is_settled_miss() : ended_climb && tally.trials() == 1) {
    return {{ceiling, Purpose::kRepeat}};
  }
  if (is_narrow) return std::nullopt;
  return {{middle, Purpose::kBisect}};
}

std::optional<SearchStep> PeakSearch::seek_a_fail(double best) const {
  const double reach = uncertain_range(best);
  if (first_fail_above(best).value_or(2 * reach) <= reach || best >= reach) return std::nullopt;
  // Only invalid trials lie just above. Halfway first: a nearer fail gives a tighter interval.
  for (const double load : {rounded(std::sqrt(best * reach)), reach}) {
    if (load <= best || (plan_.step && load != reach)) continue;
    const auto tried = tallies_.find(load);
    if (tried == tallies_.end()) return {{load, Purpose::kBracket}};
    if (load == reach && tried->second.trials() == 1) return {{load, Purpose::kRepeat}};
  }
  return std::nullopt;
}

std::optional<SearchStep> PeakSearch::confirm(double best) const {
  if (confirmed_ == best) return std::nullopt;
  return {{best, Purpose::kConfirm}};
}

std::optional<double> PeakSearch::best_pass() const {
  for (const auto& [load, tally] : tallies_ | std::views::reverse)
    if (tally.is_pass()) return load;
  return std::nullopt;
}

std::optional<double> PeakSearch::first_fail_above(double load) const {
  for (auto entry = tallies_.upper_bound(load); entry != tallies_.end(); ++entry) {
    if (entry->second.is_fail()) return entry->first;
  }
  return std::nullopt;
}

double PeakSearch::climb_from(double load) const {
  if (plan_.step) return std::min(plan_.to, round_to_digits(load + *plan_.step, 12));
  const double grown = rounded(load * plan_.growth);
  return std::min(plan_.to, grown > load ? grown : load + 1);
}

double PeakSearch::uncertain_range(double best) const {
  if (plan_.step) return climb_from(climb_from(best));
  const double reach = rounded(best * (1 + std::max(kUncertainShare, plan_.precision)));
  return std::min(plan_.to, plan_.vary == SearchPlan::Vary::kClients ? reach + 1 : reach);
}

/// To whole clients, or to no more digits than the precision calls for.
double PeakSearch::rounded(double load) const {
  if (plan_.vary == SearchPlan::Vary::kClients) return std::round(load);
  return round_to_digits(
      load, std::max(3, 1 + static_cast<int>(std::ceil(-std::log10(plan_.precision / 2)))));
}

bool PeakSearch::has_time_for(int trials) const {
  return !plan_.budget || spent_ + trials * longest_trial_ <= *plan_.budget;
}

Peak PeakSearch::peak() const {
  Peak peak;
  const bool is_complete = !next_without_budget();
  peak.out_of_time = !is_complete && !next();
  peak.value = best_pass();
  if (!peak.value) {
    if (!is_complete) return peak;
    const bool server_failed =
        first_fail_above(0).value_or(2 * plan_.to) <= std::max(plan_.from, climb_from(plan_.from));
    peak.outcome = server_failed ? Peak::Outcome::kNonePasses : Peak::Outcome::kGeneratorLimited;
    peak.high = first_fail_above(0);
    return peak;
  }

  const double best = *peak.value;
  peak.confirmed = confirmed_ == best;
  peak.low = best;
  peak.high = first_fail_above(best);
  const bool has_miss_above = tallies_.upper_bound(best) != tallies_.end();
  if (has_miss_above) add_interval(peak, best);
  if (!is_complete && !peak.out_of_time) return peak;

  // Out of time, a bracket is an answer if the server, not the generator, closed it.
  const std::optional<double> fail = first_fail_above(best);
  if (best >= plan_.to) {
    peak.outcome = Peak::Outcome::kAboveRange;
  } else if (fail &&
             (*fail <= uncertain_range(best) || *fail == tallies_.upper_bound(best)->first)) {
    peak.outcome = Peak::Outcome::kFound;
  } else if (is_complete) {
    peak.outcome = Peak::Outcome::kGeneratorLimited;
  }
  return peak;
}

// The server's peak lies above where trials stop passing, and below where they start failing.
void PeakSearch::add_interval(Peak& peak, double best) const {
  std::vector<Vote> passing;
  std::vector<Vote> not_failing;
  for (const auto& [load, trial] : history_) {
    if (load < best / 2) continue;  // it may have missed, or nearly, for being light
    // An invalid trial lies between the two thresholds, so it is close to both.
    const bool passed = trial.verdict == Verdict::kPass;
    const bool too_close = trial.too_close || trial.verdict == Verdict::kInvalid;
    passing.push_back({load, passed, too_close});
    not_failing.push_back({load, trial.verdict != Verdict::kFail, too_close});
  }
  const bool whole = plan_.vary == SearchPlan::Vary::kClients;
  const double low = threshold_interval(passing, best).low;
  peak.low = std::min(best, whole ? std::max(1.0, std::floor(low)) : rounded(low));
  if (peak.high) {
    const double high = threshold_interval(not_failing, *peak.high).high;
    peak.high = std::max(*peak.high, whole ? std::floor(high) : rounded(high));
  }
}

}  // namespace loadline
