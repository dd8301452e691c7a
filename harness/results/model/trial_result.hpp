#pragma once

#include <nlohmann/json.hpp>

#include "core/load/trial_runner.hpp"
#include "core/search/search_step.hpp"
#include "harness/results/model/figures.hpp"

// One trial's result, live or stored. docs/report.schema.json describes each field.

namespace loadline {

/// For what has no fixed shape: a spec, a sweep's levels, an analysis.
using Json = nlohmann::ordered_json;

/// In the order in which the plugin declared them.
template <class Value>
using ByName = std::vector<std::pair<std::string, Value>>;

/// In the order of ll_unit.
enum class Unit : std::uint8_t { kNumber, kMicroseconds, kBytes, kBitsPerSecond, kShare };
LOADLINE_NAMES(Unit, "number", "us", "bytes", "bits_per_s", "share")

LOADLINE_FIELDS(Finding, code, effect, text, advice)

struct Load {
  std::optional<double> rate;  ///< Nothing for a closed loop.
  std::uint64_t clients = 0;
  std::optional<double> nominal_rate;  ///< What was set, if the plugin times the arrivals.

  std::optional<double> scale{};  ///< In a search by scale: the multiple of the spec's load.
  std::string text{};             ///< In words, where stages or scenarios make one figure too few.

