#include "harness/results/analysis/comparison.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <filesystem>
#include <map>
#include <set>

#include "core/base/errors.hpp"
#include "core/base/text.hpp"
#include "harness/results/analysis/analyses.hpp"
#include "harness/results/analysis/means.hpp"
#include "harness/results/analysis/report_tables.hpp"
#include "harness/results/json/fields_json.hpp"

namespace loadline {
namespace {

/// One figure of both reports.
struct Pairing {
  std::string cell;
  std::string figure;
  Measure measure = Measure::kNumber;
  double first = kUnknown;
  double second = kUnknown;
  Estimate difference;

  /// Of a share, in points; of anything else, against the first.
  [[nodiscard]] double relative(double amount) const {
    return measure == Measure::kShare ? amount : amount / first;
  }

  /// Too much to let pass, though chance could explain it.
  [[nodiscard]] bool may_be_a_collapse(double tolerance) const {
    return measure == Measure::kNumber && relative(difference.value) < -std::max(0.25, tolerance) &&
           difference.high >= 0;
  }

  [[nodiscard]] std::string_view verdict(double tolerance) const {
    constexpr double kLeastFailureChange = 0.001;
    const bool is_large = std::abs(relative(difference.value)) >
                          (measure == Measure::kShare ? kLeastFailureChange : tolerance);
    const bool is_clear = difference.low > 0 || difference.high < 0;
    if (!is_large || !is_clear) return "no clear change";
    return (difference.value > 0) == (measure == Measure::kNumber) ? "better" : "worse";
  }
};

Pairing pair_of(const std::string& figure, Measure measure, const Estimate& first,
                const Estimate& second) {
  return {"", figure, measure, first.value, second.value, difference_of(first, second)};
}

Estimate with_value(const Estimate& interval, double value) {
  return {value, interval.low, interval.high};
}

Estimate failure_share(const Counts& counts) {
  // Two equal halves leave the interval to Wilson's bound.
  const BatchSum half{static_cast<double>(counts.scheduled - counts.ok) / 2,
                      static_cast<double>(counts.scheduled) / 2};
  return estimate_share(std::array{half, half});
}

std::vector<Pairing> pair_runs(const TrialResult& first, const TrialResult& second) {
  std::vector<Pairing> all{
      pair_of("throughput_per_s", Measure::kNumber,
              with_value(first.estimates.throughput_per_s, first.throughput_per_s),
              with_value(second.estimates.throughput_per_s, second.throughput_per_s))};
  for (const auto& [name, interval, figure] :
       {std::tuple{"latency_mean_us", &Estimates::mean_us, &Spread::mean},
        {"latency_p50_us", &Estimates::p50_us, &Spread::p50},
        {"latency_p95_us", &Estimates::p95_us, &Spread::p95},
        {"latency_p99_us", &Estimates::p99_us, &Spread::p99}}) {
    all.push_back(pair_of(name, Measure::kTime,
                          with_value(first.estimates.*interval, first.total.latency_us.*figure),
                          with_value(second.estimates.*interval, second.total.latency_us.*figure)));
  }
  all.push_back(pair_of("failure_share", Measure::kShare, failure_share(first.total.counts),
                        failure_share(second.total.counts)));
  return all;
}

/// A search with no pass peaks below its range.
Estimate peak_estimate(const Report& report) {
  const PeakResult peak = report.peak.value_or(PeakResult());
  if (peak.outcome != Peak::Outcome::kNonePasses) return peak.load;
  const auto amount = [](const TrialResult& trial) { return trial.load.amount(); };
  return {0, 0, amount(*std::ranges::min_element(report.trials, {}, amount))};
}

std::map<std::string, Dataset::Group> cells_by_name(const Dataset& table,
                                                    std::vector<std::string>* order) {
  Dataset::Columns factors =
      table.rows.empty() ? Dataset::Columns() : table.factors.value_or(Dataset::Columns());
  std::ranges::sort(factors, {}, [&](std::size_t column) { return table.columns[column]; });
  std::map<std::string, Dataset::Group> cells;
  for (const Dataset::Group& group : table.group_by(factors)) {
    const std::string name = table.describe(factors, group.levels);
    cells[name] = group;
    if (order != nullptr) order->push_back(name);
  }
  return cells;
}

std::vector<Pairing> pair_sweeps(const Report& first, const Report& second, Document& notes) {
  const std::array tables{measurement_table(first), measurement_table(second)};
  std::vector<std::string> shared;
  const std::array cells{cells_by_name(tables[0], &shared), cells_by_name(tables[1], nullptr)};
  std::erase_if(shared, [&](const std::string& name) { return !cells[1].contains(name); });
  if (shared.empty() || response_names(first) != response_names(second)) {
    throw InputError(
        "{} and {} have no measured cell in common. Compare sweeps of the same factors and levels.",
        first.path, second.path);
  }
  if (const std::size_t lone = cells[0].size() + cells[1].size() - 2 * shared.size(); lone > 0) {
    notes.say(fmt::format("{} cells are in only one of the reports, and are left out.", lone),
              true);
  }
  // Among many cells one would differ by chance, so together they get the 5%.
  const double confidence = 1 - 0.05 / static_cast<double>(shared.size());
  std::vector<Pairing> all;
  for (const std::string& name : shared) {
    for (const std::string& figure : response_names(first)) {
      const std::vector<double> own =
          tables[0].numbers(cells[0].at(name).rows, tables[0].column(figure));
      const std::vector<double> other =
          tables[1].numbers(cells[1].at(name).rows, tables[1].column(figure));
      all.push_back({name, figure, tables[0].measure_of(tables[0].column(figure)),
                     Moments(own).mean, Moments(other).mean,
                     difference_of(own, other, confidence)});
    }
  }
  return all;
}

std::vector<Pairing> pair_reports(const Report& first, const Report& second, Document& notes) {
  if (first.kind != second.kind) {
    throw InputError("{} is a {} and {} is a {}. Compare two of a kind.", first.path,
                     name_of(first.kind), second.path, name_of(second.kind));
  }
  const auto plugin_of = [](const Report& report) {
    return std::filesystem::path(report.environment.plugin).stem().string();
  };
  if (plugin_of(first) != plugin_of(second)) {
    throw InputError("{} is of the plugin {}, and {} of {}. Compare two of one plugin.", first.path,
                     plugin_of(first), second.path, plugin_of(second));
  }
  for (const Report* report : {&first, &second}) {
    if (report->trials.empty()) throw InputError(report->path + " has no trial. Repeat it.");
  }
  if (first.kind == ReportKind::kSweep) return pair_sweeps(first, second, notes);
  notes.say(
      "The intervals cover chance within each report, and not the machine's drift between them. "
      "Sweeps with repetitions cover more of that.");
  if (first.kind == ReportKind::kRun) return pair_runs(first.trials[0], second.trials[0]);
  if (first.peak && second.peak && first.peak->vary != second.peak->vary) {
    throw InputError(
        "one search varies the rate, and the other the clients. Compare two that vary the same.");
  }
  return {pair_of("peak", Measure::kNumber, peak_estimate(first), peak_estimate(second))};
}

/// Why the report says nothing sure about the server, or "".
std::string doubt_about(const Report& report) {
  if (report.interrupted) return "was interrupted";
  if (report.kind == ReportKind::kRun)
    return report.trials[0].verdict == Verdict::kInvalid ? "is an invalid trial" : "";
  if (cells_missing_their_top(report) > 0) return "has cells whose mean lacks their highest peaks";
  if (report.kind == ReportKind::kSweep)
    return report.sweep.unmeasured_cells > 0 ? "has cells that could not be measured" : "";
  const Peak::Outcome outcome = report.peak.value_or(PeakResult()).outcome;
  const bool is_unsure =
      outcome == Peak::Outcome::kGeneratorLimited || outcome == Peak::Outcome::kIncomplete;
  return is_unsure ? std::string("ended as ") + name_of(outcome) : "";
}

/// Each cell's outcomes by its name, or the one run's. A run that was too close to call has none.
std::map<std::string, std::vector<RunOutcome>> outcomes_of(const Report& report) {
  std::map<std::string, std::vector<RunOutcome>> all;
  if (report.kind == ReportKind::kRun) {
    const TrialResult& trial = report.trials[0];
    all[""].resize(std::ranges::any_of(trial.qos, &QosResult::too_close) ? 0 : 1,
                   run_outcome(trial.verdict));
  }
  for (const CellResult& cell : report.sweep.cells) {
    std::vector<RunOutcome>& outcomes = all[levels_text(Json(nlohmann::json(cell.factors)))];
    for (const RunResult& run : cell.runs) outcomes.push_back(run.outcome);
  }
  return all;
}

/// Adds where the second mostly misses a QoS that the first always met. Returns how many cells both
/// have.
std::size_t add_lost_passes(const Report& first, const Report& second,
                            std::vector<std::string>& worse) {
  const auto later = outcomes_of(second);
  std::size_t shared = 0;
  for (const auto& [name, earlier] : outcomes_of(first)) {
    if (!later.contains(name)) continue;
    ++shared;
    const auto fails = std::ranges::count(later.at(name), RunOutcome::kFail);
    if (!earlier.empty() && std::ranges::count(earlier, RunOutcome::kPass) == std::ssize(earlier) &&
        fails > 0 && 2 * fails >= std::ssize(later.at(name))) {
      worse.push_back((name.empty() ? "" : name + ": ") + "meeting the QoS");
    }
  }
  return shared;
}

/// Why no verdict can be given, or "".
std::string doubt_about(const std::vector<Pairing>& pairings, std::size_t shared_cells,
                        double tolerance) {
  std::set<std::string> cells;
  bool has_intervals = false;
  for (const Pairing& pairing : pairings) {
    if (pairing.may_be_a_collapse(tolerance))
      return fmt::format("{} fell by over a quarter, but too unevenly to be sure. Add repetitions",
                         pairing.figure);
    has_intervals = has_intervals || std::isfinite(pairing.difference.low) ||
                    std::isfinite(pairing.difference.high);
    cells.insert(pairing.cell);
  }
  if (cells.size() < shared_cells) return "a cell that both have lacks a figure in one";
  return has_intervals ? "" : "no figure has an interval, for want of repetitions or of a peak";
}

void add_differences(const Report& first, const Report& second, AnalysisResult& result) {
  Json& all = result.json["differences"] = Json::array();
  Table table{"lll", {{"what differed", "A", "B"}}};
  const auto provenance = [](const Report& report) {
    return Json{{"spec", report.spec}, {"environment", json_of(report.environment)}};
  };
  for (const Json& difference : differences_between(provenance(first), provenance(second), "")) {
    const std::string key = difference["key"];
    // Services get fresh ports.
    const bool is_always_new =
        key == "spec.load.seed" || key == "environment.started_at" ||
        (key == "environment.servers" && field(first.spec, "services").is_object());
    if (is_always_new) continue;
    all.push_back(difference);
    const auto shown = [&](const char* side) {
      return difference[side].is_null() ? "-" : fmt::format("{:.60}", text_in(difference[side]));
    };
    table.add({key, shown("a"), shown("b")});
  }
  all.empty() ? result.document.say("Spec and environment are the same.")
              : result.document.add(table);
}

}  // namespace

Json differences_between(const Json& first, const Json& second, const std::string& prefix) {
  Json all = Json::array();
  if (!first.is_object() || !second.is_object()) {
    if (nlohmann::json(first) != nlohmann::json(second))
      all.push_back({{"key", prefix}, {"a", first}, {"b", second}});
    return all;
  }
  Json keys = first;
  keys.update(second);
  for (const auto& [key, either] : keys.items()) {
    const Json inner =
        differences_between(first.value(key, Json()), second.value(key, Json()),
                            prefix.empty() ? key : fmt::format("{}.{}", prefix, key));
    all.insert(all.end(), inner.begin(), inner.end());
  }
  return all;
}

Comparison compare_reports(const Report& first, const Report& second, double tolerance) {
  Document notes;
  const std::vector<Pairing> pairings = pair_reports(first, second, notes);
  Comparison comparison{
      {{{"a", first.path}, {"b", second.path}, {"verdict", nullptr}, {"summary", nullptr}}}};
  AnalysisResult& result = comparison.result;
  Table table{"lrrrrl", {{"", "A", "B", "change", "its interval", ""}}};
  std::map<std::string_view, std::vector<std::string>> by_verdict;
  for (const Pairing& pairing : pairings) {
    const Estimate change{pairing.relative(pairing.difference.value),
                          std::max(pairing.relative(pairing.difference.low), -1.0),
                          pairing.relative(pairing.difference.high)};
    const std::string label = (pairing.cell.empty() ? "" : pairing.cell + ": ") + pairing.figure;
    const std::string_view verdict = pairing.verdict(tolerance);
    by_verdict[verdict].push_back(label);
    result.json["figures"].push_back({{"cell", pairing.cell.empty() ? Json() : Json(pairing.cell)},
                                      {"figure", pairing.figure},
                                      {"a", tidy(pairing.first)},
                                      {"b", tidy(pairing.second)},
                                      {"difference", json_of(pairing.difference)},
                                      {"change", json_of(change)},
                                      {"verdict", verdict}});
    table.add({label, figure_text(pairing.first, pairing.measure),
               figure_text(pairing.second, pairing.measure), change_text(change.value),
               change_text(change.low) + " to " + change_text(change.high), std::string(verdict)});
  }
  result.document.say(fmt::format("A is {}, and B is {}.", first.path, second.path));
  result.document.add(table);
  add_differences(first, second, result);
  result.document.add(notes);

  const std::size_t shared_cells = add_lost_passes(first, second, by_verdict["worse"]);
  comparison.is_worse = !by_verdict["worse"].empty();
  const std::string verdict = comparison.is_worse             ? "worse"
                              : by_verdict.contains("better") ? "better"
                                                              : "no clear change";
  std::string summary =
      verdict == "no clear change"
          ? "There is no clear change from A to B."
          : fmt::format("B is {} than A, in {}.", verdict, join(by_verdict[verdict], "; "));
  std::string doubt = comparison.is_worse ? "" : doubt_about(pairings, shared_cells, tolerance);
  for (const Report* report : {&second, &first}) {
    if (!doubt_about(*report).empty()) doubt = report->path + " " + doubt_about(*report);
  }
  comparison.is_unsound = !doubt.empty();
  if (comparison.is_unsound) summary = "Nothing sure can be said: " + doubt + ".";
  if (first.kind == ReportKind::kRun &&
      first.load_text(first.trials[0].load) != second.load_text(second.trials[0].load)) {
    summary +=
        fmt::format(" The loads differ, though: {} and {}.", first.load_text(first.trials[0].load),
                    second.load_text(second.trials[0].load));
  }
  result.json.update(
      {{"verdict", comparison.is_unsound ? "cannot tell" : verdict}, {"summary", summary}});
  result.document.say(summary);
  return comparison;
}

}  // namespace loadline
