#include <fmt/core.h>

#include <cmath>

#include <numeric>
#include "harness/results/analysis/analyses.hpp"
#include "harness/results/analysis/comparison.hpp"
#include "harness/results/analysis/trial_checks.hpp"
#include "harness/results/json/fields_json.hpp"
#include "harness/results/render/documents.hpp"
#include "harness/results/render/phrases.hpp"

namespace loadline {
namespace {

Chart::Axis load_axis(const Report& report) {
  const auto amount = [](const TrialResult& trial) { return trial.load.amount(); };
  const auto [lightest, heaviest] = std::ranges::minmax_element(report.trials, {}, amount);
  return {report.trials[0].load.scale  ? "scale"
          : report.trials[0].load.rate ? "load, " + report.arrival_name + "/s"
                                       : "clients",
          Measure::kNumber, amount(*heaviest) >= 8 * amount(*lightest)};
}

const char* purpose_of(const TrialResult& trial) {
  return trial.purpose ? name_of(*trial.purpose) : "";
}

/// Each trial as a dot of its verdict, joined in the order in which they ran.
template <class PointOf>
Chart search_chart(const Report& report, const std::string& title, const Chart::Axis& y,
                   PointOf point_of) {
  Chart chart{title, load_axis(report), y};
  chart.series_named("order of the trials", "path");
  for (std::size_t index = 0; index < report.trials.size(); ++index) {
    const TrialResult& trial = report.trials[index];
    const Estimate estimate = point_of(trial);
    chart.series.front().points.push_back({trial.load.amount(), estimate.value});
    chart.series_named(name_of(trial.verdict), name_of(trial.verdict))
        .points.push_back({trial.load.amount(), estimate.value, estimate.low, estimate.high,
                           fmt::format("trial {}, {}", index + 1, purpose_of(trial))});
  }
  if (report.peak && !std::isnan(report.peak_load()))
    chart.marks.push_back({report.peak->outcome == Peak::Outcome::kFound ? "peak" : "highest pass",
                           report.peak_load(), true});
  return chart;
}

void add_search_charts(const Report& report, Document& page) {
  const std::vector<QosResult>& rules = report.trials[0].qos;
  // The rule that set the peak comes first.
  std::vector<std::size_t> order(rules.size());
  std::iota(order.begin(), order.end(), 0);
  if (const TrialResult* miss = first_miss(report);
      miss != nullptr && miss->qos.size() == rules.size())
    std::ranges::stable_partition(order, [&](std::size_t index) { return !miss->qos[index].met; });
  for (const std::size_t index : order) {
    const Measure measure = measure_of(rules[index].unit);
    Chart chart =
        search_chart(report, rules[index].rule, {"measured", measure, measure == Measure::kTime},
                     [&](const TrialResult& trial) {
                       return index < trial.qos.size() ? trial.qos[index].observed : Estimate();
                     });
    chart.marks.push_back({"QoS limit", rules[index].limit});
    page.add(chart);
  }
  if (std::ranges::count(rules, Unit::kMicroseconds, &QosResult::unit) == 0) {
    page.add(search_chart(
        report, "Latency, 95th percentile", {"latency", Measure::kTime, true},
        [](const TrialResult& trial) { return Estimate{.value = trial.total.latency_us.p95}; }));
  }
  page.add(search_chart(
      report, "Throughput", {"successful requests/s", Measure::kNumber, load_axis(report).is_log},
      [](const TrialResult& trial) { return Estimate{.value = trial.throughput_per_s}; }));
}

/// The trials that ran to a verdict, by load and then in their order.
using TrialsByLoad = std::map<double, std::vector<const TrialResult*>>;

TrialsByLoad trials_by_load(const Report& report) {
  TrialsByLoad loads;
  for (const TrialResult& trial : report.trials) {
    if (trial.ending != Ending::kStopped && trial.purpose != SearchStep::Purpose::kRecovery)
      loads[trial.load.amount()].push_back(&trial);
  }
  return loads;
}

void add_first_miss(const Report& report, Document& page) {
  const TrialResult* trial = first_miss(report);
  if (trial == nullptr) return;
  const std::string lead = "At " + report.load_text(trial->load) + ": ";
  page.say(lead + trial->bottleneck.summary);
  if (report.peak && report.peak->outcome == Peak::Outcome::kFound) return;
  for (const std::string& reason : trial->reasons) page.say(lead + reason);
}

void add_search(const Report& report, Document& page) {
  if (report.peak && report.peak->stop_reason) page.say(*report.peak->stop_reason, true);
  if (report.trials.empty()) return;
  add_first_miss(report, page);
  Table table{"rlrlr", {{"trial", "purpose", "load", "verdict", "ok/s"}}};
  for (const QosResult& rule : report.trials[0].qos) table.rows[0].push_back(rule.rule);
  table.alignments.resize(table.rows[0].size(), 'r');
  for (const TrialResult& trial : report.trials) {
    table.add({std::to_string(table.rows.size()), purpose_of(trial), report.load_text(trial.load),
               name_of(trial.verdict), figure_text(trial.throughput_per_s)});
    for (const QosResult& rule : trial.qos)
      table.rows.back().push_back(describe_observed(rule, rule.observed.value));
    table.rows.back().resize(table.alignments.size());
  }
  page.add(Heading{"The search"});
  add_search_charts(report, page);
  page.add(table);
}

void add_comparison(const Report& report, const ComparisonResult& comparison, Document& page) {
  Table changes{"lll", {{"what differs", "A", "B"}}};
  for (const Json& each : differences_between(report.spec, comparison.spec_b, ""))
    changes.add({each["key"], fmt::format("{:.60}", text_in(each["a"])),
                 fmt::format("{:.60}", text_in(each["b"]))});
  page.add_if_filled(changes);
  Table table{"lrrl", {{"B against A", "change", "95% interval", ""}}};
  Chart chart{"B against A", {}, {"change", Measure::kShare}};
  for (const auto& [name, figure] : comparison.figures) {
    table.add({name, change_text(figure.ratio - 1),
               change_text(figure.low - 1) + " to " + change_text(figure.high - 1),
               name_of(figure.outcome)});
    chart.series_named("change", "bars")
        .points.push_back({static_cast<double>(chart.x.names.size()), figure.ratio - 1,
                           figure.low - 1, figure.high - 1});
    chart.x.names.push_back(name);
  }
  page.add_if_filled(table);
  if (!comparison.figures.empty()) page.add(chart);
  if (comparison.stop_reason) page.say(*comparison.stop_reason, true);
}

void add_leaves(const Json& value, const std::string& path, Table& table) {
  if (!value.is_object() || value.empty()) {
    table.add({path, text_in(value)});
    return;
  }
  for (const auto& [key, inner] : value.items())
    add_leaves(inner, path.empty() ? key : fmt::format("{}.{}", path, key), table);
}

}  // namespace

const TrialResult* first_miss(const Report& report) {
  const TrialsByLoad loads = trials_by_load(report);
  const bool is_found = report.peak && report.peak->outcome == Peak::Outcome::kFound;
  const auto miss = std::find_if(
      loads.upper_bound(std::isnan(report.peak_load()) ? 0 : report.peak_load()), loads.end(),
      [&](const auto& load) {
        const TrialResult& latest = *load.second.back();
        return is_found ? latest.verdict == Verdict::kFail && latest.bottleneck.kind != "generator"
                        : latest.verdict != Verdict::kPass;
      });
  return miss != loads.end() ? miss->second.back() : nullptr;
}

Document search_summary(const Report& report) {
  constexpr std::ptrdiff_t kRowsEachSide = 3;
  Document page;
  const TrialsByLoad loads = trials_by_load(report);
  if (loads.empty()) return page;
  Table table{std::string(2 + report.trials[0].qos.size(), 'r') + "l", {{"load", "ok/s"}}};
  for (const QosResult& rule : report.trials[0].qos) table.rows[0].push_back(rule.rule);
  table.rows[0].emplace_back("trials");
  auto best = loads.lower_bound(std::isnan(report.peak_load()) ? 0 : report.peak_load());
  if (best == loads.end()) --best;
  auto load = std::prev(best, std::min(kRowsEachSide, std::distance(loads.begin(), best)));
  for (; load != loads.end() && std::ssize(table.rows) <= 2 * kRowsEachSide + 1; ++load) {
    const TrialResult& latest = *load->second.back();
    table.add({report.load_text(latest.load),
               format_number(round_to_digits(latest.throughput_per_s, 4))});
    for (const QosResult& rule : latest.qos)
      table.rows.back().push_back(describe_observed(rule, rule.observed.value));
    std::string& verdicts = table.rows.back().emplace_back();
    for (const TrialResult* trial : load->second)
      verdicts.append(verdicts.empty() ? "" : ", ") += name_of(trial->verdict);
  }
  page.add(table);
  for (const std::string& warning : best->second.back()->warnings) page.say("Note: " + warning);
  if (const auto unsteady = unsteady_finding(*best->second.back());
      unsteady && best->first == report.peak_load())
    page.say("Note: " + unsteady->sentence());
  add_first_miss(report, page);
  return page;
}

Document overview_of(const Report& report) {
  Document page;
  for (const std::string& warning : report.warnings) page.say(warning, true);
  if (report.kind == ReportKind::kSearch) add_search(report, page);
  if (report.kind == ReportKind::kSweep) page.add(analyse_sweep(report).document);
  if (report.comparison) add_comparison(report, *report.comparison, page);
  return page;
}

Document provenance_of(const Report& report) {
  Document page;
  for (const auto& [part, json] :
       {std::pair{"spec", report.spec}, {"environment", json_of(report.environment)}}) {
    Table table{"ll", {{part, ""}}};
    add_leaves(json, "", table);
    page.add(table);
  }
  return page;
}

}  // namespace loadline
