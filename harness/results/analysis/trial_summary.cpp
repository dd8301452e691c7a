#include "harness/results/analysis/trial_summary.hpp"

#include "core/base/secrets.hpp"
#include "core/base/text.hpp"
#include "harness/results/analysis/trial_checks.hpp"

namespace loadline {
namespace {

/// How many of a quantity's base unit make one of the result's.
double base_units_per(ll_unit unit) { return unit == LL_UNIT_DURATION ? kMicrosecond : 1; }

Estimate scaled(const Estimate& estimate, ll_unit unit = LL_UNIT_DURATION) {
  const double factor = base_units_per(unit);
  return {estimate.value / factor, estimate.low / factor, estimate.high / factor};
}

template <class Value>
Value& entry_named(ByName<Value>& entries, const std::string& name) {
  const auto found =
      std::ranges::find(entries, name, [](const auto& entry) { return entry.first; });
  return (found != entries.end() ? *found : entries.emplace_back(name, Value())).second;
}

Requests requests_of(const OperationMeasurements& operation) {
  Requests requests{operation.counts.reported(), spread_of(operation.latency.values),
                    spread_of(operation.service_time), spread_of(operation.net_latency)};
  for (const auto& [name, share] :
       {std::pair{"p50", 0.5}, {"p90", 0.9}, {"p95", 0.95}, {"p99", 0.99}, {"p999", 0.999}}) {
    if (!supports_percentile(operation.latency.values.count(), share))
      requests.too_few_samples.emplace_back(name);
  }
  for (const auto& [cause, count, kind, advice] : operation.causes.entries)
    entry_named(requests.error_causes, printable(cause, kMaxCauseLength)) += count;
  return requests;
}

QosResult qos_result(const RuleResult& rule) {
  return {rule.text,
          rule.met,
          rule.net_met,
          rule.too_close,
          static_cast<Unit>(rule.unit),
          rule.limit / base_units_per(rule.unit),
          scaled(rule.observed, rule.unit),
          rule.net_observed / base_units_per(rule.unit),
          rule.share_within_limit,
          rule.samples,
          rule.enough_samples};
}

void add_generator(TrialResult& result, const Measurements& measured) {
  result.connections = {measured.connections_lost, measured.connects_failed};
  result.generator = {0,
                      measured.workers.size(),
                      spread_of(measured.send_lag),
                      spread_of(measured.read_lag),
                      measured.dropped_by_generator,
                      measured.receive_drops};
  for (const WorkerUsage& worker : measured.workers) {
    result.connections.outage_s = std::max(result.connections.outage_s, to_seconds(worker.outage));
    result.generator.cpu_s += to_seconds(worker.cpu_time);
    result.generator.each_worker.push_back(
        {worker.cpu >= 0 ? std::optional(worker.cpu) : std::nullopt, to_seconds(worker.cpu_time),
         to_seconds(worker.busy), to_seconds(worker.stalled),
         worker.own_wait / (worker.own_wait + worker.other_wait)});
  }
}

void add_operations(TrialResult& result, const Workload& workload, const TrialPlan& plan,
                    const Measurements& measured) {
  const std::vector<Figures::Operation>& operations = workload.figures.operations;
  double all_weights = 0;
  double all_scheduled = 0;
  for (std::size_t id = 0; id < operations.size(); ++id) {
    all_weights += operations[id].weight;
    if (operations[id].weight > 0)
      all_scheduled += static_cast<double>(measured.operations[id].counts.scheduled);
  }
  std::map<std::string, std::map<std::string, std::uint64_t>> counters_by_group;
  for (const auto& [name, count] : result.counters) {
    if (const std::size_t dot = name.find('.'); dot != std::string::npos)
      counters_by_group[name.substr(dot + 1)][name.substr(0, dot)] = count;
  }
  for (std::uint32_t id = 0; id < operations.size(); ++id) {
    const auto& [name, weight] = operations[id];
    const OperationMeasurements& own = measured.operations[id];
    OperationResult operation{.requests = requests_of(own),
                              .latency_histogram = own.latency.values.runs(),
                              .counters = counters_by_group[name]};
    if (workload.traits.weights_are_shares && weight > 0) {
      operation.target_share = weight / all_weights;
      operation.share = static_cast<double>(own.counts.scheduled) / all_scheduled;
    }
    if (const std::optional<Violations> violations = violations_of(id, plan.qos, measured)) {
      operation.limit_us = static_cast<double>(violations->limit) / kMicrosecond;
      operation.violations = violations->count;
    }
    result.operations.emplace_back(name, std::move(operation));
  }
}

std::optional<Better> better_way(std::uint32_t metric, const Figures& figures,
                                 const TrialPlan& plan) {
  if (figures.metrics[metric].better) return figures.metrics[metric].better;
  for (const QosRule& rule : plan.qos) {
    if (rule.subject == QosRule::Subject::kMetric && rule.members.front().id == metric)
      return rule.is_floor ? Better::kHigher : Better::kLower;
  }
  return std::nullopt;
}

/// For a TrialResult or a StageResult.
template <class Result>
void add_plugin_figures(Result& result, const Figures& figures, const TrialPlan& plan,
                        const Measurements& measured) {
  for (std::uint32_t id = 0; id < figures.counters.size(); ++id) {
    if (measured.counters[id] > 0 || !figures.rare_counters.contains(id))
      result.counters.emplace_back(figures.counters[id], measured.counters[id]);
  }
  for (std::uint32_t id = 0; id < figures.metrics.size(); ++id) {
    const auto& [name, unit, declared] = figures.metrics[id];
    const Histogram& values = measured.metrics[id].values;
    result.metrics.emplace_back(
        name, MetricResult{static_cast<Unit>(unit), values.count(),
                           spread_of(values, ticks_per(unit) * base_units_per(unit)),
                           better_way(id, figures, plan),
                           scaled(estimate_metric(measured.metrics[id], unit), unit)});
  }
}

/// `value_of` each interval that the window reached.
template <class ValueOf>
auto over_timeline(const TallyTimeline& tallies, const TrialResult& result, ValueOf value_of) {
  return collect(std::span(tallies).first(std::min(tallies.size(), result.timeline.size())),
                 value_of);
}

void add_part_timelines(TrialResult& result, const Figures& figures, const Measurements& measured) {
  const auto mean_in = [](double ticks) {
    return [ticks](const Tally& each) {
      return round_to_digits(each.sum / (each.count - each.failed) / ticks, 5);
    };
  };
  for (std::size_t id = 0; id < measured.metric_timelines.size(); ++id) {
    const ll_unit unit = figures.metrics[id].unit;
    if (MetricResult& metric = result.metrics[id].second; metric.samples > 0)
      metric.timeline = over_timeline(measured.metric_timelines[id], result,
                                      mean_in(ticks_per(unit) * base_units_per(unit)));
  }
  for (std::size_t index = 0;
       index < std::min(measured.server_timelines.size(), result.servers.size()); ++index) {
    const TallyTimeline& tallies = measured.server_timelines[index];
    if (result.servers[index].counts.scheduled == 0) continue;
    result.servers[index].timeline = {
        over_timeline(tallies, result,
                      [](const Tally& each) { return std::uint64_t{each.count - each.failed}; }),
        over_timeline(tallies, result,
                      [](const Tally& each) { return std::uint64_t{each.failed}; }),
        over_timeline(tallies, result, mean_in(kMicrosecond))};
  }
}

void add_stages(TrialResult& result, const Figures& figures, const TrialPlan& plan,
                const Measurements& measured) {
  for (std::size_t index = 0; index < std::min(plan.load.stages.size(), measured.stages.size());
       ++index) {
    const Measurements& own = measured.stages[index];
    StageResult stage{to_seconds(plan.load.stages[index].start), to_seconds(own.window),
                      own.throughput(), requests_of(own.total())};
    for (std::size_t id = 0; id < figures.operations.size(); ++id)
      stage.operations.emplace_back(figures.operations[id].name, requests_of(own.operations[id]));
    add_plugin_figures(stage, figures, plan, own);
    result.stages.emplace_back(plan.load.stages[index].name, std::move(stage));
  }
}

/// Adds a scenario's figures to those of all, under names that start with its own.
template <class Value>
void add_as(const std::string& scenario, const ByName<Value>& own, ByName<Value>& all) {
  for (const auto& [name, value] : own)
    all.emplace_back(fmt::format("{}/{}", scenario, name), value);
}

void add_spans(TrialResult& result, const Figures& figures, const Measurements& measured) {
  for (std::size_t id = 0; id < figures.spans.size(); ++id) {
    const auto& [operation, name] = figures.spans[id];
    const auto& [counts, times] = measured.spans[id];
    if (operation < result.operations.size()) {
      // Its name may be a path with a secret in it. Those that come to look alike are numbered.
      auto& requests = result.operations[operation].second.named_requests;
      std::string shown = masked(name);
      if (shown != name &&
          std::ranges::count(requests, shown, [](auto& each) { return each.first; }) > 0)
        shown += " " + std::to_string(requests.size() + 1);
      requests.emplace_back(shown, SpanResult{counts, spread_of(times), {}});
    } else if (counts.scheduled > 0) {
      result.phases.emplace_back(name, SpanResult{counts, spread_of(times), times.runs()});
    }
  }
}

void add_servers(TrialResult& result, const Measurements& measured, const Inspection& inspection) {
  for (const Server& server : inspection.servers) {
    const std::size_t index = result.servers.size();
    ServerResult& own = result.servers.emplace_back(ServerResult{server.name});
    if (inspection.servers.size() == 1)
      own = {server.name, result.total.counts, result.total.service_time_us};
    if (index < measured.servers.size())
      own = {server.name, measured.servers[index].counts.reported(),
             spread_of(measured.servers[index].service_time)};
  }
  for (const auto& [server, group, name, value] : inspection.figures) {
    const bool is_whole = std::abs(value) < 0x1p53 && value == std::trunc(value);
    entry_named(entry_named(result.servers.at(server).figures, group), name) =
        is_whole ? Json(std::llround(value)) : Json(round_to_digits(value, 10));
  }
}

void add_timeline(TrialResult& result, const Measurements& measured) {
  Nanos start = 0;
  for (const TimelinePoint& point : measured.timeline) {
    if (start >= measured.window) break;
    const Nanos length = std::min(measured.timeline_interval, measured.window - start);
    const Spread latency = spread_of(point.latency);
    result.timeline.push_back(
        {to_seconds(start), to_seconds(length),
         static_cast<double>(point.completed) / to_seconds(length), point.counts.reported(),
         share_of(point.in_flight, length), latency.mean, latency.p50, latency.p95, latency.p99,
         latency.max,
         point.latency.count() > 0 ? share_of(point.longest_send_lag, kMicrosecond) : kUnknown});
    start += length;
  }
}

void add_checks(TrialResult& result, const Workload& workload, const TrialPlan& plan,
                const Measurements& measured) {
  result.estimates = {estimate_throughput(measured), scaled(estimate_mean_latency(measured)),
                      scaled(estimate_latency(measured, 0.5)),
                      scaled(estimate_latency(measured, 0.95)),
                      scaled(estimate_latency(measured, 0.99))};
  const auto law = check_law(plan, measured, workload.figures, !workload.traits.weights_are_shares);
  if (law && plan.is_flat()) result.law = law->result(static_cast<double>(measured.arrivals));
  if (result.ending == Ending::kOnTime && plan.is_flat())
    result.steadiness = check_steadiness(measured, workload.figures);
}

}  // namespace

TrialResult summarise_trial(const Workload& workload, const TrialPlan& plan,
                            const MeasuredTrial& trial, const Judgement& judgement,
                            const Inspection& inspection) {
  const Measurements& measured = trial.measurements;
  TrialResult result{.number = plan.number,
                     .load = {plan.load.rate, plan.grows() ? measured.clients : plan.load.clients},
                     .verdict = judgement.verdict,
                     .reasons = judgement.reasons(),
                     .warnings = judgement.notes(),
                     .ending = trial.ending,
                     .duration_s = to_seconds(measured.window),
                     .throughput_per_s = measured.throughput(),
                     .total = requests_of(measured.total()),
                     .waited_for_client = measured.waited_for_client};
  if (plan.load.rate && workload.times_arrivals() && measured.window > 0)
    result.load.nominal_rate = std::exchange(
        result.load.rate,
        round_to_digits(static_cast<double>(measured.arrivals) / result.duration_s, 6));
  std::ranges::transform(judgement.rules, std::back_inserter(result.qos), qos_result);
  add_generator(result, measured);
  add_plugin_figures(result, workload.figures, plan, measured);
  add_operations(result, workload, plan, measured);
  add_spans(result, workload.figures, measured);
  add_servers(result, measured, inspection);
  add_timeline(result, measured);
  add_part_timelines(result, workload.figures, measured);
  add_stages(result, workload.figures, plan, measured);
  for (const auto& [change, time, has_ended] : judgement.recoveries)
    result.recoveries.push_back(
        {change.text, to_seconds(change.at), has_ended ? to_seconds(time) : kUnknown});
  add_checks(result, workload, plan, measured);
  std::vector<Finding>& findings = result.findings.emplace(judgement.findings);
  for (Finding& each : findings) each.text = masked(each.text);
  if (const std::optional<Finding> unsteady = unsteady_finding(result))
    findings.push_back(*unsteady);
  return result;
}

TrialResult summarise_scenarios(std::vector<ScenarioOutcome> scenarios, const MeasuredTrial& all,
                                const Judgement& judgement) {
  const TrialPlan& first = scenarios.front().plan;
  Workload workload;
  // Neither steadiness nor the interactive law holds for a mixture.
  TrialPlan plan{.load = {.stages = first.load.stages}, .number = first.number};
  plan.load.shape.add(first.load.duration, 1, 1);
  for (const ScenarioOutcome& each : scenarios) {
    for (const Figures::Operation& operation : each.figures.operations)
      workload.figures.operations.push_back({each.name + "/" + operation.name});
    if (each.plan.load.stages != first.load.stages) plan.load.stages.clear();
  }
  TrialResult result = summarise_trial(workload, plan, all, judgement, Inspection({}));
  for (ScenarioOutcome& each : scenarios) {
    add_as(each.name, each.result.counters, result.counters);
    add_as(each.name, each.result.metrics, result.metrics);
    for (std::size_t index = 0; index < result.stages.size(); ++index) {
      const StageResult& own = each.result.stages.at(index).second;
      add_as(each.name, own.counters, result.stages[index].second.counters);
      add_as(each.name, own.metrics, result.stages[index].second.metrics);
    }
    result.servers.insert(result.servers.end(), each.result.servers.begin(),
                          each.result.servers.end());
    result.scenarios.emplace_back(each.name, std::move(each.result));
  }
  return result;
}

void add_host_timeline(TrialResult& result, const std::vector<HostSpan>& spans) {
  auto span = spans.begin();
  for (TimelineResult& point : result.timeline) {
    while (span != spans.end() && span->start_s + span->duration_s <= point.start_s + 1e-9) ++span;
    if (span != spans.end()) point.host = span->host;
  }
}

}  // namespace loadline