  /// What a search varies.
  [[nodiscard]] double amount() const {
    return scale.value_or(rate.value_or(static_cast<double>(clients)));
  }
};
LOADLINE_FIELDS(Load, rate, clients, nominal_rate, scale_, text_)

struct Requests {
  Counts counts;
  Spread latency_us;
  Spread service_time_us;
  Spread net_latency_us;
  std::vector<std::string> too_few_samples;  ///< The names of such percentiles.
  ByName<std::uint64_t> error_causes;
};
LOADLINE_FIELDS(Requests, flat_counts, latency_us, service_time_us, net_latency_us, too_few_samples,
                error_causes)

/// One request of an operation, or one phase of all requests.
struct SpanResult {
  Counts counts;
  Spread time_us;
  std::vector<std::int64_t> histogram;  ///< Of a phase, as Histogram::runs gives it.
};
LOADLINE_FIELDS(SpanResult, flat_counts, time_us, histogram_)

struct OperationResult {
  Requests requests;
  std::vector<std::int64_t> latency_histogram;  ///< As Histogram::runs gives it.
  double share = kUnknown;                      ///< These two are among the operations of a mix.
  double target_share = kUnknown;
  double limit_us = kUnknown;
  std::optional<std::uint64_t> violations;
  std::map<std::string, std::uint64_t> counters;  ///< Those named FIGURE.OPERATION, by figure.
  ByName<SpanResult> named_requests{};
};
LOADLINE_FIELDS(OperationResult, flat_requests, latency_histogram, share, target_share, limit_us,
                violations, counters, named_requests_)

struct QosResult {
  std::string rule;
  bool met = false;
  bool net_met = false;
  bool too_close = false;
  Unit unit = Unit::kNumber;
  double limit = kUnknown;
  Estimate observed;
  double net_observed = kUnknown;
  std::optional<Estimate> share_within_limit;
  std::uint64_t samples = 0;
  bool enough_samples = false;
};
LOADLINE_FIELDS(QosResult, rule, met, net_met, too_close, unit, limit, observed, net_observed,
                share_within_limit, samples, enough_samples)

struct MetricResult {
  Unit unit = Unit::kNumber;
  std::uint64_t samples = 0;
  Spread values;
  std::optional<Better> better{};
  std::optional<Estimate> mean_estimate{};
  std::vector<double> timeline{};  ///< Its mean in each interval of the trial's timeline.
};
LOADLINE_FIELDS(MetricResult, unit, samples, flat_values, better_, mean_estimate_, timeline_)

struct StageResult {
  double start_s = 0;  ///< From the window's.
  double duration_s = 0;
  double throughput_per_s = 0;
  Requests requests;
  ByName<Requests> operations;
  ByName<std::uint64_t> counters;
  ByName<MetricResult> metrics;
};
LOADLINE_FIELDS(StageResult, start_s, duration_s, throughput_per_s, flat_requests, operations,
                counters, metrics)

struct EventResult {
  std::string text;
  double at_s = 0;  ///< When it was carried out, from the window's start.
};
LOADLINE_FIELDS(EventResult, text, at_s)

struct RecoveryResult {
  std::string after;
  double at_s = 0;
  double seconds = kUnknown;  ///< Unknown if the server was not seen to get well.
};
LOADLINE_FIELDS(RecoveryResult, after, at_s, seconds)

struct Connections {
  std::uint64_t lost = 0;
  std::uint64_t failed_attempts = 0;
  double outage_s = 0;
};
LOADLINE_FIELDS(Connections, lost, failed_attempts, outage_s)

struct WorkerResult {
  std::optional<int> cpu;
  double cpu_s = kUnknown;
  double busy_s = kUnknown;
  double stalled_s = kUnknown;
  double own_wait_share = kUnknown;
};
LOADLINE_FIELDS(WorkerResult, cpu, cpu_s, busy_s, stalled_s, own_wait_share)

struct GeneratorResult {
  double cpu_s = 0;
  std::uint64_t workers = 0;
  Spread send_lag_us;
  Spread read_lag_us;
  std::uint64_t dropped = 0;
  std::uint64_t receive_drops = 0;
  std::vector<WorkerResult> each_worker;
};
LOADLINE_FIELDS(GeneratorResult, cpu_s, workers, send_lag_us, read_lag_us, dropped, receive_drops,
                each_worker)

struct Estimates {
  Estimate throughput_per_s;
  Estimate mean_us;
  Estimate p50_us;
  Estimate p95_us;
  Estimate p99_us;
};
LOADLINE_FIELDS(Estimates, throughput_per_s, mean_us, p50_us, p95_us, p99_us)

/// A metric's mean in the first third of the window, and in the last.
struct MovingMetric {
  double first = kUnknown;
  double last = kUnknown;
};
LOADLINE_FIELDS(MovingMetric, first, last)

/// Changes are shares, from the first third of the window to the last.
struct SteadinessResult {
  std::optional<bool> steady;  ///< Nothing if it cannot be told.
  Estimate throughput_change;
  Estimate latency_change;
  ByName<MovingMetric> moving_metrics{};  ///< Shares, such as a hit ratio, that have not settled.
};
LOADLINE_FIELDS(SteadinessResult, steady, throughput_change, latency_change, moving_metrics_)

/// The interactive law beside the measurement.
struct LawResult {
  double clients = kUnknown;
  double cycles_per_s = kUnknown;
  double think_time_us = kUnknown;
  double predicted_us = kUnknown;
  double measured_us = kUnknown;
  double gap = kUnknown;
  std::optional<bool> holds;
};
LOADLINE_FIELDS(LawResult, clients, cycles_per_s, think_time_us, predicted_us, measured_us, gap,
                holds)

/// Each list has a value for each interval of the trial's timeline.
struct ServerTimeline {
  std::vector<std::uint64_t> ok;
  std::vector<std::uint64_t> failed;
  std::vector<double> mean_us;  ///< The service time of those that were ok.

