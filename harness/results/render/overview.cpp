#include <fmt/core.h>

#include <cmath>

#include "harness/results/analysis/report_analyses.hpp"
#include "harness/results/render/trial_pages.hpp"

namespace loadline {
namespace {

Chart::Axis load_axis(const StoredReport& report) {
  const bool is_open = !field(report.trials[0], "load/rate").is_null();
  const auto [lightest, heaviest] = std::ranges::minmax_element(report.trials, {}, load_of);
  return {is_open ? "load, " + report.head.value("arrival_name", "req") + "/s" : "clients",
          Measure::kNumber, load_of(*heaviest) >= 8 * load_of(*lightest)};
}

/// Each trial as a dot of its verdict, joined in the order in which they ran.
template <class PointOf>
Chart search_chart(const StoredReport& report, const std::string& title, const Chart::Axis& y,
                   PointOf point_of) {
  Chart chart{title, load_axis(report), y};
  chart.series_named("the search's path", "path");
  for (std::size_t index = 0; index < report.trials.size(); ++index) {
    const Json& trial = report.trials[index];
    const Estimate estimate = point_of(trial);
    const std::string verdict = text_in(trial, "verdict");
    chart.series.front().points.push_back({load_of(trial), estimate.value});
    chart
        .series_named(verdict, verdict == "pass" || verdict == "fail" ? verdict.c_str() : "invalid")
        .points.push_back({load_of(trial), estimate.value, estimate.low, estimate.high,
                           fmt::format("trial {}, {}", index + 1, text_in(trial, "purpose"))});
  }
  if (field(report.head, "peak/value").is_number()) {
    chart.marks.push_back({field(report.head, "peak/outcome") == "found" ? "peak" : "heaviest pass",
                           number_in(report.head, "peak/value"), true});
  }
  return chart;
}

void add_search_charts(const StoredReport& report, Document& page) {
  const Json& rules = field(report.trials[0], "qos");
  bool shows_latency = false;
  for (std::size_t index = 0; index < rules.size(); ++index) {
    const std::string unit = text_in(rules[index], "unit");
    const Measure measure = unit == "us"      ? Measure::kTime
                            : unit == "share" ? Measure::kShare
                                              : Measure::kNumber;
    shows_latency = shows_latency || unit == "us";
    Chart chart = search_chart(
        report, text_in(rules[index], "rule"), {"measured", measure, unit == "us"},
        [&](const Json& trial) { return estimate_in(trial.at("qos").at(index), "observed"); });
    chart.marks.push_back({"QoS limit", number_in(rules[index], "limit")});
    page.add(chart);
  }
  if (!shows_latency) {
    page.add(search_chart(report, "Latency, 95th percentile", {"latency", Measure::kTime, true},
                          [](const Json& trial) {
                            return Estimate{.value = number_in(trial, "total/latency_us/p95")};
                          }));
  }
  page.add(search_chart(
      report, "Throughput", {"successes a second", Measure::kNumber, load_axis(report).is_log},
      [](const Json& trial) { return Estimate{.value = number_in(trial, "throughput_per_s")}; }));
}

void add_search(const StoredReport& report, Document& page) {
  if (field(report.head, "peak/stop_reason").is_string())
    page.say(text_in(report.head, "peak/stop_reason"), true);
  if (report.trials.empty()) return;
  const Json* first_miss = nullptr;
  Grid grid{"rlrlrr", {{"trial", "purpose", "load", "verdict", "ok/s", "p95"}}};
  for (const Json& trial : report.trials) {
    grid.rows.push_back({std::to_string(grid.rows.size()), text_in(trial, "purpose"),
                         report.load_text(trial), text_in(trial, "verdict"),
                         figure_text(number_in(trial, "throughput_per_s"), Measure::kNumber),
                         figure_text(number_in(trial, "total/latency_us/p95"), Measure::kTime)});
    const bool is_above = !(load_of(trial) <= number_in(report.head, "peak/value"));
    if (is_above && trial.contains("bottleneck") &&
        (first_miss == nullptr || load_of(trial) <= load_of(*first_miss)))
      first_miss = &trial;
  }
  if (first_miss != nullptr)
    page.say(fmt::format("At {}: {}", report.load_text(*first_miss),
                         text_in(*first_miss, "bottleneck/summary")));
  page.add(Heading{"The search"});
  add_search_charts(report, page);
  page.add(grid);
}

void add_leaves(const Json& value, const std::string& path, Grid& grid) {
  if (!value.is_object() || value.empty()) {
    grid.rows.push_back({path, text_in(value)});
    return;
  }
  for (const auto& [key, inner] : value.items())
    add_leaves(inner, path.empty() ? key : fmt::format("{}.{}", path, key), grid);
}

}  // namespace

Document overview_of(const StoredReport& report) {
  Document page;
  for (const Json& warning : field(report.head, "warnings")) page.say(text_in(warning), true);
  if (report.kind() == "search") add_search(report, page);
  if (report.kind() == "sweep") page.add(analyse_sweep(report).document);
  return page;
}

Document provenance_of(const StoredReport& report) {
  Document page;
  for (const char* part : {"spec", "environment"}) {
    Grid grid{"ll", {{part, ""}}};
    add_leaves(field(report.head, part), "", grid);
    page.add(grid);
  }
  return page;
}

}  // namespace loadline
