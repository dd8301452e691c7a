#include "harness/results/render/figure_summary.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/base/quantity.hpp"
#include "core/base/text.hpp"
#include "harness/results/analysis/standings.hpp"
#include "harness/results/render/table.hpp"

namespace loadline {
namespace {

struct ShownFigure {
  std::string name;
  std::string text;
  bool is_empty = false;
};

/// Each operation's place in the mix, where the plugin states one.
std::vector<ShownFigure> shown_mix(const Trial& trial, const Workload& workload) {
  std::vector<ShownFigure> all;
  if (!workload.traits.weights_are_shares) return all;
  for (const Standing& standing : standings(trial, workload)) {
    const auto add = [&](const char* figure, bool is_known, const std::string& text) {
      all.push_back({figure + ("." + standing.name), is_known ? text : "-", !standing.share});
    };
    const auto percent = [](std::optional<double> share) {
      return fmt::format("{:.1f}%", 100 * share.value_or(0));
    };
    add("share", standing.share.has_value(), percent(standing.share));
    add("target", standing.target_share.has_value(), percent(standing.target_share));
    const Violations violations = standing.violations.value_or(Violations());
    add("limit", violations.limit > 0, time_text(violations.limit));
    add("violations", violations.limit > 0, count_text(violations.count));
  }
  return all;
}

std::vector<ShownFigure> shown_figures(const Trial& trial, const Workload& workload) {
  const Figures& figures = workload.figures;
  const Measurements& measurements = trial.measurements;
  std::vector<ShownFigure> all = shown_mix(trial, workload);
  for (std::size_t id = 0; id < figures.metrics.size(); ++id) {
    const Histogram& values = measurements.metrics[id].values;
    const auto& [name, unit] = figures.metrics[id];
    const bool is_empty = values.count() == 0;
    all.push_back(
        {name, is_empty ? "-" : format_quantity(values.mean() / ticks_per(unit), unit), is_empty});
  }
  for (std::size_t id = 0; id < figures.counters.size(); ++id) {
    const std::uint64_t count = measurements.counters[id];
    all.push_back({figures.counters[id], count_text(count), count == 0});
  }
  return all;
}

void add_once(std::vector<std::string>& names, const std::string& name) {
  if (std::ranges::find(names, name) == names.end()) names.push_back(name);
}

}  // namespace

std::string summarise_figures(const Trial& trial, const Workload& workload) {
  const std::vector<ShownFigure> all = shown_figures(trial, workload);
  std::map<std::string, std::string> texts;
  std::vector<std::string> columns;
  std::vector<std::string> rows;
  for (const ShownFigure& figure : all) {
    texts[figure.name] = figure.text;
    const std::size_t dot = figure.name.find('.');
    if (dot == std::string::npos) continue;
    add_once(columns, figure.name.substr(0, dot));
    if (!figure.is_empty) add_once(rows, figure.name.substr(dot));
  }

  Table table("l" + std::string(columns.size(), 'r'));
  const auto add_row = [&](const std::string& label, const auto& cell_of) {
    std::vector<std::string> cells{label};
    for (const std::string& column : columns) cells.push_back(cell_of(column));
    table.add(cells);
  };
  add_row("", [](const std::string& column) { return column; });
  for (const std::string& row : rows) {
    add_row(row.substr(1), [&](const std::string& column) { return texts[column + row]; });
  }
  add_row("all", [&](const std::string& column) { return texts[column]; });

  std::vector<std::string> others;
  for (const ShownFigure& figure : all) {
    const bool is_in_table =
        std::ranges::count(columns, figure.name.substr(0, figure.name.find('.'))) > 0;
    if (!figure.is_empty && !is_in_table) others.push_back(figure.name + " " + figure.text);
  }
  return (columns.empty() ? "" : table.text() + "\n") +
         (others.empty() ? "" : join(others, "; ") + "\n");
}

}  // namespace loadline
