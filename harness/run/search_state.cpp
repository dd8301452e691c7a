#include "harness/run/search_state.hpp"

#include "core/base/quantity.hpp"
#include "core/base/text.hpp"
#include "harness/results/render/phrases.hpp"

namespace loadline {
namespace {

/// A report of release 0.1.0 has none.
SearchRecord record_of(const TrialResult& trial) {
  if (trial.search) return *trial.search;
  return {.load = trial.load.nominal_rate.value_or(trial.load.amount()),
          .too_close = std::ranges::any_of(trial.qos, &QosResult::too_close),
          .took_ns = static_cast<Nanos>(trial.duration_s * kSecond)};
}

TrialOutcome outcome_of(const TrialResult& trial, const SearchRecord& record) {
  const auto is_about_samples = [](const Finding& each) {
    return each.effect == Effect::kNote || each.code == FindingCode::kTooFewSamples;
  };
  return {.verdict = trial.verdict,
          .too_close = record.too_close,
          .overloaded = record.overloaded,
          .served = record.served_per_s,
          .samples_needed = record.samples_needed,
          .very_close = record.very_close,
          .took = record.took_ns,
          .has_backlog = trial.is_due_to(FindingCode::kBacklogGrowing),
          .only_lacks_samples = trial.verdict == Verdict::kInvalid && trial.findings &&
                                std::ranges::all_of(*trial.findings, is_about_samples),
          .is_disturbed = trial.is_due_to(FindingCode::kDisturbed),
          .generator_is_bottleneck = trial.bottleneck.kind == "generator",
          .clients_are_limit = trial.is_limited_by_clients()};
}

}  // namespace

std::optional<RecoverySearch> SearchState::recovery() const {
  if (recovery_ || !plan_.recovery) return recovery_;
  const Peak peak = search_.peak();
  if (peak.outcome != Peak::Outcome::kFound) return std::nullopt;
  return RecoverySearch(plan_, peak.value.value_or(0));
}

std::optional<SearchStep> SearchState::next() const {
  if (std::optional<SearchStep> step = recovery_ ? std::nullopt : search_.next()) return step;
  const std::optional<RecoverySearch> search = recovery();
  std::optional<SearchStep> step = search ? search->next() : std::nullopt;
  if (!step) return std::nullopt;
  Nanos length = plan_.window;
  for (const auto& [time, load] : step->loads_before) length += time;
  return spent_ + length <= plan_.budget.value_or(kNever) ? step : std::nullopt;
}

void SearchState::record(const TrialResult& trial) {
  const SearchRecord record = record_of(trial);
  spent_ += record.took_ns;
  if (record.held_load) {
    recovery_ = recovery();
    if (recovery_)
      recovery_->record(*record.held_load, outcome_of(trial, record).only_lacks_samples
                                               ? Verdict::kPass
                                               : trial.verdict);
    return;
  }
  search_.record({record.load, trial.purpose.value_or(SearchStep::Purpose::kBracket),
                  record.window_ns, record.rest_ns},
                 outcome_of(trial, record));
  if (trial.load.nominal_rate && !trial.load.scale && trial.verdict == Verdict::kPass)
    offered_[record.load] = trial.load.amount();
  efforts_.push_back(effort_in(trial));
}

PeakResult SearchState::peak() const {
  Peak peak = search_.peak();
  if (peak.low && peak.high && plan_.vary != SearchPlan::Vary::kClients) {
    const double factor = 1 + drift_margin(efforts_, peak.value.value_or(0));
    peak.low = factor > 1 ? plan_.rounded(*peak.low / factor) : peak.low;
    peak.high = factor > 1 ? plan_.rounded(*peak.high * factor) : peak.high;
  }
  const auto found = offered_.find(peak.value.value_or(0));
  const auto as_offered = [&](std::optional<double> load) {
    return found == offered_.end()
               ? load.value_or(kUnknown)
               : round_to_digits(load.value_or(kUnknown) / found->first * found->second, 6);
  };
  return {.outcome = peak.outcome,
          .load = {as_offered(peak.value), as_offered(peak.low), as_offered(peak.high)},
          .vary = plan_.vary,
          .confirmed = peak.confirmed,
          .limited_by = peak.limited_by,
          .notes = peak.notes,
          .recovers_at = recovery_ ? recovery_->recovers_at() : std::nullopt};
}

std::optional<std::string> SearchState::stop_reason() const {
  const std::optional<RecoverySearch> search = recovery();
  if (search_.peak().out_of_time || (search && search->next()))
    return "The time in search.budget ran out.";
  if (search && !search->recovers_at())
    return "The recovery could not be measured: its trials were invalid.";
  return std::nullopt;
}

std::vector<std::string> SearchState::warnings() const {
  const PeakResult result = peak();
  std::vector<std::string> all = collect(result.notes, note_sentence);
  if (const std::optional<std::string> drift = drift_warning(efforts_, result.load.value))
    all.push_back(*drift);
  return all;
}

}  // namespace loadline
