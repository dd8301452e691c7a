#include "harness/results/analysis/comparable_figures.hpp"

#include <algorithm>
#include <array>

namespace loadline {
namespace {

using FigureKind = ComparableFigure::Kind;

Estimate around(double value, const Estimate& interval) {
  return {value, std::min(interval.low, value), std::max(interval.high, value)};
}

Estimate failure_share(const Counts& counts) {
  // Two equal halves leave the interval to Wilson's bound.
  const BatchSum half{static_cast<double>(counts.scheduled - counts.ok) / 2,
                      static_cast<double>(counts.scheduled) / 2};
  return estimate_share(std::array{half, half});
}

bool is_covered(const QosResult& rule, const TrialResult& trial) {
  if (rule.rule.find(" in stage ") != std::string::npos) return false;
  const auto starts = [&](const std::string& start) { return rule.rule.starts_with(start); };
  return starts("success >") ||
         (rule.unit == Unit::kMicroseconds &&
          (starts("mean <") || starts("p50 <") || starts("p95 <") || starts("p99 <"))) ||
         std::ranges::any_of(trial.metrics,
                             [&](const auto& metric) { return starts(metric.first + " mean "); });
}

ComparableFigure figure_of(const QosResult& rule) {
  const auto has = [&](const char* words) { return rule.rule.find(words) != std::string::npos; };
  const Estimate& observed = rule.observed;
  if (has("success >= ") || has("own limit")) {
    const std::string name = "misses of " + rule.rule;
    return {name,
            name,
            FigureKind::kShare,
            Measure::kShare,
            Better::kLower,
            {1 - observed.value, 1 - observed.high, 1 - observed.low}};
  }
  const FigureKind kind = rule.unit == Unit::kShare ? FigureKind::kShare
                          : has("mean ")            ? FigureKind::kTypical
                                                    : FigureKind::kTail;
  return {rule.rule,
          rule.rule,
          kind,
          measure_of(rule.unit),
          has("> ") ? Better::kHigher : Better::kLower,
          observed};
}

}  // namespace

std::vector<ComparableFigure> comparable_figures(const TrialResult& trial) {
  std::vector<ComparableFigure> all{
      {"throughput_per_s", "throughput_per_s", FigureKind::kThroughput, Measure::kNumber,
       Better::kHigher, around(trial.throughput_per_s, trial.estimates.throughput_per_s)}};
  for (const auto& [name, kind, interval, figure] :
       {std::tuple{"mean", FigureKind::kTypical, &Estimates::mean_us, &Spread::mean},
        {"p50", FigureKind::kTypical, &Estimates::p50_us, &Spread::p50},
        {"p95", FigureKind::kTail, &Estimates::p95_us, &Spread::p95},
        {"p99", FigureKind::kTail, &Estimates::p99_us, &Spread::p99}}) {
    all.push_back({std::string("latency_") + name + "_us", name, kind, Measure::kTime,
                   Better::kLower,
                   around(trial.total.latency_us.*figure, trial.estimates.*interval)});
  }
  all.push_back({"failure_share", "failure_share", FigureKind::kShare, Measure::kShare,
                 Better::kLower, failure_share(trial.total.counts)});
  for (const auto& [name, metric] : trial.metrics) {
    const double mean = metric.values.mean;
    const bool is_time = metric.unit == Unit::kMicroseconds;
    all.push_back({name, name,
                   metric.unit == Unit::kShare ? FigureKind::kShare
                   : is_time                   ? FigureKind::kTypical
                                               : FigureKind::kThroughput,
                   measure_of(metric.unit),
                   metric.better || !is_time ? metric.better : Better::kLower,
                   around(mean, metric.mean_estimate.value_or(Estimate{mean, mean, mean}))});
  }
  for (const QosResult& rule : trial.qos) {
    if (!is_covered(rule, trial)) all.push_back(figure_of(rule));
  }
  return all;
}

}  // namespace loadline
