#include "harness/results/analysis/trial_summary.hpp"

#include <array>
#include <utility>

#include "core/base/quantity.hpp"
#include "core/base/text.hpp"
#include "harness/results/analysis/host_json.hpp"
#include "harness/results/analysis/standings.hpp"
#include "harness/results/analysis/trial_checks.hpp"

namespace loadline {
namespace {

/// The report's unit for a kind of quantity, and how many of the base unit make one.
std::pair<const char*, double> report_unit(ll_unit unit) {
  constexpr std::array kNames{"number", "us", "bytes", "bits_per_s", "share"};
  return {kNames.at(unit), unit == LL_UNIT_DURATION ? kMicrosecond : 1};
}

Json distribution_json(const Spread& values, ll_unit unit = LL_UNIT_DURATION) {
  const double ticks = ticks_per(unit) * report_unit(unit).second;
  const auto figure = [&](auto value) {
    return values.samples > 0 ? Json(tidy(static_cast<double>(value) / ticks)) : Json();
  };
  Json json{{"mean", figure(values.mean)}};
  for (std::size_t index = 0; index < kPercentiles.size(); ++index)
    json[kPercentiles.at(index).first] = figure(values.percentiles.at(index));
  json["max"] = figure(values.max);
  return json;
}

Json distribution_json(const Histogram& values, ll_unit unit = LL_UNIT_DURATION) {
  return distribution_json(spread_of(values), unit);
}

Json thin_percentiles(const Histogram& values) {
  Json names = Json::array();
  for (const auto& [name, share] : kPercentiles) {
    if (!supports_percentile(values.count(), share)) names.push_back(name);
  }
  return names;
}

Json counts_json(const Counts& counts) {
  return {{"scheduled", counts.scheduled},
          {"ok", counts.ok},
          {"errors", counts.errors},
          {"timeouts", counts.timeouts},
          {"unsent", counts.unsent}};
}

Json operation_json(const OperationMeasurements& operation) {
  Json json = counts_json(operation.counts);
  json["latency_us"] = distribution_json(operation.latency.values);
  json["service_time_us"] = distribution_json(operation.service_time);
  json["net_latency_us"] = distribution_json(operation.net_latency);
  json["too_few_samples"] = thin_percentiles(operation.latency.values);
  Json causes = Json::object();
  for (const ErrorCauses::Entry& entry : operation.causes.entries) {
    const std::string cause = printable(entry.cause, entry.cause.size());
    causes[cause] = causes.value(cause, std::uint64_t{0}) + entry.count;
  }
  json["error_causes"] = causes;
  return json;
}

Json rule_json(const RuleResult& rule) {
  const auto [unit, per_unit] = report_unit(rule.unit);
  return {{"rule", rule.text},
          {"met", rule.met},
          {"net_met", rule.net_met},
          {"too_close", rule.too_close},
          {"unit", unit},
          {"limit", tidy(rule.limit / per_unit)},
          {"observed", estimate_json(rule.observed, per_unit)},
          {"net_observed", tidy(rule.net_observed / per_unit)},
          {"share_within_limit",
           rule.share_within_limit ? estimate_json(*rule.share_within_limit, 1) : Json()},
          {"samples", rule.samples},
          {"enough_samples", rule.enough_samples}};
}

Json generator_json(const Measurements& measurements) {
  Nanos cpu_time = 0;
  Json each = Json::array();
  for (const WorkerUsage& worker : measurements.workers) {
    cpu_time += worker.cpu_time;
    each.push_back(
        {{"cpu", worker.cpu >= 0 ? Json(worker.cpu) : Json()},
         {"cpu_s", to_seconds(worker.cpu_time)},
         {"busy_s", to_seconds(worker.busy)},
         {"stalled_s", to_seconds(worker.stalled)},
         {"own_wait_share", tidy(worker.own_wait / (worker.own_wait + worker.other_wait))}});
  }
  return {{"cpu_s", to_seconds(cpu_time)},
          {"workers", measurements.workers.size()},
          {"send_lag_us", distribution_json(measurements.send_lag)},
          {"read_lag_us", distribution_json(measurements.read_lag)},
          {"dropped", measurements.dropped_by_generator},
          {"receive_drops", measurements.receive_drops},
          {"each_worker", each}};
}

Json ranks_json(const std::vector<RankFigures>& ranks) {
  Json all = Json::array();
  for (const RankFigures& rank : ranks) {
    Json json{{"rank", all.size()},         {"host_name", rank.host_name},
              {"role", name_of(rank.role)}, {"workers", rank.workers},
              {"clients", rank.clients},    {"throughput_per_s", tidy(rank.throughput)}};
    json.update(counts_json(rank.counts));
    json.update({{"latency_us", distribution_json(rank.latency)},
                 {"send_lag_us", distribution_json(rank.send_lag)},
                 {"cpu_s", to_seconds(rank.cpu_time)},
                 {"busiest_worker", tidy(std::min(1.0, rank.busiest))},
                 {"clock_ahead_s", to_seconds(rank.clock_ahead)},
                 {"start_error_us", static_cast<double>(rank.start_error) / kMicrosecond},
                 {"result_bytes", rank.result_bytes}});
    add_rank_host(json, rank.host);
    all.push_back(std::move(json));
  }
  return all;
}

Json timeline_json(const Measurements& measurements) {
  Json points = Json::array();
  Nanos start = 0;
  for (const TimelinePoint& point : measurements.timeline) {
    if (start >= measurements.window) break;
    const Nanos length = std::min(measurements.timeline_interval, measurements.window - start);
    const auto micros = [&](auto nanos) {
      return point.latency.count() > 0 ? Json(tidy(static_cast<double>(nanos) / kMicrosecond))
                                       : Json();
    };
    Json& json = points.emplace_back(Json{
        {"start_s", to_seconds(start)},
        {"duration_s", to_seconds(length)},
        {"throughput_per_s", tidy(static_cast<double>(point.completed) / to_seconds(length))}});
    json.update(counts_json(point.counts));
    json.update({{"outstanding", tidy(to_seconds(point.in_flight) / to_seconds(length))},
                 {"mean_us", micros(point.latency.mean())},
                 {"p50_us", micros(point.latency.quantile(0.5))},
                 {"p95_us", micros(point.latency.quantile(0.95))},
                 {"p99_us", micros(point.latency.quantile(0.99))},
                 {"max_us", micros(point.latency.max())},
                 {"max_send_lag_us", micros(point.longest_send_lag)}});
    start += length;
  }
  return points;
}

Json servers_json(const Trial& trial, const std::vector<Server>& servers) {
  const Measurements& measurements = trial.measurements;
  Json all = Json::array();
  for (std::size_t index = 0; index < servers.size(); ++index) {
    ServerMeasurements own;
    if (servers.size() == 1) {
      const OperationMeasurements total = measurements.total();
      own = {total.counts, total.service_time};
    } else if (index < measurements.servers.size()) {
      own = measurements.servers[index];
    }
    Json& json = all.emplace_back(Json{{"name", servers[index].name}});
    json.update(counts_json(own.counts));
    json.update(
        {{"service_time_us", distribution_json(own.service_time)}, {"figures", Json::object()}});
  }
  for (const ServerFigure& figure : trial.server_figures) {
    const bool is_whole =
        std::abs(figure.value) < 0x1p53 && figure.value == std::trunc(figure.value);
    all[figure.server]["figures"][figure.group][figure.name] =
        is_whole ? Json(std::llround(figure.value)) : Json(tidy(figure.value));
  }
  return all;
}

void add_plugin_figures(Json& json, const Measurements& measurements, const Figures& figures) {
  for (const char* key : {"operations", "counters", "metrics"}) json[key] = Json::object();
  for (std::size_t id = 0; id < figures.operations.size(); ++id) {
    Json& operation = json["operations"][figures.operations[id].name];
    operation = operation_json(measurements.operations[id]);
    operation["latency_histogram"] = measurements.operations[id].latency.values.runs();
  }
  for (std::size_t id = 0; id < figures.counters.size(); ++id) {
    json["counters"][figures.counters[id]] = measurements.counters[id];
  }
  for (std::size_t id = 0; id < figures.metrics.size(); ++id) {
    const Figures::Metric& metric = figures.metrics[id];
    const Histogram& values = measurements.metrics[id].values;
    Json& entry = json["metrics"][metric.name];
    entry = {{"unit", report_unit(metric.unit).first}, {"samples", values.count()}};
    entry.update(distribution_json(values, metric.unit));
  }
}

Json drift_json(const Drift& drift) { return estimate_json(drift.change, 1); }

void add_checks(Json& json, const Trial& trial, const Workload& workload) {
  const Measurements& measured = trial.measurements;
  json["estimates"] = {{"throughput_per_s", estimate_json(estimate_throughput(measured), 1)},
                       {"mean_us", estimate_json(estimate_mean_latency(measured), kMicrosecond)},
                       {"p50_us", estimate_json(estimate_latency(measured, 0.5), kMicrosecond)},
                       {"p95_us", estimate_json(estimate_latency(measured, 0.95), kMicrosecond)},
                       {"p99_us", estimate_json(estimate_latency(measured, 0.99), kMicrosecond)}};
  json["law"] = json["steadiness"] = Json();
  if (const auto law =
          check_law(trial.plan, measured, workload.figures, !workload.traits.weights_are_shares)) {
    json["law"] = {{"clients", law->clients},
                   {"cycles_per_s", tidy(law->throughput)},
                   {"think_time_us", tidy(law->think_time * 1e6)},
                   {"predicted_us", tidy(law->predicted() * 1e6)},
                   {"measured_us", tidy(law->measured * 1e6)},
                   {"gap", tidy(law->gap())},
                   {"holds", law->holds(static_cast<double>(measured.arrivals))}};
  }
  if (const auto steadiness =
          trial.ending == Ending::kOnTime ? check_steadiness(measured) : std::nullopt) {
    json["steadiness"] = {{"steady", or_null(steadiness->is_steady())},
                          {"throughput_change", drift_json(steadiness->throughput)},
                          {"latency_change", drift_json(steadiness->latency)}};
  }
}

void add_standings(Json& operations, const Trial& trial, const Workload& workload) {
  for (const Standing& standing : standings(trial, workload)) {
    const auto share = [](std::optional<double> value) {
      return value ? Json(tidy(*value)) : Json();
    };
    const std::optional<Violations>& violations = standing.violations;
    operations[standing.name].update(
        {{"share", share(standing.share)},
         {"target_share", share(standing.target_share)},
         {"limit_us",
          violations ? Json(tidy(static_cast<double>(violations->limit) / kMicrosecond)) : Json()},
         {"violations", violations ? Json(violations->count) : Json()},
         {"counters", standing.counters}});
  }
}

}  // namespace

Json trial_json(const Trial& trial, const Workload& workload, const std::vector<Server>& servers) {
  const Measurements& measurements = trial.measurements;
  const LoadPlan& load = trial.plan.load;
  constexpr std::array kEndings{"on_time", "cut_short", "stopped"};
  Nanos outage = 0;
  for (const WorkerUsage& worker : measurements.workers) outage = std::max(outage, worker.outage);
  Json json{{"number", trial.plan.number},
            {"purpose", trial.purpose ? Json(name_of(*trial.purpose)) : Json()},
            {"load",
             {{"rate", load.rate ? Json(*load.rate) : Json()},
              {"clients", load.clients},
              {"nominal_rate", trial.nominal_rate ? Json(*trial.nominal_rate) : Json()}}},
            {"verdict", name_of(trial.judgement.verdict)},
            {"reasons", trial.judgement.reasons()},
            {"warnings", trial.judgement.notes()},
            {"ending", kEndings.at(static_cast<std::size_t>(trial.ending))},
            {"duration_s", to_seconds(measurements.window)},
            {"throughput_per_s", tidy(measurements.throughput())},
            {"qos", Json::array()},
            {"total", operation_json(measurements.total())},
            {"waited_for_client", measurements.waited_for_client},
            {"connections",
             {{"lost", measurements.connections_lost},
              {"failed_attempts", measurements.connects_failed},
              {"outage_s", to_seconds(outage)}}},
            {"generator", generator_json(measurements)}};
  for (const RuleResult& rule : trial.judgement.rules) json["qos"].push_back(rule_json(rule));
  add_plugin_figures(json, measurements, workload.figures);
  add_standings(json["operations"], trial, workload);
  add_checks(json, trial, workload);
  json["servers"] = servers_json(trial, servers);
  json["timeline"] = timeline_json(measurements);
  add_host_figures(json, trial);
  if (!trial.ranks.empty()) json["ranks"] = ranks_json(trial.ranks);
  return json;
}

}  // namespace loadline
