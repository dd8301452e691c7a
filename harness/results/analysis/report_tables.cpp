#include "harness/results/analysis/report_tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "loadline/sdk/csv.hpp"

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
Json placing(const StoredReport& report, std::size_t number, const Json& levels,
             const Json& repetition) {
  Json cells{{"trial", number}};
  for (const Json& factor : field(report.head, "sweep/factors")) {
    const std::string name = factor.at("name");
    cells[name] = levels.at(name).is_null() ? Json("none") : levels.at(name);
  }
  cells["repetition"] = repetition;
  return cells;
}

Json operation_row(const StoredReport& report, std::size_t index, const std::string& name,
                   const Json& operation) {
  const Json& trial = report.trials[index];
  const double succeeded = number_in(operation, "ok");
  Json cells = placing(report, index + 1, field(trial, "factors"), field(trial, "repetition"));
  cells.update({{"clients", field(trial, "load/clients")},
                {"rate_per_s", field(trial, "load/rate")},
                {"verdict", trial.at("verdict")},
                {"purpose", field(trial, "purpose")},
                {"operation", name}});
  for (const char* count : {"scheduled", "ok", "errors", "timeouts", "unsent"})
    cells[count] = field(operation, count);
  cells["throughput_per_s"] =
      succeeded > 0
          ? tidy(number_in(trial, "throughput_per_s") * succeeded / number_in(trial, "total/ok"))
          : 0;
  cells["failure_share"] = tidy(1 - succeeded / number_in(operation, "scheduled"));
  for (const char* kind : {"latency", "service_time"}) {
    for (const char* figure : {"mean", "p50", "p90", "p95", "p99", "p999", "max"}) {
      cells[fmt::format("{}_{}_us", kind, figure)] =
          field(operation, fmt::format("{}_us/{}", kind, figure));
    }
  }
  cells.update({{"think_time_us", field(trial, "law/think_time_us")},
                {"duration_s", field(trial, "duration_s")},
                {"bottleneck", field(trial, "bottleneck/name")}});
  return cells;
}

/// A column for each figure that a service handed in. `trials` has each row's.
void add_services_figures(Dataset& table, const std::vector<const Json*>& trials) {
  std::map<std::string, std::size_t> places;
  for (std::size_t row = 0; row < trials.size(); ++row) {
    for (const auto& [service, figures] : field(*trials[row], "host/services").items()) {
      for (const auto& [figure, value] : field(figures, "figures").items()) {
        const auto [place, is_new] =
            places.try_emplace(fmt::format("{}.{}", service, figure), table.columns.size());
        if (is_new) table.columns.push_back(place->first);
        table.rows[row].cells.resize(table.columns.size());
        table.rows[row].cells[place->second] = json_cell(value);
      }
    }
  }
  for (Dataset::Row& row : table.rows) row.cells.resize(table.columns.size());
}

bool sweeps_searches(const StoredReport& report) {
  return field(report.head, "sweep/each") == "search";
}

void add_peak_rows(Dataset& table, const StoredReport& report) {
  for (const Json& cell : field(report.head, "sweep/cells")) {
    for (const Json& run : cell.at("runs")) {
      const bool has_no_pass = field(run, "peak/outcome") == "none_passes";
      if (field(run, "peak/outcome") != "found" && !has_no_pass) continue;
      Json cells = placing(report, table.rows.size() + 1, cell.at("factors"), run.at("repetition"));
      cells["peak"] = has_no_pass ? Json(0) : field(run, "peak/value");
      add_row(table, cells);
    }
  }
}

void add_trial_rows(Dataset& table, const StoredReport& report) {
  std::vector<const Json*> trials;
  for (std::size_t index = 0; index < report.trials.size(); ++index) {
    add_row(table, operation_row(report, index, "total", report.trials[index].at("total")));
    trials.push_back(&report.trials[index]);
  }
  add_services_figures(table, trials);
}

}  // namespace

