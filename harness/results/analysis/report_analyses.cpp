
#include <fmt/core.h>

#include <map>

#include "core/base/errors.hpp"
#include "core/base/text.hpp"
#include "harness/results/analysis/analyses.hpp"
#include "harness/results/analysis/means.hpp"
#include "harness/results/analysis/report_tables.hpp"
#include "harness/results/json/fields_json.hpp"

namespace loadline {
namespace {

/// The factor that runs along the charts: the load, or else the one with the most levels.
std::size_t main_factor(const Dataset& table) {
  if (const std::optional<CurveColumns> curves = curve_columns_of(table)) return curves->load;
  return std::ranges::max(table.factors.value_or(Dataset::Columns{0}), {},
                          [&](std::size_t column) { return table.group_by({column}).size(); });
}

Chart sweep_chart(const Dataset& table, std::size_t response, const std::string& title,
                  const std::string& label) {
  const std::size_t along = main_factor(table);
  const std::vector<Dataset::Group> levels = table.group_by({along});
  const bool is_numeric = std::ranges::none_of(levels, [](const Dataset::Group& each) {
    return std::isnan(each.levels[0].number) || each.levels[0].is_time;
  });
  const double least = levels.front().levels[0].number;
  Chart chart{title,
              {table.columns[along], Measure::kNumber,
               is_numeric && least > 0 && levels.back().levels[0].number >= 16 * least},
              {label, table.measure_of(response)}};
  for (const Dataset::Group& level : is_numeric ? std::vector<Dataset::Group>() : levels)
    chart.x.names.push_back(level.levels[0].text);
  Dataset::Columns others = table.factors.value_or(Dataset::Columns());
  std::erase(others, along);
  Dataset::Columns all = others;
  all.push_back(along);
  for (const Dataset::Group& group : table.group_by(all)) {
    const Dataset::Cell& level = group.levels.back();
    const std::vector<double> values = table.numbers(group.rows, response);
    const Estimate mean = mean_of(values);
    const auto place =
        static_cast<double>(std::ranges::find(chart.x.names, level.text) - chart.x.names.begin());
    chart.series_named(others.empty() ? label : table.describe(others, group.levels), "marked")
        .points.push_back({is_numeric ? level.number : place, mean.value, mean.low, mean.high});
    // A percentile that falls among errors has no value, and the line alone would hide that.
    if (values.size() < group.rows.size())
      chart.marks.push_back({fmt::format("{} of {} have no figure",
                                         group.rows.size() - values.size(), group.rows.size()),
                             is_numeric ? level.number : place, true});
  }
  return chart;
}

/// Where an even axis would press the lower values flat.
Chart with_fitting_axis(Chart chart) {
  double low = std::numeric_limits<double>::infinity();
  double high = 0;
  const auto include = [&](double value) {
    low = std::min(low, value);
    high = std::max(high, value);
  };
  for (const Chart::Series& line : chart.series) {
    for (const Chart::Point& point : line.points) include(point.y);
  }
  for (const Chart::Mark& mark : chart.marks) {
    if (!mark.is_on_x) include(mark.value);
  }
  chart.y.is_log = low > 0 && high >= 20 * low;
  return chart;
}

/// The QoS's own figures come first.
void add_sweep_charts(const Report& report, const Dataset& table, Document& page) {
  const auto chart_of = [&](const std::string& column, const std::string& title,
                            const std::string& label) {
    return sweep_chart(table, table.column(column), title, label);
  };
  if (report.sweep.each == ReportKind::kSearch) {
    page.add(with_fitting_axis(chart_of("peak", "Peak load", "peak")));
    return;
  }
  const TrialResult& first = report.trials.front();
  for (const QosResult& rule : first.qos) {
    Chart chart = chart_of(column_of(rule), rule.rule, "measured");
    const auto has_it = [&](const TrialResult& trial) {
      return std::ranges::count(trial.qos, rule.rule, &QosResult::rule) > 0;
    };
    if (std::ranges::all_of(report.trials, has_it))
      chart.marks.push_back({"QoS limit", rule.limit});
    page.add(with_fitting_axis(std::move(chart)));
  }
  page.add(with_fitting_axis(chart_of("throughput_per_s", "Throughput", "successes a second")));
  if (std::ranges::count(first.qos, Unit::kMicroseconds, &QosResult::unit) == 0)
    page.add(with_fitting_axis(chart_of("latency_p95_us", "Latency, 95th percentile", "latency")));
  for (const std::string& name : response_names(report)) {
    if (table.measures.contains(table.column(name)) && !name.starts_with("qos_"))
      page.add(with_fitting_axis(chart_of(name, name, "mean")));
  }
}

/// "3 pass, 1 fail"
std::string tally_text(const std::map<std::string, int>& counts) {
  return join(
      collect(counts,
              [](const auto& each) { return fmt::format("{1} {0}", each.first, each.second); }),
      ", ");
}

Table cells_table(const Report& report) {
  Table table{"lll", {{"cell", "outcomes", "likely bottleneck"}}};
  for (const CellResult& cell : report.sweep.cells) {
    std::map<std::string, int> outcomes;
    std::map<std::string, int> limits;
    for (const RunResult& run : cell.runs) {
      ++outcomes[name_of(run.outcome)];
      for (const std::size_t index : run.trials) {
        if (const auto& limit = report.trials.at(index).bottleneck.name) ++limits["x " + *limit];
      }
    }
    table.add({levels_text(cell.factors), outcomes.empty() ? "not run" : tally_text(outcomes),
               limits.empty() ? "-" : tally_text(limits)});
  }
  return table;
}

void add_trial_checks(const Report& report, AnalysisResult& result) {
  int broken = 0;
  int lawful = 0;
  int unsteady = 0;
  int steady = 0;
  for (const TrialResult& trial : report.trials) {
    if (trial.law && trial.law->holds) ++(trial.law->holds == true ? lawful : broken);
    if (trial.steadiness && trial.steadiness->steady)
      ++(trial.steadiness->steady == true ? steady : unsteady);
  }
  result.json["law"] = {{"checked", lawful + broken}, {"holds", lawful}};
  result.json["steadiness"] = {{"checked", steady + unsteady}, {"steady", steady}};
  if (lawful + broken > 0) {
    result.document.say(fmt::format("The interactive law holds in {} of {} closed-loop trials.",
                                    lawful, lawful + broken),
                        broken > 0);
  }
  if (steady + unsteady > 0)
    result.document.say(fmt::format("Of {1} windows that could be judged, {0} were steady.", steady,
                                    steady + unsteady),
                        unsteady > 0);
  if (const auto invalid =
          std::ranges::count(report.trials, Verdict::kInvalid, &TrialResult::verdict);
      invalid > 0 && report.sweep.each == ReportKind::kRun) {
    result.document.say(fmt::format("{} of the trials are invalid. They are in the means, and may "
                                    "show the generator's limit and not the server's.",
                                    invalid),
                        true);
  }
}

/// An analysis that does not fit the design is left out.
template <class Analyse>
void add_if_it_fits(AnalysisResult& all, const char* key, const std::string& title,
                    Analyse analyse) {
  try {
    const AnalysisResult result = analyse();
    all.json[Json::json_pointer(key)] = result.json;
    all.document.add(Heading{title});
    all.document.add(result.document);
  } catch (const InputError&) {
    all.json[Json::json_pointer(key)] = nullptr;
  }
}

}  // namespace

std::string levels_text(const Json& levels) {
  std::vector<std::string> parts;
  for (const auto& [name, level] : levels.items()) parts.push_back(name + "=" + text_in(level));
  return join(parts, ", ");
}

std::string trial_label(const Report& report, const TrialResult& trial) {
  if (trial.factors.is_null()) return report.load_text(trial.load);
  return levels_text(trial.factors) +
         (report.sweep.each == ReportKind::kSearch ? ", at " + report.load_text(trial.load) : "");
}

AnalysisResult find_trials_laws(const Report& report) {
  AnalysisResult result{Json::array()};
  Table table{"rlrrrl", {{"trial", "", "N/X - Z", "measured", "gap", ""}}};
  for (std::size_t index = 0; index < report.trials.size(); ++index) {
    const std::optional<LawResult>& law = report.trials[index].law;
    if (!law) continue;
    result.json.emplace_back(json_of(law))["trial"] = index + 1;
    table.add({std::to_string(index + 1), trial_label(report, report.trials[index]),
               figure_text(law->predicted_us, Measure::kTime),
               figure_text(law->measured_us, Measure::kTime), change_text(law->gap),
               !law->holds   ? "cannot tell"
               : *law->holds ? "holds"
                             : "does not hold"});
  }
  if (result.json.empty()) {
    throw InputError(report.path +
                     " has no trial that the law applies to. It takes a closed loop with think "
                     "times, no pacing, and few errors.");
  }
  result.document.add(table);
  return result;
}

AnalysisResult find_trials_steadiness(const Report& report) {
  AnalysisResult result{Json::array()};
  Table table{"rlrrl", {{"trial", "", "throughput", "mean latency", ""}}};
  for (const TrialResult& trial : report.trials) {
    const SteadinessResult checked = trial.steadiness.value_or(SteadinessResult());
    result.json.push_back(json_of(trial.steadiness));
    table.add({std::to_string(result.json.size()), trial_label(report, trial),
               change_text(checked.throughput_change.value),
               change_text(checked.latency_change.value), steadiness_word(checked.steady)});
  }
  result.document.add(table);
  result.document.say("Each change is from the window's first third to its last.");
  return result;
}

std::optional<CurveColumns> curve_columns_of(const Dataset& table) {
  const std::optional<std::size_t> throughput = table.guess_column({"throughput_per_s"});
  if (!throughput || !table.factors) return std::nullopt;
  // A factor is the load if it equals the load in every row, whatever its name.
  for (const char* name : {"rate_per_s", "clients"}) {
    const std::size_t load = table.column(name);
    for (const std::size_t factor : *table.factors) {
      const auto is_load = [&](const Dataset::Row& row) {
        return tidy(row.cells[factor].number) == tidy(row.cells[load].number);
      };
      const bool is_closed = !table.guess_column({"rate_per_s"});
      if (!std::ranges::all_of(table.rows, is_load) ||
          is_closed != (name == std::string_view("clients")))
        continue;
      CurveColumns columns{*table.factors,
                           factor,
                           *throughput,
                           TimeColumn{table.column("latency_mean_us"), 1e-6},
                           TimeColumn{table.column("think_time_us"), 1e-6},
                           0,
                           is_closed};
      std::erase(columns.others, factor);
      return columns;
    }
  }
  return std::nullopt;
}

AnalysisResult analyse_sweep(const Report& report) {
  const Dataset table = measurement_table(report);
  Dataset::Columns factors = table.factors.value_or(Dataset::Columns());
  AnalysisResult all{Json::object()};
  all.document.add(Heading{"Cells"});
  Dataset::Columns responses;
  for (const std::string& name :
       table.rows.empty() ? std::vector<std::string>() : response_names(report))
    responses.push_back(table.column(name));
  if (!responses.empty()) {
    const bool has_peaks = responses.size() == 1;
    if (!factors.empty()) add_sweep_charts(report, table, all.document);
    const AnalysisResult means = find_means(table, factors, responses);
    all.json["means"] = means.json;
    all.document.add(means.document);
    if (has_peaks)
      all.document.say(
          "A search in which no load passes counts as zero. One that found no peak for another "
          "reason is left out.");
    if (const std::size_t cells = cells_missing_their_top(report); cells > 0) {
      all.document.say(fmt::format("The mean may be too low in {} of the cells: searches that "
                                   "ended above the range or at the generator's limit are not in "
                                   "it. Raise search.to, or give the generator more cores.",
                                   cells),
                       true);
    }
  }
  all.document.add(cells_table(report));
  add_trial_checks(report, all);
  if (responses.empty()) return all;

  responses.resize(std::min<std::size_t>(responses.size(), 2));
  std::erase_if(factors, [&](std::size_t column) { return table.group_by({column}).size() == 1; });
  for (const std::size_t response : responses) {
    const std::string& name = table.columns[response];
    add_if_it_fits(all, ("/factorial/" + name).c_str(), "Effects on " + name,
                   [&] { return find_effects(table, factors, response); });
  }
  if (const std::optional<CurveColumns> columns = curve_columns_of(table)) {
    add_if_it_fits(all, "/knees", "Knee", [&] { return find_knees(table, *columns); });
    add_if_it_fits(all, "/models", "Queueing models",
                   [&] { return find_model_fits(table, *columns); });
  }
  add_if_it_fits(all, "/inside", "Models from the services' own figures",
                 [&] { return find_inside_models(report); });
  return all;
}

}  // namespace loadline
