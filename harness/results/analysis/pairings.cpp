#include "harness/results/analysis/pairings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>

#include "core/base/errors.hpp"
#include "harness/results/analysis/means.hpp"
#include "harness/results/analysis/report_tables.hpp"

namespace loadline {
namespace {

// Pairing::scatter, by ComparableFigure::Kind. docs/comparing.md lists them.
constexpr std::array kScatterOfRuns{1.5, 2.0, 5.0, 1.5};
constexpr std::array kScatterOfSweeps{1.15, 1.25, 2.0, 1.15};

std::vector<Pairing> pair_runs(const TrialResult& first, const TrialResult& second) {
  const std::vector<ComparableFigure> others = comparable_figures(second);
  std::vector<Pairing> all;
  for (ComparableFigure figure : comparable_figures(first)) {
    const auto other = std::ranges::find(others, figure.name, &ComparableFigure::name);
    if (other == others.end() ||
        (std::isnan(figure.estimate.value) && std::isnan(other->estimate.value)))
      continue;
    if (!figure.better) figure.better = other->better;
    all.push_back({"", figure, other->estimate.value,
                   difference_of(figure.estimate, other->estimate),
                   kScatterOfRuns.at(static_cast<std::size_t>(figure.kind))});
  }
  return all;
}

ComparableFigure peak_figure(const Estimate& peak) {
  return {"peak",           "peak",          ComparableFigure::Kind::kThroughput,
          Measure::kNumber, Better::kHigher, peak};
}

/// A search with no pass peaks below its range.
Estimate peak_estimate(const Report& report) {
  const PeakResult peak = report.peak.value_or(PeakResult());
  if (peak.outcome != Peak::Outcome::kNonePasses) return peak.load;
  const auto amount = [](const TrialResult& trial) { return trial.load.amount(); };
  return {0, 0, amount(*std::ranges::min_element(report.trials, {}, amount))};
}

/// Their intervals cover drift, which does not average out: so they differ only if those are apart.
Pairing pair_peaks(const Estimate& first, const Estimate& second) {
  return {"",
          peak_figure(first),
          second.value,
          {second.value - first.value, second.low - first.high, second.high - first.low}};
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

/// Each figure of a cell, with its value in every repetition.
std::vector<std::pair<ComparableFigure, std::vector<double>>> repetitions_in(
    const Report& report, const Dataset& table, const Dataset::Group& cell) {
  if (report.sweep.each == ReportKind::kSearch)
    return {{peak_figure({}), table.numbers(cell.rows, table.column("peak"))}};
  std::vector<std::pair<ComparableFigure, std::vector<double>>> all;
  for (const Dataset::Row* row : cell.rows) {
    for (const ComparableFigure& figure : comparable_figures(report.trials.at(row->line - 1))) {
      if (!std::isfinite(figure.estimate.value)) continue;
      const auto known =
          std::ranges::find(all, figure.name, [](const auto& each) { return each.first.name; });
      (known != all.end() ? *known : all.emplace_back(figure, std::vector<double>()))
          .second.push_back(figure.estimate.value);
    }
  }
  return all;
}

std::vector<Pairing> pair_sweeps(const Report& first, const Report& second, Document& notes) {
  const std::array tables{measurement_table(first), measurement_table(second)};
  std::vector<std::string> shared;
  const std::array cells{cells_by_name(tables[0], &shared), cells_by_name(tables[1], nullptr)};
  std::erase_if(shared, [&](const std::string& name) { return !cells[1].contains(name); });
  if (shared.empty() || first.sweep.each != second.sweep.each)
    throw InputError(
        "{} and {} have no measured cell in common. Compare sweeps of the same factors and levels.",
        first.path, second.path);
  if (const std::size_t lone = cells[0].size() + cells[1].size() - 2 * shared.size(); lone > 0)
    notes.say(fmt::format("{} cells are in only one of the reports, and are left out.", lone),
              true);
  // Among many cells one would differ by chance, so together they get the 5%.
  const double confidence = 1 - 0.05 / static_cast<double>(shared.size());
  std::vector<Pairing> all;
  for (const std::string& name : shared) {
    const auto others = repetitions_in(second, tables[1], cells[1].at(name));
    for (auto& [figure, own] : repetitions_in(first, tables[0], cells[0].at(name))) {
      const auto other =
          std::ranges::find(others, figure.name, [](const auto& each) { return each.first.name; });
      if (other == others.end()) continue;
      figure.estimate = {Moments(own).mean};
      if (!figure.better) figure.better = other->first.better;
      all.push_back({name, figure, Moments(other->second).mean,
                     difference_of(own, other->second, confidence),
                     kScatterOfSweeps.at(static_cast<std::size_t>(figure.kind))});
    }
  }
  return all;
}

}  // namespace

bool Pairing::may_be_a_collapse(double tolerance) const {
  const double first = figure.estimate.value;
  if (figure.measure == Measure::kShare || !difference.straddles(0)) return false;
  return figure.better == Better::kHigher ? second < first * (1 - std::max(0.25, tolerance))
                                          : second > first * std::max(5.0, 1 + tolerance);
}

Pairing::Change Pairing::change(double tolerance) const {
  constexpr double kLeastChangeOfAShare = 0.001;
  const double first = figure.estimate.value;
  const double size = std::abs(difference.value);
  // Of a share, what counts is the smaller part: the failures, or a cache's misses.
  const bool is_share = figure.measure == Measure::kShare;
  const double base = is_share ? std::min(first, 1 - first) : first;
  const bool is_clear = difference.low > 0 || difference.high < 0;
  if (!is_clear || size <= std::max(tolerance * base, is_share ? kLeastChangeOfAShare : 0))
    return Change::kNone;
  const bool may_be_scatter = is_share
                                  ? size < (scatter - 1) * (0.02 + base / 4)
                                  : std::max(first, second) < scatter * std::min(first, second);
  if (may_be_scatter || !figure.better) return Change::kUnsure;
  return (difference.value > 0) == (figure.better == Better::kHigher) ? Change::kBetter
                                                                      : Change::kWorse;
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
    if (report->comparison)
      throw InputError("{0} is a comparison already. See it with `loadline report {0}`.",
                       report->path);
    if (report->trials.empty()) throw InputError(report->path + " has no trial. Repeat it.");
  }
  if (first.kind == ReportKind::kSweep) return pair_sweeps(first, second, notes);

  if (first.kind == ReportKind::kRun) return pair_runs(first.trials[0], second.trials[0]);
  if (first.peak && second.peak && first.peak->vary != second.peak->vary) {
    throw InputError(
        "one search varies the rate, and the other the clients. Compare two that vary the same.");
  }
  return {pair_peaks(peak_estimate(first), peak_estimate(second))};
}

}  // namespace loadline
