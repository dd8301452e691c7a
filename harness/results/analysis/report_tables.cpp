#include "harness/results/analysis/report_tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "core/base/text.hpp"
#include "harness/results/json/fields_json.hpp"

namespace loadline {
namespace {

Dataset::Cell json_cell(const Json& value) {
  if (value.is_null() || (value.is_number() && !std::isfinite(value.get<double>()))) return {};
  return value.is_number() ? Dataset::Cell{value.dump(), value.get<double>()}
                           : cell_of(text_in(value));
}

/// Adds the row, and with the first one the columns. `named` has the cells.
void add_row(Dataset& table, const Json& named) {
  Dataset::Row& row = table.rows.emplace_back(Dataset::Row{{}, table.rows.size() + 1});
  for (const auto& [name, value] : named.items()) {
    if (table.rows.size() == 1) table.columns.push_back(name);
    row.cells.push_back(json_cell(value));
  }
}

/// The cells that say which run of a sweep it is.
Json identifying_cells(const Report& report, std::size_t number, const Json& levels,
                       std::optional<std::uint64_t> repetition) {
  Json cells{{"trial", number}};
  for (const SweepFactor& factor : report.sweep.factors)
    cells[factor.name] = field(levels, factor.name).is_null() ? Json("none") : levels[factor.name];
  if (report.kind == ReportKind::kVersus) cells["side"] = field(levels, "side");
  cells["repetition"] = json_of(repetition);
  return cells;
}

Json operation_row(const Report& report, std::size_t index, const std::string& name,
                   const Requests& requests) {
  const TrialResult& trial = report.trials[index];
  const auto succeeded = static_cast<double>(requests.counts.ok);
  Json cells = identifying_cells(report, index + 1, trial.factors, trial.repetition);
  cells.update({{"clients", trial.load.clients},
                {"rate_per_s", json_of(trial.load.rate)},
                {"verdict", name_of(trial.verdict)},
                {"purpose", json_of(trial.purpose)},
                {"operation", name}});
  cells.update(json_of(requests.counts));
  cells.erase("unfinished");
  cells["throughput_per_s"] =
      tidy(share_of(trial.throughput_per_s * succeeded, trial.total.counts.ok));
  cells["failure_share"] = tidy(1 - succeeded / static_cast<double>(requests.counts.scheduled));
  for (const auto& [kind, spread] : {std::pair{"latency", json_of(requests.latency_us)},
                                     {"service_time", json_of(requests.service_time_us)}}) {
    for (const auto& [figure, value] : spread.items())
      cells[fmt::format("{}_{}_us", kind, figure)] = value;
  }
  cells.update({{"think_time_us", trial.law ? trial.law->think_time_us : kUnknown},
                {"duration_s", trial.duration_s},
                {"bottleneck", json_of(trial.bottleneck.name)}});
  if (report.trials.front().load.scale) cells["scale"] = json_of(trial.load.scale);
  return cells;
}

/// A figure that only some trials have.
struct FurtherFigure {
  std::string column;
  double value = kUnknown;
  Measure measure = Measure::kNumber;
};

std::string with_unit(const std::string& name, Unit unit) {
  return unit == Unit::kMicroseconds ? name + "_us" : name;
}

/// The mean of each of the plugin's metrics, and each rule's figure.
std::vector<FurtherFigure> own_figures(const TrialResult& trial) {
  std::vector<FurtherFigure> all;
  for (const auto& [name, metric] : trial.metrics) {
    if (metric.samples > 0)
      all.push_back({with_unit(name, metric.unit), metric.values.mean, measure_of(metric.unit)});
  }
  for (const QosResult& rule : trial.qos)
    all.push_back({column_of(rule), rule.observed.value, measure_of(rule.unit)});
  return all;
}

/// What the services handed in.
std::vector<FurtherFigure> services_figures(const TrialResult& trial) {
  std::vector<FurtherFigure> all;
  for (const auto& [service, figures] : trial.host.services()) {
    for (const auto& [figure, value] : figures.own)
      all.push_back({fmt::format("{}.{}", service, figure), value, measure_named(figure)});
  }
  return all;
}

/// `trials` has each row's.
void add_further_columns(Dataset& table, const std::vector<const TrialResult*>& trials,
                         std::vector<FurtherFigure> (*figures_of)(const TrialResult&)) {
  std::map<std::string, std::size_t> places;
  for (std::size_t row = 0; row < trials.size(); ++row) {
    for (const auto& [name, value, measure] : figures_of(*trials[row])) {
      const auto [place, is_new] = places.try_emplace(name, table.columns.size());
      if (is_new)
        table.columns.push_back(std::ranges::count(table.columns, name) > 0 ? "metric_" + name
                                                                            : name);
      table.measures[place->second] = measure;
      table.rows[row].cells.resize(table.columns.size());
      table.rows[row].cells[place->second] = json_cell(tidy(value));
    }
  }
  for (Dataset::Row& row : table.rows) row.cells.resize(table.columns.size());
}

void add_peak_rows(Dataset& table, const Report& report) {
  for (const CellResult& cell : report.sweep.cells) {
    for (const RunResult& run : cell.runs) {
      const bool has_no_pass = run.outcome == RunOutcome::kNonePasses;
      if (!run.peak || (run.outcome != RunOutcome::kFound && !has_no_pass)) continue;
      Json cells = identifying_cells(report, table.rows.size() + 1, cell.factors, run.repetition);
      cells["peak"] = has_no_pass ? Json(0) : Json(run.peak->load.value);
      add_row(table, cells);
    }
  }
}

void add_trial_rows(Dataset& table, const Report& report) {
  std::vector<const TrialResult*> trials;
  for (std::size_t index = 0; index < report.trials.size(); ++index) {
    add_row(table, operation_row(report, index, "total", report.trials[index].total));
    trials.push_back(&report.trials[index]);
  }
  for (const auto figures_of : {services_figures, own_figures})
    add_further_columns(table, trials, figures_of);
}

}  // namespace

Dataset tidy_table(const Report& report) {
  Dataset table{report.path};
  std::vector<const TrialResult*> trials;
  for (std::size_t index = 0; index < report.trials.size(); ++index) {
    for (const auto& [name, operation] : report.trials[index].operations) {
      add_row(table, operation_row(report, index, name == "total" ? "total (operation)" : name,
                                   operation.requests));
    }
    add_row(table, operation_row(report, index, "total", report.trials[index].total));
    trials.resize(table.rows.size(), &report.trials[index]);
  }
  for (const auto figures_of : {services_figures, own_figures})
    add_further_columns(table, trials, figures_of);
  return table;
}

Dataset measurement_table(const Report& report) {
  Dataset table{report.path};
  report.sweep.each == ReportKind::kSearch ? add_peak_rows(table, report)
                                           : add_trial_rows(table, report);
  Dataset::Columns& factors = table.factors.emplace(report.sweep.factors.size());
  std::iota(factors.begin(), factors.end(), 1);
  if (report.kind != ReportKind::kSweep && !table.rows.empty()) {
    const Load& load = report.trials.front().load;
    factors.push_back(table.column(load.scale ? "scale" : load.rate ? "rate_per_s" : "clients"));
  }
  return table;
}

std::size_t cells_missing_their_top(const Report& report) {
  return static_cast<std::size_t>(
      std::ranges::count_if(report.sweep.cells, [](const CellResult& cell) {
        using enum RunOutcome;
        const auto has = [&](RunOutcome outcome) {
          return std::ranges::count(cell.runs, outcome, &RunResult::outcome) > 0;
        };
        return (has(kFound) || has(kNonePasses)) && (has(kAboveRange) || has(kGeneratorLimited));
      }));
}

std::vector<std::string> response_names(const Report& report) {
  if (report.sweep.each == ReportKind::kSearch) return {"peak"};
  std::vector<std::string> names{"throughput_per_s", "latency_mean_us", "latency_p50_us",
                                 "latency_p95_us",   "latency_p99_us",  "failure_share"};
  for (const TrialResult& trial : report.trials) {
    for (const auto& [name, metric] : trial.metrics) {
      // Those of one group, as FIGURE.GROUP, would make the table too wide.
      if (metric.samples > 0 && name.find('.') == std::string::npos)
        add_once(names, with_unit(name, metric.unit));
    }
    for (const QosResult& rule : trial.qos) {
      const std::string column = column_of(rule);
      if (std::ranges::count(names, replaced(column, "qos_", "latency_")) == 0)
        add_once(names, column);
    }
  }
  return names;
}

std::string column_of(const QosResult& rule) {
  // Without the limit, which a sweep may vary.
  const std::size_t stage = std::min(rule.rule.rfind(" in stage "), rule.rule.size());
  const std::size_t sign =
      std::min({rule.rule.rfind(" <", stage), rule.rule.rfind(" >", stage), stage});
  const std::string figure =
      rule.rule.substr(0, sign) + replaced(rule.rule.substr(stage), " in stage", "");
  return with_unit("qos_" + replaced(replaced(figure, ": ", "/"), " ", "_"), rule.unit);
}

}  // namespace loadline
