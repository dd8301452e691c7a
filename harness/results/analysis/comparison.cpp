#include "harness/results/analysis/comparison.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <map>
#include <set>

#include "core/base/errors.hpp"
#include "core/base/text.hpp"
#include "harness/results/analysis/analyses.hpp"
#include "harness/results/analysis/pairings.hpp"
#include "harness/results/analysis/report_tables.hpp"
#include "harness/results/json/fields_json.hpp"

namespace loadline {
namespace {

/// Why the report says nothing sure about the server, or "".
std::string doubt_about(const Report& report) {
  if (report.interrupted) return "was interrupted";
  if (report.kind == ReportKind::kRun)
    return report.trials[0].verdict == Verdict::kInvalid ? "is an invalid trial" : "";
  if (cells_missing_their_top(report) > 0) return "has cells whose mean lacks their highest peaks";
  if (report.kind == ReportKind::kSweep) {
    if (report.sweep.unmeasured_cells > 0) return "has cells that could not be measured";
    std::size_t unsure = 0;
    for (const CellResult& cell : report.sweep.cells) {
      for (const RunOutcome outcome :
           {RunOutcome::kInvalid, RunOutcome::kUnstable, RunOutcome::kError})
        unsure +=
            static_cast<std::size_t>(std::ranges::count(cell.runs, outcome, &RunResult::outcome));
    }
    return unsure > 0 ? fmt::format("has runs that were invalid, unstable or lost: {}", unsure)
                      : "";
  }
  const Peak::Outcome outcome = report.peak.value_or(PeakResult()).outcome;
  const bool is_unsure = outcome == Peak::Outcome::kGeneratorLimited ||
                         outcome == Peak::Outcome::kIncomplete ||
                         outcome == Peak::Outcome::kUnstable;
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
      return fmt::format("{} got far worse, but too unevenly to be sure. Add repetitions",
                         pairing.figure.name);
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

/// The figures' labels, by how they changed.
using Changes = std::map<Pairing::Change, std::vector<std::string>>;

Changes add_figures(const std::vector<Pairing>& pairings, double tolerance,
                    AnalysisResult& result) {
  Table table{"lrrrrl", {{"", "A", "B", "change", "its interval", ""}}};
  Changes changes;
  for (const Pairing& pairing : pairings) {
    const ComparableFigure& figure = pairing.figure;
    const Estimate size{pairing.relative(pairing.difference.value),
                        std::max(pairing.relative(pairing.difference.low), -1.0),
                        pairing.relative(pairing.difference.high)};
    const std::string label = (pairing.cell.empty() ? "" : pairing.cell + ": ") + figure.name;
    const Pairing::Change change = pairing.change(tolerance);
    changes[change].push_back(label);
    result.json["figures"].push_back({{"cell", pairing.cell.empty() ? Json() : Json(pairing.cell)},
                                      {"figure", figure.name},
                                      {"a", tidy(figure.estimate.value)},
                                      {"b", tidy(pairing.second)},
                                      {"difference", json_of(pairing.difference)},
                                      {"change", json_of(size)},
                                      {"verdict", name_of(change)}});
    table.add({label, figure_text(figure.estimate.value, figure.measure),
               figure_text(pairing.second, figure.measure), change_text(size.value),
               change_text(size.low) + " to " + change_text(size.high), name_of(change)});
  }
  result.document.add(table);
  return changes;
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
  result.document.say(fmt::format("A is {}, and B is {}.", first.path, second.path));
  Changes changes = add_figures(pairings, tolerance, result);
  add_differences(first, second, result);
  result.document.add(notes);

  // One run may miss its QoS through a hiccup of the machine.
  const bool is_run = first.kind == ReportKind::kRun;
  const std::size_t shared_cells = add_lost_passes(
      first, second,
      changes[is_run && changes[Pairing::Change::kWorse].empty() ? Pairing::Change::kUnsure
                                                                 : Pairing::Change::kWorse]);
  comparison.is_worse = !changes[Pairing::Change::kWorse].empty();
  const bool may_hide_a_loss = std::ranges::any_of(pairings, [&](const Pairing& each) {
    return each.change(tolerance) == Pairing::Change::kUnsure &&
           each.figure.better != (each.difference.value > 0 ? Better::kHigher : Better::kLower);
  });
  const Pairing::Change change =
      comparison.is_worse                                              ? Pairing::Change::kWorse
      : !changes[Pairing::Change::kBetter].empty() && !may_hide_a_loss ? Pairing::Change::kBetter
      : !changes[Pairing::Change::kUnsure].empty()                     ? Pairing::Change::kUnsure
                                                                       : Pairing::Change::kNone;
  const std::string verdict = name_of(change);
  std::string summary =
      change == Pairing::Change::kNone
          ? "There is no clear change from A to B."
          : fmt::format("B is {} than A, in {}.", verdict, join(changes[change], "; "));
  std::string doubt = comparison.is_worse ? "" : doubt_about(pairings, shared_cells, tolerance);
  if (change == Pairing::Change::kUnsure) {
    doubt = fmt::format(
        "we cannot tell from one {} each whether the server or the machine changed, in {}. "
        "`loadline versus` can",
        name_of(first.kind), join(changes[change], "; "));
  }
  for (const Report* report : {&second, &first}) {
    if (!doubt_about(*report).empty()) doubt = report->path + " " + doubt_about(*report);
  }
  comparison.is_unsound = !doubt.empty();
  if (comparison.is_unsound) summary = "Nothing sure can be said: " + doubt + ".";
  if (is_run && first.load_text(first.trials[0].load) != second.load_text(second.trials[0].load)) {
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
