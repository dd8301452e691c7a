#include "core/stats/measurements.hpp"

#include <algorithm>
#include <type_traits>
#include <utility>

#include "loadline/sdk/characters.hpp"

namespace loadline {
namespace {

/// Runs of over two hours get wider intervals, which bounds the timeline at 15 MB a worker.
constexpr Nanos kMaxTimelinePoints = 7200;
constexpr std::size_t kMaxCauses = 32;

Nanos divide_up(Nanos amount, Nanos part) { return (amount + part - 1) / part; }

template <class Items>
void merge_each(Items& items, const Items& others) {
  const std::size_t common = std::min(items.size(), others.size());
  for (std::size_t index = 0; index < common; ++index) items[index].merge(others[index]);
  items.insert(items.end(), others.begin() + static_cast<std::ptrdiff_t>(common), others.end());
}

void merge_timelines(std::vector<TallyTimeline>& timelines,
                     const std::vector<TallyTimeline>& others) {
  timelines.resize(std::max(timelines.size(), others.size()));
  for (std::size_t index = 0; index < others.size(); ++index)
    merge_each(timelines[index], others[index]);
}

template <class Numbers>
void add_each(Numbers& numbers, const Numbers& others) {
  for (std::size_t index = 0; index < numbers.size(); ++index) numbers[index] += others[index];
}

/// The first half of the items gets the sums, and the rest is emptied.
template <class Items>
void join_in_pairs(Items& items) {
  for (std::size_t index = 1; index < items.size(); ++index) {
    auto item = std::exchange(items[index], {});
    if constexpr (std::is_arithmetic_v<decltype(item)>) {
      items[index / 2] += item;
    } else if (index % 2 == 0) {
      items[index / 2] = std::move(item);
    } else {
      items[index / 2].merge(item);
    }
  }
}

}  // namespace

void Counts::merge(const Counts& other) {
  scheduled += other.scheduled;
  ok += other.ok;
  errors += other.errors;
  timeouts += other.timeouts;
  unsent += other.unsent;
  unfinished += other.unfinished;
}

const Series::ThresholdCounts& Series::counts_below(std::int64_t threshold) const {
  return *std::ranges::find(thresholds, threshold, &ThresholdCounts::threshold);
}

void Series::Batch::merge(const Batch& other) {
  count += other.count;
  ok += other.ok;
  net_ok += other.net_ok;
  sum += other.sum;
  net_sum += other.net_sum;
  values.merge(other.values);
}

void Series::merge(const Series& other) {
  values.merge(other.values);
  for (std::size_t index = 0; index < kBatches; ++index) batches[index].merge(other.batches[index]);
  for (ThresholdCounts& own : thresholds) {
    add_each(own.below, other.counts_below(own.threshold).below);
    add_each(own.net_below, other.counts_below(own.threshold).net_below);
  }
}

Nanos timeline_interval_for(Nanos window) {
  return divide_up(window, kMaxTimelinePoints * kSecond) * kSecond;
}

void ErrorCauses::add(const ErrorCause& error, std::uint64_t count) {
  const std::string_view cause = sdk::start_of(error.text, kMaxCauseLength);
  auto found = std::ranges::find(entries, cause, &Entry::cause);
  if (found == entries.end() && entries.size() > kMaxCauses) --found;
  if (found != entries.end()) {
    found->count += count;
  } else if (entries.size() < kMaxCauses) {
    const std::string_view advice = error.note.advice != nullptr ? error.note.advice : "";
    entries.push_back({std::string(cause), count, error.note.kind,
                       std::string(sdk::start_of(advice, kMaxCauseLength))});
  } else {
    entries.push_back({"other causes", count, error.note.kind});
  }
}

void ErrorCauses::merge(const ErrorCauses& other) {
  for (const Entry& entry : other.entries)
    add({entry.cause, {entry.kind, entry.advice.c_str()}}, entry.count);
}

void OperationMeasurements::merge(const OperationMeasurements& other) {
  counts.merge(other.counts);
  latency.merge(other.latency);
  net_latency.merge(other.net_latency);
  service_time.merge(other.service_time);
  causes.merge(other.causes);
}

void PartMeasurements::merge(const PartMeasurements& other) {
  counts.merge(other.counts);
  service_time.merge(other.service_time);
}

void TimelinePoint::merge(const TimelinePoint& other) {
  counts.merge(other.counts);
  completed += other.completed;
  in_flight += other.in_flight;
  longest_send_lag = std::max(longest_send_lag, other.longest_send_lag);
  latency.merge(other.latency);
}

void Tally::merge(const Tally& other) {
  count += other.count;
  failed += other.failed;
  sum += other.sum;
}

std::string WorkerUsage::name() const {
  return "worker " + std::to_string(index) + (rank.empty() ? "" : " on " + rank);
}

Measurements::Measurements(const Figures& figures, const std::vector<QosRule>& rules,
                           Nanos planned_window, Nanos interval)
    : window(planned_window),
      batch_span(planned_window),
      timeline_interval(interval > 0 ? interval : timeline_interval_for(window)),
      operations(figures.operations.size()),
      metrics(figures.metrics.size()),
      counters(figures.counters.size()),
      net_counters(counters),
      spans(figures.spans.size()),
      timeline(static_cast<std::size_t>(divide_up(window, timeline_interval))),
      metric_timelines(std::min(metrics.size(), kMostTimelines), TallyTimeline(timeline.size())) {
  for (const QosRule& rule : rules) {
    if (!rule.compares_values()) continue;
    for (const QosRule::Member& member : rule.members) {
      Series& series = rule.subject == QosRule::Subject::kMetric ? metrics[member.id]
                                                                 : operations[member.id].latency;
      const std::int64_t threshold = rule.threshold(member);
      if (std::ranges::count(series.thresholds, threshold, &Series::ThresholdCounts::threshold) ==
          0) {
        series.thresholds.push_back({.threshold = threshold});
      }
    }
  }
}

void Measurements::reserve() {
  constexpr std::size_t kMostReservedSeries = 32;  // about 1 MB each
  for (TimelinePoint& point : timeline) point.latency.reserve();
  for (PartMeasurements& server : servers) server.service_time.reserve();
  send_lag.reserve();
  read_lag.reserve();
  pauses.reserve();
  if (operations.size() + metrics.size() > kMostReservedSeries) return;
  const auto reserve_series = [](Series& series) {
    series.values.reserve();
    for (Series::Batch& batch : series.batches) batch.values.reserve();
  };
  std::ranges::for_each(metrics, reserve_series);
  for (std::size_t index = 0; index < std::min(spans.size(), kMostReservedSeries); ++index)
    spans[index].service_time.reserve();
  for (OperationMeasurements& operation : operations) {
    reserve_series(operation.latency);
    operation.net_latency.reserve();
    operation.service_time.reserve();
  }
}

void Measurements::double_batch_span() {
  const auto join_batches = [](Series& series) {
    join_in_pairs(series.batches);
    for (Series::ThresholdCounts& counts : series.thresholds) {
      join_in_pairs(counts.below);
      join_in_pairs(counts.net_below);
    }
  };
  std::ranges::for_each(metrics, join_batches);
  std::ranges::for_each(operations, join_batches, &OperationMeasurements::latency);
  batch_span *= 2;
}

void Measurements::double_timeline_interval() {
  join_in_pairs(timeline);
  for (TallyTimeline& each : server_timelines) join_in_pairs(each);
  for (TallyTimeline& each : metric_timelines) join_in_pairs(each);
  timeline_interval *= 2;
}

void Measurements::extend_timeline(Nanos time) {
  while (time / timeline_interval >= kMaxTimelinePoints) double_timeline_interval();
  const auto points = static_cast<std::size_t>(time / timeline_interval + 1);
  if (points <= timeline.size()) return;
  timeline.resize(points);
  for (TallyTimeline& each : server_timelines) each.resize(points);
  for (TallyTimeline& each : metric_timelines) each.resize(points);
}

std::size_t Measurements::whole_batches() const {
  const double filled = share_of(due_span > 0 ? due_span : window, batch_span);
  return std::min(kBatches, static_cast<std::size_t>(filled * kBatches + 1e-6));
}

bool Measurements::has_bad_input() const {
  return std::ranges::count(faults, Fault::Kind::kBadInput, &Fault::kind) > 0;
}

void Measurements::add_fault(const Fault& fault) {
  if (faults.size() < kMaxCauses && std::ranges::find(faults, fault) == faults.end()) {
    faults.push_back(fault);
  }
}

// With a count, each worker's window has a length of its own, and the longest sets the scales.
void Measurements::merge(const Measurements& other) {
  if (due_span == 0 && other.due_span == 0) {
    merge_aligned(other);
    return;
  }
  const auto align = [](Measurements& finer, const Measurements& with) {
    while (finer.batch_span < with.batch_span) finer.double_batch_span();
    while (finer.timeline_interval < with.timeline_interval) finer.double_timeline_interval();
  };
  Measurements added = other;
  align(added, *this);
  align(*this, added);
  merge_aligned(added);
}

void Measurements::merge_aligned(const Measurements& other) {
  merge_each(operations, other.operations);
  merge_each(metrics, other.metrics);
  add_each(counters, other.counters);
  add_each(net_counters, other.net_counters);
  plugin_gives_net = plugin_gives_net || other.plugin_gives_net;
  merge_each(servers, other.servers);
  merge_each(spans, other.spans);
  merge_timelines(server_timelines, other.server_timelines);
  merge_timelines(metric_timelines, other.metric_timelines);
  merge_each(health, other.health);
  health_interval = std::max(health_interval, other.health_interval);
  merge_each(stages, other.stages);
  add_totals(other);
}

void Measurements::join(const Measurements& other) {
  operations.insert(operations.end(), other.operations.begin(), other.operations.end());
  // The rules were each workload's own.
  for (OperationMeasurements& operation : operations) operation.latency.thresholds.clear();
  timeline_interval = other.timeline_interval;
  stages.resize(std::max(stages.size(), other.stages.size()));
  for (std::size_t index = 0; index < other.stages.size(); ++index)
    stages[index].join(other.stages[index]);
  add_totals(other);
}

void Measurements::add_totals(const Measurements& other) {
  window = std::max(window, other.window);
  batch_span = std::max(batch_span, other.batch_span);
  due_span = std::max(due_span, other.due_span);
  merge_each(timeline, other.timeline);
  send_lag.merge(other.send_lag);
  read_lag.merge(other.read_lag);
  pauses.merge(other.pauses);
  client_counts.served += other.client_counts.served;
  client_counts.starved_by_timeouts += other.client_counts.starved_by_timeouts;
  client_counts.starved_by_late_answers += other.client_counts.starved_by_late_answers;
  workers.insert(workers.end(), other.workers.begin(), other.workers.end());
  completed += other.completed;
  waited_for_client += other.waited_for_client;
  dropped_by_generator += other.dropped_by_generator;
  timeout = std::max(timeout, other.timeout);
  cut_off += other.cut_off;
  arrivals += other.arrivals;
  clients += other.clients;
  receive_drops += other.receive_drops;

  connections_opened += other.connections_opened;
  connections_lost += other.connections_lost;
  connects_failed += other.connects_failed;
  unanswered += other.unanswered;
  for (const Fault& fault : other.faults) add_fault(fault);
}

Counts Measurements::total_counts() const {
  Counts counts;
  for (const OperationMeasurements& operation : operations) counts.merge(operation.counts);
  return counts;
}

OperationMeasurements Measurements::total() const {
  OperationMeasurements all;
  for (const OperationMeasurements& operation : operations) all.merge(operation);
  return all;
}

double Measurements::throughput() const {
  return window > 0 ? static_cast<double>(completed) / to_seconds(window) : 0;
}

}  // namespace loadline
