#include <fmt/core.h>

#include <array>
#include <cmath>

#include "core/base/errors.hpp"
#include "harness/results/analysis/analyses.hpp"
#include "harness/results/analysis/curve.hpp"
#include "harness/results/analysis/means.hpp"
#include "harness/results/analysis/trial_checks.hpp"
#include "harness/results/json/fields_json.hpp"

namespace loadline {
namespace {

constexpr std::array kPhaseNames{"under-saturated", "saturated", "over-saturated"};

struct Curve {
  std::string name;  ///< Empty if there is only one.
  Json levels;
  std::vector<CurvePoint> points;

  [[nodiscard]] std::string sentence(const std::string& text) const {
    return name.empty() ? text : name + ": " + text;
  }
};

std::string seconds_text(double seconds) { return figure_text(seconds * 1e6, Measure::kTime); }

CurvePoint mean_point(const Dataset& data, const CurveColumns& columns,
                      const std::vector<const Dataset::Row*>& rows) {
  const auto mean = [&](std::size_t column) { return Moments(data.numbers(rows, column)).mean; };
  const auto time = [&](const std::optional<TimeColumn>& column) {
    return column ? mean(column->index) * column->seconds : kUnknown;
  };
  const double think_time = time(columns.think_time);
  const CurvePoint point{mean(columns.load), mean(columns.throughput), time(columns.response),
                         std::isnan(think_time) ? columns.fixed_think_time : think_time};
  if (!(point.load > 0) || !(point.throughput >= 0)) {
    throw InputError("{}:{}: this row needs a {} above zero, and a {}. Fill them in, or remove it.",
                     data.source, rows[0]->line, data.columns[columns.load],
                     data.columns[columns.throughput]);
  }
  return point;
}

std::vector<Curve> curves_of(const Dataset& data, const CurveColumns& columns) {
  Dataset::Columns all = columns.others;
  all.push_back(columns.load);
  std::vector<Curve> curves;
  for (const Dataset::Group& group : data.group_by(all)) {
    const Json levels = levels_json(data, columns.others, group.levels);
    if (curves.empty() || curves.back().levels != levels)
      curves.push_back({data.describe(columns.others, group.levels), levels});
    curves.back().points.push_back(mean_point(data, columns, group.rows));
  }
  if (std::ranges::all_of(curves, [](const Curve& curve) { return curve.points.size() < 3; })) {
    throw InputError(
        "{}: a curve needs three values of {} or more. Measure more, or say which columns part the "
        "curves with --factors.",
        data.source, data.columns[columns.load]);
  }
  std::erase_if(curves, [](const Curve& curve) { return curve.points.size() < 3; });
  return curves;
}

std::string knee_sentence(const Curve& curve, const Knee& knee, const std::string& load) {
  if (knee.point) {
    const CurvePoint& point = curve.points[*knee.point];
    return fmt::format(
        "The knee is at {} = {}, the last load before saturation, with a throughput of {}.", load,
        figure_text(point.load), figure_text(point.throughput));
  }
  return knee.phases.back() == Phase::kUnderSaturated
             ? "There is no knee: throughput still rises at the heaviest load. Go higher."
             : "There is no knee: it is saturated from the lightest load on. Go lower.";
}

void add_model_fit(const Curve& curve, const std::string& load, bool is_closed_loop,
                   AnalysisResult& result) {
  const CurveModels models = fit_models(curve.points, is_closed_loop);
  const std::string several = fmt::format("M/M/{}", models.servers);
  Json& json = result.json.emplace_back(Json{{"factors", curve.levels},
                                             {"capacity_per_s", tidy(models.capacity)},
                                             {"servers", models.servers}});
  Table table{"rrrrrrr",
              {{load, "throughput", "measured", "M/M/1",
                several + (models.servers == 1 ? " (m fitted)" : "")}}};
  if (is_closed_loop)
    table.rows[0].insert(table.rows[0].end(), {"closed network", "its throughput"});
  Chart chart{curve.sentence("Mean response time, measured and modelled"),
              {load, Measure::kNumber, true},
              {"response time", Measure::kTime, true}};
  for (std::size_t index = 0; index < curve.points.size(); ++index) {
    const CurvePoint& point = curve.points[index];
    const CurveModels::Prediction& guess = models.predictions[index];
    const auto micros = [](std::optional<double> seconds) {
      return tidy(seconds.value_or(kUnknown) * 1e6);
    };
    const auto cell = [](std::optional<double> seconds) {
      return seconds ? seconds_text(*seconds) : "unstable";
    };
    json["points"].push_back(
        {{"load", point.load},
         {"throughput_per_s", tidy(point.throughput)},
         {"measured_us", micros(point.response)},
         {"mm1_us", micros(guess.mm1)},
         {"mmm_us", micros(guess.mmm)},
         {"network_us", micros(guess.network)},
         {"network_throughput_per_s", tidy(guess.network_throughput.value_or(kUnknown))}});
    std::vector<std::string>& row = table.rows.emplace_back(
        std::vector{figure_text(point.load), figure_text(point.throughput),
                    seconds_text(point.response), cell(guess.mm1), cell(guess.mmm)});
    if (is_closed_loop)
      row.insert(row.end(), {seconds_text(guess.network.value_or(kUnknown)),
                             figure_text(guess.network_throughput.value_or(kUnknown))});
    chart.series_named("measured", "marked").points.push_back({point.load, micros(point.response)});
    chart.series_named("M/M/1", "dashed").points.push_back({point.load, micros(guess.mm1)});
    if (models.servers > 1)
      chart.series_named(several, "dashed").points.push_back({point.load, micros(guess.mmm)});
    if (is_closed_loop)
      chart.series_named("closed network", "dashed")
          .points.push_back({point.load, micros(guess.network)});
  }
  result.document.say(curve.sentence(
      fmt::format("Mean response times. The models take the highest throughput, {}, as the "
                  "capacity, and the lightest load's {} as the time without queueing.",
                  figure_text(models.capacity), seconds_text(curve.points[0].response))));
  result.document.add(table);
  result.document.add(chart);
}

}  // namespace

AnalysisResult find_knees(const Dataset& data, const CurveColumns& columns) {
  const std::string& load = data.columns[columns.load];
  AnalysisResult result{Json::array()};
  for (const Curve& curve : curves_of(data, columns)) {
    const Knee knee = find_knee(curve.points, columns.is_closed_loop);
    const std::string sentence = curve.sentence(knee_sentence(curve, knee, load));
    Json& json = result.json.emplace_back(
        Json{{"factors", curve.levels},
             {"knee", knee.point ? Json(curve.points[*knee.point].load) : Json()},
             {"summary", sentence}});
    Table table{"rrrl", {{load, "throughput", "response time", "phase"}}};
    for (std::size_t index = 0; index < curve.points.size(); ++index) {
      const CurvePoint& point = curve.points[index];
      const std::string phase = kPhaseNames.at(static_cast<std::size_t>(knee.phases[index]));
      json["points"].push_back(
          {{"load", point.load}, {"throughput_per_s", tidy(point.throughput)}, {"phase", phase}});
      table.add({figure_text(point.load), figure_text(point.throughput),
                 seconds_text(point.response), phase + (knee.point == index ? ", the knee" : "")});
    }
    result.document.say(sentence);
    result.document.add(table);
  }
  return result;
}

AnalysisResult find_model_fits(const Dataset& data, const CurveColumns& columns) {
  if (!columns.response)
    throw InputError(data.source + " has no column of response times. Name one with --response.");
  AnalysisResult result{Json::array()};
  for (const Curve& curve : curves_of(data, columns)) {
    if (find_knee(curve.points, columns.is_closed_loop).phases.back() == Phase::kUnderSaturated) {
      result.document.say(curve.sentence(
          "No model is set: the curve does not saturate, so the capacity is unknown."));
    } else if (!(curve.points[0].response > 0) || !(curve.points[0].throughput > 0)) {
      result.document.say(
          curve.sentence("No model is set: the lightest load has no response time."));
    } else {
      add_model_fit(curve, data.columns[columns.load], columns.is_closed_loop, result);
    }
  }
  return result;
}

AnalysisResult find_law_gaps(const Dataset& data, const CurveColumns& columns) {
  AnalysisResult result{Json::array()};
  Table table{"rrrrrrl",
              {{"clients", "throughput", "think time", "N/X - Z", "measured", "gap", ""}}};
  for (const Dataset::Row& row : data.rows) {
    const CurvePoint point = mean_point(data, columns, {&row});
    const LawCheck law{point.load, point.throughput, point.think_time, point.response};
    const bool holds = law.holds(std::numeric_limits<double>::infinity()) == true;
    const bool is_measured = !std::isnan(law.measured);
    result.json.push_back(json_of(law.result(std::numeric_limits<double>::infinity())));
    table.add({figure_text(law.clients), figure_text(law.throughput), seconds_text(law.think_time),
               seconds_text(law.predicted()), seconds_text(law.measured), change_text(law.gap()),
               law.predicted() < 0 ? "impossible"
               : !is_measured      ? ""
               : holds             ? "holds"
                                   : "does not hold"});
  }
  result.document.add(table);
  return result;
}

AnalysisResult describe_open_queue(double arrival_rate, double service_time,
                                   std::uint64_t servers) {
  const double intensity = Station{service_time, servers}.utilisation(arrival_rate);
  const std::optional<OpenQueue> queue = solve_open_queue(arrival_rate, service_time, servers);
  AnalysisResult result{
      {{"servers", servers}, {"intensity", tidy(intensity)}, {"stable", queue.has_value()}}};
  if (!queue) {
    result.document.say(fmt::format(
        "The queue is unstable: {} arrivals a second meet a capacity of {}, so it grows without "
        "end.",
        figure_text(arrival_rate), figure_text(static_cast<double>(servers) / service_time)));
    return result;
  }
  result.json.update({{"chance_of_waiting", tidy(queue->chance_of_waiting)},
                      {"in_system", tidy(queue->in_system)},
                      {"in_queue", tidy(queue->in_queue)},
                      {"response_us", tidy(queue->response * 1e6)},
                      {"wait_us", tidy(queue->wait * 1e6)}});
  Table table{"lr",
              {{fmt::format("M/M/{}", servers), ""},
               {"intensity", fmt::format("{:.3f}", intensity)},
               {"chance of waiting", figure_text(queue->chance_of_waiting, Measure::kShare)},
               {"in the system", fmt::format("{:.4g}", queue->in_system)},
               {"in the queue", fmt::format("{:.4g}", queue->in_queue)},
               {"mean response time", seconds_text(queue->response)},
               {"mean wait", seconds_text(queue->wait)}}};
  for (const int percent : servers == 1 ? std::vector{50, 95, 99} : std::vector<int>()) {
    const double time = -std::log1p(-percent / 100.0) * queue->response;
    result.json[fmt::format("response_p{}_us", percent)] = tidy(time * 1e6);
    table.add({fmt::format("p{} response time", percent), seconds_text(time)});
  }
  result.document.add(table);
  return result;
}

AnalysisResult describe_closed_network(const std::vector<std::string>& names,
                                       const std::vector<Station>& stations, double think_time,
                                       std::uint64_t clients) {
  const double throughput = solve_closed_network(stations, think_time, clients).back();
  const double response = response_by_law(static_cast<double>(clients), throughput, think_time);
  AnalysisResult result{{{"clients", clients},
                         {"throughput_per_s", tidy(throughput)},
                         {"response_us", tidy(response * 1e6)}}};
  Table table{"lrrr", {{"station", "servers", "service time", "utilisation"}}};
  for (std::size_t index = 0; index < stations.size(); ++index) {
    const Station& station = stations[index];
    result.json["utilisation"][names[index]] = tidy(station.utilisation(throughput));
    table.add({names[index], std::to_string(station.servers), seconds_text(station.service_time),
               fmt::format("{:.1f}%", 100 * station.utilisation(throughput))});
  }
  result.document.add(table);
  result.document.say(fmt::format("{} clients get {} a second, with a mean response time of {}.",
                                  clients, figure_text(throughput), seconds_text(response)));
  return result;
}

}  // namespace loadline