  [[nodiscard]] bool empty() const { return ok.empty(); }
};
LOADLINE_FIELDS(ServerTimeline, ok, failed, mean_us)

struct ServerResult {
  std::string name;
  Counts counts;
  Spread service_time_us;
  ByName<ByName<Json>> figures;  ///< What it says of itself, by group: whole numbers, or not.
  ServerTimeline timeline{};
};
LOADLINE_FIELDS(ServerResult, name, flat_counts, service_time_us, figures, timeline_)

struct TimelineResult {
  double start_s = kUnknown;
  double duration_s = kUnknown;
  double throughput_per_s = kUnknown;
  Counts counts;
  double outstanding = kUnknown;
  double mean_us = kUnknown;
  double p50_us = kUnknown;
  double p95_us = kUnknown;
  double p99_us = kUnknown;
  double max_us = kUnknown;
  double max_send_lag_us = kUnknown;
  std::optional<HostFigures> host;
};
LOADLINE_FIELDS(TimelineResult, start_s, duration_s, throughput_per_s, flat_counts, outstanding,
                mean_us, p50_us, p95_us, p99_us, max_us, max_send_lag_us, host_)

/// What a search took from a trial beyond its verdict and findings, so that it can be resumed.
struct SearchRecord {
  double load = 0;  ///< As it was asked for.
  bool too_close = false;
  bool very_close = false;
  bool overloaded = false;
  Nanos took_ns = 0;
  Nanos window_ns = 0;  ///< These two are as in SearchStep.
  Nanos rest_ns = 0;
  double served_per_s = kUnknown;  ///< These two are as in Judgement.
  double samples_needed = 0;
  std::optional<double> held_load{};  ///< In a recovery trial: between the overload and the window.
};
LOADLINE_FIELDS(SearchRecord, load, too_close, very_close, overloaded, took_ns, window_ns_,
                rest_ns_, served_per_s, samples_needed, held_load_)

struct ScenarioResult;

struct TrialResult {
  std::uint64_t number = 0;
  std::optional<SearchStep::Purpose> purpose;
  Load load;
  Verdict verdict = Verdict::kInvalid;
  std::optional<std::vector<Finding>> findings;  ///< Nothing in a result of release 0.1.0.
  std::vector<std::string> reasons;
  std::vector<std::string> warnings;
  Ending ending = Ending::kOnTime;
  double duration_s = kUnknown;
  double throughput_per_s = kUnknown;
  std::vector<QosResult> qos;
  Requests total;
  std::uint64_t waited_for_client = 0;
  Connections connections;
  GeneratorResult generator;
  ByName<OperationResult> operations;
  ByName<std::uint64_t> counters;
  ByName<MetricResult> metrics;
  ByName<SpanResult> phases;
  Estimates estimates;
  std::optional<SteadinessResult> steadiness;
  std::optional<LawResult> law;
  std::vector<ServerResult> servers;
  std::vector<TimelineResult> timeline;
  ByName<StageResult> stages;
  std::vector<EventResult> events;
  std::vector<RecoveryResult> recoveries;
  /// Each as a trial of its own. The other figures are then of all together.
  std::vector<ScenarioResult> scenarios;
  WatchedHost host;
  Bottleneck bottleneck;
  std::vector<RankResult> ranks;
  Json factors;  ///< These two are in a sweep; in `versus` they give the side and the pair.
  std::optional<std::uint64_t> repetition;
  std::optional<SearchRecord> search;

  /// Lets go of the histograms and the timelines, which are most of its memory.
  void drop_series();
  [[nodiscard]] bool has_finding(FindingCode code) const {
    return findings && std::ranges::count(*findings, code, &Finding::code) > 0;
  }
  /// Whether more clients would have been served.
  [[nodiscard]] bool is_limited_by_clients() const {
    return verdict == Verdict::kFail ? has_finding(FindingCode::kClientLimit)
                                     : is_due_to(FindingCode::kClientLimit);
  }
  /// Whether such a finding decided its verdict.
  [[nodiscard]] bool is_due_to(FindingCode code) const {
    return findings && std::ranges::any_of(*findings, [&](const Finding& each) {
             return each.code == code && each.effect != Effect::kNote;
           });
  }
};
LOADLINE_FIELDS(TrialResult, number, purpose, load, verdict, findings_, reasons, warnings, ending,
                duration_s, throughput_per_s, qos, total, waited_for_client, connections, generator,
                operations, counters, metrics, phases_, estimates_, steadiness, law, servers,
                timeline, stages_, events_, recoveries_, scenarios_, host_, bottleneck_, ranks_,
                factors_, repetition_, search_)

/// An entry as in a ByName. A std::pair cannot hold the type that holds it.
struct ScenarioResult {
  std::string first;
  TrialResult second;
};

}  // namespace loadline
