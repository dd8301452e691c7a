#include <fmt/core.h>

#include "harness/results/analysis/analyses.hpp"
#include "harness/results/render/documents.hpp"
#include "harness/results/render/phrases.hpp"

namespace loadline {
namespace {

constexpr std::size_t kMostKeyFigures = 4;

ReportAnswer::KeyFigure estimated(const std::string& name, const Estimate& estimate,
                                  Measure measure) {
  const auto text = [&](double value) { return figure_text(round_to_digits(value, 4), measure); };
  const bool has_interval = std::isfinite(estimate.low) && std::isfinite(estimate.high);
  return {name, text(estimate.value),
          has_interval ? text(estimate.low) + " to " + text(estimate.high) : ""};
}

/// A result of release 0.1.0 has only their sentences.
std::vector<Finding> findings_of(const TrialResult& trial) {
  if (trial.findings) return *trial.findings;
  std::vector<Finding> findings;
  findings.reserve(trial.reasons.size() + trial.warnings.size());
  for (const std::string& reason : trial.reasons)
    findings.push_back(
        {.effect = trial.verdict == Verdict::kFail ? Effect::kFail : Effect::kInvalid,
         .text = reason});
  for (const std::string& warning : trial.warnings) findings.push_back({.text = warning});
  return findings;
}

void answer_run(const TrialResult& trial, ReportAnswer& answer) {
  answer.verdict = trial.verdict;
  std::vector<QosResult> rules = trial.qos;
  std::ranges::stable_partition(rules, [](const QosResult& rule) { return !rule.met; });
  rules.resize(std::min(rules.size(), kMostKeyFigures - 1));
  for (const QosResult& rule : rules)
    answer.figures.push_back({rule.rule, describe_observed(rule, rule.observed.value),
                              describe_interval(rule), rule.met});
  if (rules.empty())
    answer.figures.push_back(
        estimated("latency, 99th percentile", trial.estimates.p99_us, Measure::kTime));
  // The batches of a window that is not flat differ by design, and give no interval.
  const bool is_flat = trial.stages.empty() && trial.events.empty() &&
                       std::isfinite(trial.estimates.throughput_per_s.value);
  answer.figures.push_back(
      estimated("successful requests/s",
                is_flat ? trial.estimates.throughput_per_s : Estimate{trial.throughput_per_s},
                Measure::kNumber));
  answer.findings = findings_of(trial);
  if (trial.bottleneck.kind) answer.findings.push_back({.text = trial.bottleneck.summary});
}

void answer_search(const Report& report, const PeakResult& peak, ReportAnswer& answer) {
  using enum Peak::Outcome;
  answer.verdict = peak.outcome == kFound || peak.outcome == kAboveRange ? Verdict::kPass
                   : peak.outcome == kNonePasses                         ? Verdict::kFail
                                                                         : Verdict::kInvalid;
  const std::string unit =
      peak.vary == SearchPlan::Vary::kRate ? report.arrival_name + "/s" : name_of(peak.vary);
  if (peak.outcome == kFound) {
    answer.figures.push_back(estimated("peak, " + unit, peak.load, Measure::kNumber));
  } else if (!std::isnan(peak.load.value)) {
    answer.figures.push_back({"highest load that passed, " + unit, figure_text(peak.load.value)});
  }
  if (peak.stop_reason) answer.findings.push_back({.text = *peak.stop_reason});
  const TrialResult* miss = first_miss(report);
  if (miss == nullptr) return;
  const std::string lead = "At " + report.load_text(miss->load) + ": ";
  for (Finding finding : findings_of(*miss)) {
    if (finding.effect == Effect::kNote) continue;
    finding.text = lead + finding.text;
    if (peak.outcome == kFound) finding.effect = Effect::kNote;  // a search is meant to find a miss
    answer.findings.push_back(finding);
  }
  answer.findings.push_back({.text = lead + miss->bottleneck.summary});
}

void answer_versus(const ComparisonResult& comparison, ReportAnswer& answer) {
  using enum PairedComparison::Outcome;
  answer.verdict = comparison.outcome == kWorse       ? Verdict::kFail
                   : comparison.outcome == kUndecided ? Verdict::kInvalid
                                                      : Verdict::kPass;
  for (const auto& [name, figure] : comparison.figures) {
    if (figure.outcome == comparison.outcome && answer.figures.size() < kMostKeyFigures)
      answer.figures.push_back(
          {name + ", B against A", change_text(figure.ratio - 1),
           std::isfinite(figure.low) && std::isfinite(figure.high)
               ? change_text(figure.low - 1) + " to " + change_text(figure.high - 1)
               : ""});
  }
  if (comparison.stop_reason) answer.findings.push_back({.text = *comparison.stop_reason});
}

void answer_sweep(const SweepResult& sweep, ReportAnswer& answer) {
  answer.verdict = !sweep.complete || sweep.unmeasured_cells > 0 ? Verdict::kInvalid
                   : sweep.missed_cells > 0                      ? Verdict::kFail
                                                                 : Verdict::kPass;
  answer.figures.push_back({"cells that missed the QoS",
                            fmt::format("{} of {}", sweep.missed_cells, sweep.cells.size())});
  if (sweep.unmeasured_cells > 0)
    answer.figures.push_back(
        {"cells that could not be measured", count_text(sweep.unmeasured_cells)});
}

}  // namespace

ReportAnswer answer_of(const Report& report) {
  ReportAnswer answer;
  if (report.kind == ReportKind::kRun && !report.trials.empty())
    answer_run(report.trials.front(), answer);
  if (report.peak) answer_search(report, *report.peak, answer);
  if (report.comparison) answer_versus(*report.comparison, answer);
  if (report.kind == ReportKind::kSweep) answer_sweep(report.sweep, answer);
  if (report.interrupted) {
    answer.verdict = Verdict::kInvalid;
    answer.findings.push_back({FindingCode::kStopped, Effect::kInvalid,
                               "It was interrupted, so this is only a part of what was planned."});
  }
  for (const std::string& warning : report.warnings) answer.findings.push_back({.text = warning});
  std::ranges::stable_partition(answer.findings,
                                [](const Finding& each) { return each.effect != Effect::kNote; });
  return answer;
}

}  // namespace loadline
