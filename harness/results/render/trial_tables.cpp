#include <fmt/core.h>

#include "harness/results/render/phrases.hpp"
#include "harness/results/render/trial_pages.hpp"

namespace loadline {
namespace {

/// In a unit as the report names it.
std::string text_in_unit(const Json& owner, std::string_view path) {
  const std::string unit = text_in(owner, "unit");
  const double value = number_in(owner, path);
  if (unit == "bits_per_s") return describe_figure(value, LL_UNIT_BIT_RATE);
  return figure_text(value, unit == "us"      ? Measure::kTime
                            : unit == "share" ? Measure::kShare
                            : unit == "bytes" ? Measure::kBytes
                                              : Measure::kNumber);
}

std::string count_in(const Json& json, std::string_view path) {
  return figure_text(number_in(json, path), Measure::kNumber);
}
std::string share_in(const Json& json, std::string_view path) {
  return field(json, path).is_number() ? fmt::format("{:.1f}%", 100 * number_in(json, path)) : "-";
}

void add_verdict(const Json& trial, Document& page) {
  page.say(fmt::format("Verdict: {}, with {} successes a second over {}.",
                       text_in(trial, "verdict"), count_in(trial, "throughput_per_s"),
                       figure_text(number_in(trial, "duration_s") * 1e6, Measure::kTime)));
  for (const char* remarks : {"reasons", "warnings"}) {
    for (const Json& remark : field(trial, remarks)) page.say(text_in(remark), true);
  }
  if (trial.contains("bottleneck")) page.say(text_in(trial, "bottleneck/summary"));
  if (field(trial, "steadiness/steady") == false) {
    page.say(unsteady_sentence(number_in(trial, "steadiness/throughput_change/value"),
                               number_in(trial, "steadiness/latency_change/value")),
             true);
  }
  if (const Json& law = field(trial, "law"); law.is_object()) {
    page.say(
        fmt::format("The interactive law {}: it gives a response time of {}, and {} was measured.",
                    law.at("holds") == true ? "holds" : "does not hold",
                    figure_text(number_in(law, "predicted_us"), Measure::kTime),
                    figure_text(number_in(law, "measured_us"), Measure::kTime)),
        law.at("holds") != true);
  }
  Grid rules{"lrrl", {{"QoS", "measured", "95% interval", ""}}};
  for (const Json& rule : field(trial, "qos")) {
    rules.rows.push_back(
        {text_in(rule, "rule"), text_in_unit(rule, "observed/value"),
         text_in_unit(rule, "observed/low") + " to " + text_in_unit(rule, "observed/high"),
         rule.at("met") == true ? "met" : "missed"});
  }
  if (rules.rows.size() > 1) page.add(rules);
}

void add_operations(const Json& trial, Document& page) {
  const bool has_mix = std::ranges::any_of(trial.at("operations"), [](const Json& each) {
    return field(each, "target_share").is_number();
  });
  Grid grid{
      "l" + std::string(12, 'r'),
      {{"operation", "ok", "errors", "timeouts", "unsent", "mean", "p50", "p95", "p99", "max"}}};
  if (has_mix) grid.rows[0].insert(grid.rows[0].end(), {"share", "target", "violations"});
  bool has_thin_figures = false;
  const auto add = [&](const std::string& name, const Json& operation) {
    std::vector<std::string>& row = grid.rows.emplace_back(std::vector{name});
    for (const char* count : {"ok", "errors", "timeouts", "unsent"})
      row.push_back(count_in(operation, count));
    for (const std::string figure : {"mean", "p50", "p95", "p99", "max"}) {
      const double value = number_in(operation, "latency_us/" + figure);
      const bool is_thin =
          !std::isnan(value) &&
          std::ranges::count(field(operation, "too_few_samples"), Json(figure)) > 0;
      has_thin_figures = has_thin_figures || is_thin;
      row.push_back(figure_text(value, Measure::kTime) + (is_thin ? "?" : ""));
    }
    if (has_mix)
      row.insert(row.end(), {share_in(operation, "share"), share_in(operation, "target_share"),
                             count_in(operation, "violations")});
  };
  for (const auto& [name, operation] : trial.at("operations").items()) add(name, operation);
  if (trial.at("operations").size() > 1) add("total", trial.at("total"));
  page.add(grid);
  if (has_thin_figures) page.say("? too few samples");
  Grid causes{"rl", {{"errors", "cause"}}};
  for (const auto& [cause, count] : field(trial, "total/error_causes").items())
    causes.rows.push_back({count_in(count, ""), cause});
  if (causes.rows.size() > 1) page.add(causes);
}

void add_plugins_figures(const Json& trial, Document& page) {
  Grid metrics{"lrrrrr", {{"metric", "samples", "mean", "p50", "p95", "max"}}};
  for (const auto& [name, metric] : field(trial, "metrics").items()) {
    if (number_in(metric, "samples") == 0) continue;
    metrics.rows.push_back({name, count_in(metric, "samples"), text_in_unit(metric, "mean"),
                            text_in_unit(metric, "p50"), text_in_unit(metric, "p95"),
                            text_in_unit(metric, "max")});
  }
  if (metrics.rows.size() > 1) page.add(metrics);
  Grid counters{"lr", {{"counter", ""}}};
  for (const auto& [name, count] : field(trial, "counters").items()) {
    if (count != 0) counters.rows.push_back({name, count_in(count, "")});
  }
  if (counters.rows.size() > 1) page.add(counters);
}

void add_ranks(const Json& trial, Document& page) {
  Grid grid{"rllrrrrrrr",
            {{"rank", "host", "role", "clients", "scheduled", "ok", "p50", "p99", "send lag p99",
              "busy"}}};
  for (const Json& rank : field(trial, "ranks")) {
    const auto time = [&](const char* path) {
      return figure_text(number_in(rank, path), Measure::kTime);
    };
    grid.rows.push_back({count_in(rank, "rank"), text_in(rank, "host_name"), text_in(rank, "role"),
                         count_in(rank, "clients"), count_in(rank, "scheduled"),
                         count_in(rank, "ok"), time("latency_us/p50"), time("latency_us/p99"),
                         time("send_lag_us/p99"), share_in(rank, "busiest_worker")});
  }
  if (grid.rows.size() > 1) page.add(grid);
}

void add_services(const Json& owner, Grid& figures) {
  for (const auto& [name, service] : field(owner, "host/services").items()) {
    figures.rows.push_back(
        {name, "memory", figure_text(number_in(service, "memory_bytes"), Measure::kBytes)});
    for (const char* group : {"hardware", "figures"}) {
      for (const auto& [figure, value] : field(service, group).items())
        figures.rows.push_back({name, figure, count_in(value, "")});
    }
  }
}

void add_machine(const Json& trial, Document& page) {
  Grid resources{"lrl", {{"resource", "utilisation", "evidence"}}};
  for (const Json& each : field(trial, "bottleneck/candidates")) {
    resources.rows.push_back(
        {text_in(each, "name"), share_in(each, "utilisation"), text_in(each, "evidence")});
  }
  if (resources.rows.size() > 1) page.add(resources);
  Grid figures{"llr", {{"service", "figure", ""}}};
  add_services(trial, figures);
  for (const Json& rank : field(trial, "ranks")) add_services(rank, figures);
  if (figures.rows.size() > 1) page.add(figures);
  if (trial.contains("host")) page.say(text_in(trial, "host/hardware_counters"));
}

}  // namespace

Document trial_tables(const Json& trial) {
  Document page;
  add_verdict(trial, page);
  add_operations(trial, page);
  add_plugins_figures(trial, page);
  add_ranks(trial, page);
  add_machine(trial, page);
  return page;
}

}  // namespace loadline