Dataset tidy_table(const StoredReport& report) {
  Dataset table{report.path};
  std::vector<const Json*> trials;
  for (std::size_t index = 0; index < report.trials.size(); ++index) {
    for (const auto& [name, operation] : report.trials[index].at("operations").items()) {
      add_row(table, operation_row(report, index, name == "total" ? "total (operation)" : name,
                                   operation));
    }
    add_row(table, operation_row(report, index, "total", report.trials[index].at("total")));
    trials.resize(table.rows.size(), &report.trials[index]);
  }
  add_services_figures(table, trials);
  return table;
}

Dataset measurement_table(const StoredReport& report) {
  Dataset table{report.path};
  sweeps_searches(report) ? add_peak_rows(table, report) : add_trial_rows(table, report);
  Dataset::Columns& factors = table.factors.emplace(field(report.head, "sweep/factors").size());
  std::iota(factors.begin(), factors.end(), 1);
  if (report.kind() != "sweep" && !table.rows.empty()) {
    factors.push_back(table.column(
        field(report.trials.front(), "load/rate").is_null() ? "clients" : "rate_per_s"));
  }
  return table;
}

std::size_t cells_missing_their_top(const StoredReport& report) {
  return static_cast<std::size_t>(
      std::ranges::count_if(field(report.head, "sweep/cells"), [](const Json& cell) {
        const auto has = [&](const char* outcome) {
          return std::ranges::any_of(cell.at("runs"), [&](const Json& run) {
            return field(run, "peak/outcome") == outcome;
          });
        };
        return (has("found") || has("none_passes")) &&
               (has("above_range") || has("generator_limited"));
      }));
}

std::vector<std::string> response_names(const StoredReport& report) {
  if (sweeps_searches(report)) return {"peak"};
  return {"throughput_per_s", "latency_mean_us", "latency_p50_us",
          "latency_p95_us",   "latency_p99_us",  "failure_share"};
}

std::string csv_text(const Dataset& table) {
  std::string text;
  for (const std::string& name : table.columns)
    text += (text.empty() ? "" : ",") + sdk::csv_cell(name);
  for (const Dataset::Row& row : table.rows) {
    for (const Dataset::Cell& cell : row.cells) {
      const bool is_plain_number =
          !std::isnan(cell.number) &&
          cell.text.find_first_not_of("0123456789.e+-") == std::string::npos;
      text += (&cell == row.cells.data() ? "\n" : ",") +
              (is_plain_number ? cell.text : sdk::csv_cell(cell.text));
    }
  }
  return text + "\n";
}

std::string percentile_listing(const Latencies& latencies) {
  constexpr double kStepsPerHalving = 5;
  double count = 0;
  double sum = 0;
  double squares = 0;
  for (const auto& [nanos, times] : latencies) {
    count += static_cast<double>(times);
    sum += nanos / 1e6 * static_cast<double>(times);
    squares += nanos / 1e6 * nanos / 1e6 * static_cast<double>(times);
  }
  std::string text = fmt::format("{:>12} {:>14} {:>10} {:>14}\n\n", "Value", "Percentile",
                                 "TotalCount", "1/(1-Percentile)");
  double seen = 0;
  double share = 0;
  for (const auto& [nanos, times] : latencies) {
    seen += static_cast<double>(times);
    while (share <= seen / count) {
      text += fmt::format("{:12.6f} {:.12f} {:10.0f} {:14.2f}\n", nanos / 1e6, share, seen,
                          1 / (1 - share));
      share +=
          1 / (kStepsPerHalving * std::exp2(std::floor(std::log2(1 / (1 - share)) + 1e-9) + 1));
      if (seen == count) break;
    }
  }
  const double largest = latencies.back().first / 1e6;
  const double mean = sum / count;
  return text + fmt::format("{:12.6f} {:.12f} {:10.0f}\n", largest, 1.0, count) +
         fmt::format(
             "#[Mean    = {:12.6f}, StdDeviation   = {:12.6f}]\n#[Max     = {:12.6f}, Total count  "
             "  = {:12.0f}]\n"
             "#[Buckets = {:12}, SubBuckets     = {:12}]\n",
             mean, std::sqrt(std::max(0.0, squares / count - mean * mean)), largest, count, 32,
             2048);
}

}  // namespace loadline
