#include "harness/results/render/phrases.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/base/quantity.hpp"
#include "core/base/text.hpp"
#include "harness/results/analysis/analyses.hpp"
#include "harness/results/analysis/means.hpp"
#include "harness/results/analysis/report_tables.hpp"

namespace loadline {
std::string describe_qos(const std::vector<QosRule>& rules) {
  const std::vector<std::string> texts = collect(rules, &QosRule::text);
  if (texts.size() < 2) return join(texts, "");
  return join(std::span(texts).first(texts.size() - 1), ", ") + " and " + texts.back();
}

std::string describe_figure(double value, Unit unit) {
  if (!std::isfinite(value)) return "-";
  return format_quantity(unit == Unit::kMicroseconds ? value * 1000 : value,
                         static_cast<ll_unit>(unit));
}

std::string describe_observed(const QosResult& rule, double value) {
  return rule.samples > 0 && !std::isfinite(value) ? "unbounded"
                                                   : describe_figure(value, rule.unit);
}

std::string trial_sentence(const Report& report, const TrialResult& trial, const std::string& qos) {
  const std::string load = report.load_text(trial.load);
  const std::string served = format_number(round_to_digits(trial.throughput_per_s, 4)) + " ok/s";
  const std::string stopped =
      trial.ending != Ending::kStopped
          ? ""
          : fmt::format(" (stopped after {} of the window)", time_text(trial.duration_s * kSecond));
  switch (trial.verdict) {
    case Verdict::kPass:
      if (qos.empty()) {
        return fmt::format("Done{}: {} gave {}. No QoS was stated.", stopped, load, served);
      }
      return fmt::format("Pass{}: {} gave {} at {}", stopped, load, served, qos);
    case Verdict::kFail:
      return fmt::format("Fail{}: {} gave {}, and the server {}", stopped, load, served,
                         qos.empty() ? "had an outage" : "missed its QoS");
    case Verdict::kInvalid:
      break;
  }
  return fmt::format("Invalid{}: this trial of {} says nothing sure about the server", stopped,
                     load);
}

std::string peak_sentence(const Report& report, const PeakResult& peak, double from,
                          const std::string& qos) {
  const bool has_pass = !std::isnan(peak.load.value);
  const double amount = has_pass ? peak.load.value : from;
  const std::string best = report.load_text(
      peak.vary == SearchPlan::Vary::kRate ? Load{amount}
                                           : Load{.clients = static_cast<std::uint64_t>(amount)});
  const char* unconfirmed = peak.confirmed ? "" : ", not confirmed by a fresh trial";
  switch (peak.outcome) {
    case Peak::Outcome::kFound:
      return fmt::format("Peak {} ({} to {}) at {}{}", best, format_number(peak.load.low),
                         format_number(peak.load.high), qos, unconfirmed);
    case Peak::Outcome::kAboveRange:
      return fmt::format("The peak is above the range: {} still meets {}{}. Raise search.to.", best,
                         qos, unconfirmed);
    case Peak::Outcome::kNonePasses:
      return fmt::format("No load from {} up meets {}. Lower search.from, or loosen the QoS.", best,
                         qos);
    case Peak::Outcome::kGeneratorLimited:
      if (!has_pass) return "No peak: the generator could not make a valid trial at any load";
      return fmt::format("The generator gave out first: the server carries at least {} at {}", best,
                         qos);
    case Peak::Outcome::kIncomplete:
      break;
  }
  if (!has_pass) return "No peak: the search stopped before any load had passed";
  return fmt::format("No peak: the search stopped early. The heaviest load that passed was {}.",
                     best);
}

std::string sweep_sentence(const Report& report) {
  const SweepResult& sweep = report.sweep;
  const Dataset data = measurement_table(report);
  const Dataset::Columns factors = data.factors.value_or(Dataset::Columns());
  const bool has_peaks = sweep.each == ReportKind::kSearch;
  std::multimap<double, std::string> cells;
  for (const Dataset::Group& group : data.group_by(factors)) {
    const Estimate mean =
        mean_of(data.numbers(group.rows, data.column(response_names(report).front())));
    cells.emplace(
        mean.value,
        estimate_text(mean, Measure::kNumber) + (has_peaks ? "" : " a second") +
            (factors.empty() ? ""
                             : " at " + levels_text(levels_json(data, factors, group.levels))));
  }
  const char* figure = has_peaks ? "The peak" : "Throughput";
  std::string text = cells.empty() ? "No cell gave a figure."
                     : cells.size() == 1
                         ? fmt::format("{} is {}.", figure, cells.begin()->second)
                         : fmt::format("{} ranges from {} to {}.", figure, cells.begin()->second,
                                       cells.rbegin()->second);
  for (const auto& [count, what] : {std::pair{sweep.missed_cells, "missed the QoS"},
                                    {sweep.unmeasured_cells, "could not be measured"}}) {
    if (count > 0) text += fmt::format(" {} of {} cells {}.", count, sweep.cells.size(), what);
  }
  return sweep.complete ? text : "The sweep is not complete. " + text;
}

std::string trial_line(const Report& report, const TrialResult& trial) {
  const auto missed = std::ranges::find(trial.qos, false, &QosResult::met);
  const QosResult& rule = missed != trial.qos.end() ? *missed : trial.qos.at(0);
  return fmt::format("Trial {:<2} {:<7} {:>15}  {:<7}  {}: {}{}", trial.number,
                     name_of(trial.purpose.value_or(SearchStep::Purpose::kBracket)),
                     report.load_text(trial.load), name_of(trial.verdict), rule.rule,
                     describe_observed(rule, rule.observed.value),
                     trial.ending == Ending::kCutShort ? " (cut short)" : "");
}

}  // namespace loadline
