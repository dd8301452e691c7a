#include "core/load/recorder.hpp"

#include <algorithm>
#include <utility>
#include "core/load/detail_recorder.hpp"

namespace loadline {
namespace {

auto counter_for(Outcome outcome) {
  return std::array{&Counts::ok, &Counts::errors, &Counts::timeouts, &Counts::unsent}.at(
      static_cast<std::size_t>(outcome));
}

}  // namespace

Recorder::Recorder(const Figures& figures, const std::vector<QosRule>& rules, Nanos planned_window,
                   Nanos timeout, std::uint64_t clients, Scope scope)
    : figures_(figures),
      measurements_(figures, rules, planned_window, scope == Scope::kStage ? planned_window : 0),
      batches_per_ns_(kBatches / static_cast<double>(planned_window)),
      outage_streak_(std::max<std::uint64_t>(clients, 2)),
      usual_(figures.operations.size()),
      client_waits_(clients) {
  measurements_.workers.emplace_back();
  measurements_.timeout = timeout;
  if (scope == Scope::kWindow) measurements_.reserve();
  Nanos longest_limit = 0;
  for (const QosRule& rule : rules) {
    for (const QosRule::Member& member : rule.members) {
      if (!rule.limits_latency()) continue;
      longest_limit = std::max(longest_limit, rule.threshold(member));
      Nanos& limit = usual_[member.id].limit;
      limit = std::max(limit == kNever ? 0 : limit, rule.threshold(member));
    }
  }
  if (longest_limit > 0) shortest_silence_ = std::max(longest_limit, 100 * kMillisecond);
}

Recorder::~Recorder() = default;

void Recorder::keep_details_for(const TrialPlan& plan) {
  if (DetailRecorder::is_needed(plan)) details_ = std::make_unique<DetailRecorder>(figures_, plan);
}

Recorder* Recorder::find_stage(Nanos time) { return details_->stage_at(time); }

void Recorder::set_window(Nanos start, Nanos end) {
  start_ = start;
  end_ = std::max(start, end);
  point_start_ = kNever;
  if (details_) details_->set_window(start_, end_);
}

inline std::size_t Recorder::batch_at(Nanos time) {
  const auto batch = static_cast<Nanos>(static_cast<double>(time - start_) * batches_per_ns_);
  if (static_cast<std::size_t>(batch) < kBatches) [[likely]] {
    return static_cast<std::size_t>(batch);
  }
  return batch_beyond_span(time);
}

std::size_t Recorder::batch_beyond_span(Nanos time) {
  if (!is_open_ended_) return kBatches - 1;
  while (time - start_ >= measurements_.batch_span) measurements_.double_batch_span();
  const Nanos span = measurements_.batch_span;
  batches_per_ns_ = kBatches / static_cast<double>(span);
  return static_cast<std::size_t>(time - start_) * kBatches / static_cast<std::size_t>(span);
}

// Nearly every time falls in the same interval as the one before.
inline TimelinePoint& Recorder::point_at(Nanos time) {
  if (time < point_start_ || time >= point_end_) [[unlikely]] {
    move_to_point_at(time);
  }
  return *point_;
}

inline std::size_t Recorder::point_index_at(Nanos time) {
  const TimelinePoint* point = &point_at(time);  // first, since it may move the timeline
  return static_cast<std::size_t>(point - measurements_.timeline.data());
}

void Recorder::move_to_point_at(Nanos time) {
  if (is_open_ended_) measurements_.extend_timeline(time - start_);
  const Nanos interval = measurements_.timeline_interval;
  const Nanos last = std::ssize(measurements_.timeline) - 1;
  const Nanos index = std::min((time - start_) / interval, last);
  point_ = &measurements_.timeline[static_cast<std::size_t>(index)];
  point_start_ = start_ + index * interval;
  point_end_ = index == last && !is_open_ended_ ? kNever : point_start_ + interval;
}

bool Recorder::schedule(std::uint32_t kind, Nanos due, std::uint64_t times) {
  if (!in_window(due)) return false;
  measurements_.operations[kind].counts.scheduled += times;
  point_at(due).counts.scheduled += times;
  last_due_ = std::max(last_due_, due);
  return true;
}

void Recorder::record(const Sample& sample) {
  add_time_in_flight(sample.ended - sample.service_time, sample.ended);
  if (sample.outcome == Outcome::kOk) [[likely]] {
    record_success(sample);
  } else {
    record_failure(sample);
  }
}

inline void Recorder::add_time_in_flight(Nanos from, Nanos to) {
  from = std::max(from, start_);
  to = std::min(to, end_);
  while (from < to) {
    TimelinePoint& point = point_at(from);
    const Nanos until = std::min(to, point_end_);
    point.in_flight += until - from;
    from = until;
  }
}

inline void Recorder::record_send(const Sample& sample, TimelinePoint& point) {
  measurements_.send_lag.record(sample.send_lag);
  point.longest_send_lag = std::max(point.longest_send_lag, sample.send_lag);
  WorkerUsage& own = usage();
  ++own.requests;
  own.own_wait += static_cast<double>(sample.own_wait);
  own.other_wait += static_cast<double>(sample.other_wait);
}

/// `ok` and `net_ok` say how many of the `times` may meet a limit. Inlined, so that for a success
/// all three are constants.
[[gnu::always_inline]] inline void Recorder::record_latency(const Sample& sample,
                                                            TimelinePoint& point,
                                                            std::uint64_t times, std::uint64_t ok,
                                                            std::uint64_t net_ok) {
  OperationMeasurements& operation = measurements_.operations[sample.kind];
  const std::size_t batch_index = batch_at(sample.due);
  Series::Batch& batch = operation.latency.batches[batch_index];
  batch.count += times;
  batch.ok += ok;
  batch.net_ok += net_ok;
  batch.sum += static_cast<double>(times) * static_cast<double>(sample.latency);
  batch.net_sum += static_cast<double>(times) * static_cast<double>(sample.net_latency);
  batch.values.record_bucket_only(sample.latency, times);
  point.latency.record(sample.latency, times);
  operation.latency.values.record(sample.latency, times);
  operation.net_latency.record(sample.net_latency, times);
  for (Series::ThresholdCounts& counts_below : operation.latency.thresholds) {
    counts_below.below[batch_index] += sample.latency < counts_below.threshold ? ok : 0;
    counts_below.net_below[batch_index] += sample.net_latency < counts_below.threshold ? net_ok : 0;
  }
  if (sample.waited_for_client) measurements_.waited_for_client += times;
}

void Recorder::keep_figures_for(std::size_t servers) {
  measurements_.servers.resize(servers);
  measurements_.server_timelines.resize(std::min(servers, kMostTimelines),
                                        TallyTimeline(measurements_.timeline.size()));
  measurements_.reserve();
  server_streaks_.resize(servers);
}

void Recorder::record_part(std::uint32_t server, Outcome outcome, Nanos sent, Nanos ended,
                           bool unfinished) {
  if (server >= measurements_.servers.size()) return;
  PartMeasurements& own = measurements_.servers[server];
  ++own.counts.scheduled;
  ++(own.counts.*counter_for(outcome));
  if (unfinished) ++own.counts.unfinished;
  if (outcome != Outcome::kError) own.service_time.record(ended - sent);
  if (server < measurements_.server_timelines.size()) {
    Tally& tally = measurements_.server_timelines[server][point_index_at(std::max(sent, start_))];
    ++tally.count;
    tally.failed += outcome == Outcome::kOk ? 0 : 1;
    tally.sum += outcome == Outcome::kOk ? static_cast<double>(ended - sent) : 0;
  }
  if (outcome == Outcome::kOk) {
    servers_outage_ += end_streak(server_streaks_[server], ended);
  } else {
    server_streaks_[server].add_failure(sent, ended);
  }
}

void Recorder::record_success(const Sample& sample) {
  if (details_) [[unlikely]] {
    details_->record(sample);
  }
  Usual& usual = usual_[sample.kind];
  if (sample.service_time > PauseTracker::kShortest) [[unlikely]] {
    note_slow_answer(sample);
  }
  ++usual.answers;
  usual.time_sum += static_cast<double>(sample.service_time);
  last_success_ = sample.ended;
  ++live_.ok;
  live_.latency_sum += static_cast<double>(sample.latency);
  outage_ += end_streak(streak_, sample.ended);
  // Throughput goes by when replies came, or a backlog served after the window would inflate it.
  // No reply can come sooner than the fastest, so the span that counts starts that much later.
  fastest_reply_ = std::min(fastest_reply_, sample.ended - sample.due);
  if (in_window(sample.ended - fastest_reply_)) {
    ++measurements_.completed;
    ++point_at(sample.ended - fastest_reply_).completed;
  }
  if (!sample.counted) return;
  OperationMeasurements& operation = measurements_.operations[sample.kind];
  TimelinePoint& point = point_at(sample.due);
  if (sample.service_time < usual.limit) client_waits_[sample.client].was_served = true;
  ++operation.counts.ok;
  ++point.counts.ok;
  operation.service_time.record(sample.service_time);
  measurements_.read_lag.record(sample.read_lag);
  record_send(sample, point);
  record_latency(sample, point, 1, 1, 1);
}

void Recorder::record_failure(Sample sample) {
  live_.failed += sample.times;
  if (sample.outcome == Outcome::kTimeout) ++measurements_.unanswered;
  if (sample.outcome != Outcome::kUnsent && !sample.generator_fault && !sample.cut_off) {
    streak_.add_failure(sample.ended - sample.service_time, sample.ended);
  }
  if (sample.outcome == Outcome::kTimeout && !sample.generator_fault && !sample.unfinished) {
    client_waits_[sample.client].for_timeouts +=
        part_in_window(sample.ended - sample.other_wait, sample.ended);
    if (counts_earlier_timeouts_ && sample.due < start_ && sample.ended > start_) {
      sample.due = start_;
      sample.counted = schedule(sample.kind, start_);
    }
  }
  if (details_) details_->record(sample);
  if (!sample.counted) return;
  OperationMeasurements& operation = measurements_.operations[sample.kind];
  const auto counter = counter_for(sample.outcome);
  operation.counts.*counter += sample.times;
  TimelinePoint& point = point_at(sample.due);
  point.counts.*counter += sample.times;
  if (sample.unfinished) {
    ++operation.counts.unfinished;
    ++point.counts.unfinished;
  }
  if (sample.cut_off) measurements_.cut_off += sample.times;
  if (sample.generator_fault) measurements_.dropped_by_generator += sample.times;
  if (sample.outcome != Outcome::kUnsent) record_send(sample, point);
  usage().failed_wait += static_cast<double>(sample.other_wait);
  if (sample.outcome == Outcome::kTimeout) operation.service_time.record(sample.service_time);
  if (sample.outcome != Outcome::kError) {
    const bool is_excused = sample.generator_fault || sample.cut_off;
    record_latency(sample, point, sample.times, 0, is_excused ? sample.times : 0);
    return;
  }
  // A quick refusal must not improve a percentile or a mean.
  operation.causes.add(sample.error, 1);
  Series::Batch& batch = operation.latency.batches[batch_at(sample.due)];
  ++batch.count;
  batch.sum += static_cast<double>(measurements_.timeout);
  batch.net_sum += static_cast<double>(measurements_.timeout);
  if (sample.waited_for_client) ++measurements_.waited_for_client;
}

Nanos Recorder::end_streak(FailureStreak& streak, Nanos time) const {
  const FailureStreak::Span outage = streak.end(time, outage_streak_);
  return part_in_window(outage.from, outage.to);
}

void Recorder::note_slow_answer(const Sample& sample) {
  const Usual& usual = usual_[sample.kind];
  if (usual.answers == 0) return;
  const auto mean = static_cast<Nanos>(usual.time_sum / usual.answers);
  const Nanos server_time = std::min(sample.service_time, sample.net_latency);
  const Nanos sent = sample.ended - sample.service_time;
  record_pause(pauses_.add(sent, sent + server_time, last_success_, mean));
  if (server_time >= usual.limit && server_time > 4 * mean)
    client_waits_[sample.client].for_late_answers +=
        part_in_window(sample.ended - sample.other_wait, sample.ended);
}

void Recorder::record_pause(const PauseTracker::Pause& pause) {
  const Nanos within = part_in_window(pause.from, pause.to);
  if (within == 0) return;
  measurements_.pauses.record(within);
  if (pause.to - pause.from > std::max(shortest_silence_, 20 * pause.usual))
    usage().silence += within;
}

Nanos Recorder::part_in_window(Nanos from, Nanos to) const {
  return std::max<Nanos>(0, std::min(to, end_) - std::max(from, start_));
}

inline void Recorder::add_to_counter(std::uint32_t counter, Nanos due, std::uint64_t amount,
                                     std::uint64_t net_amount) {
  if (!in_window(due)) return;
  measurements_.counters[counter] += amount;
  measurements_.net_counters[counter] += net_amount;
}

void Recorder::count(std::uint32_t counter, Nanos due, std::uint64_t amount) {
  add_to_counter(counter, due, amount, amount);
  if (Recorder* stage = stage_at(due)) [[unlikely]] {
    stage->count(counter, due, amount);
  }
}

void Recorder::count_net(std::uint32_t counter, Nanos due, std::uint64_t amount,
                         std::uint64_t net_amount) {
  measurements_.plugin_gives_net = true;
  add_to_counter(counter, due, amount, net_amount);
  if (Recorder* stage = stage_at(due)) stage->count_net(counter, due, amount, net_amount);
}

inline void Recorder::record_metric(std::uint32_t metric, Nanos due, double value,
                                    double net_value) {
  if (!in_window(due)) return;
  const std::int64_t ticks = to_ticks(value, figures_.metrics[metric].unit);
  const std::int64_t net_ticks = to_ticks(net_value, figures_.metrics[metric].unit);
  Series& series = measurements_.metrics[metric];
  const std::size_t batch_index = batch_at(due);
  Series::Batch& batch = series.batches[batch_index];
  series.values.record(ticks);
  batch.values.record_bucket_only(ticks);
  batch.net_ok = batch.ok = ++batch.count;
  batch.sum += static_cast<double>(ticks);
  batch.net_sum += static_cast<double>(net_ticks);
  if (metric < kMostTimelines) {
    Tally& tally = measurements_.metric_timelines[metric][point_index_at(due)];
    ++tally.count;
    tally.sum += static_cast<double>(ticks);
  }
  for (Series::ThresholdCounts& counts_below : series.thresholds) {
    counts_below.below[batch_index] += ticks < counts_below.threshold ? 1 : 0;
    counts_below.net_below[batch_index] += net_ticks < counts_below.threshold ? 1 : 0;
  }
}

void Recorder::observe(std::uint32_t metric, Nanos due, double value) {
  record_metric(metric, due, value, value);
  if (Recorder* stage = stage_at(due)) [[unlikely]] {
    stage->observe(metric, due, value);
  }
}

void Recorder::record_span(std::uint32_t span, Nanos due, Nanos time, ll_outcome outcome) {
  if (!in_window(due) || outcome == LL_ABANDONED) return;
  PartMeasurements& own = measurements_.spans[span];
  ++own.counts.scheduled;
  ++(outcome == LL_SUCCEEDED ? own.counts.ok
     : outcome == LL_FAILED  ? own.counts.errors
                             : own.counts.timeouts);
  if (outcome != LL_FAILED) own.service_time.record(std::max<Nanos>(time, 0));
}

void Recorder::observe_net(std::uint32_t metric, Nanos due, double value, double net_value) {
  measurements_.plugin_gives_net = true;
  record_metric(metric, due, value, net_value);
  if (Recorder* stage = stage_at(due)) stage->observe_net(metric, due, value, net_value);
}

// Throughput is then all successes over the time that they took. Waiting out the timeout of a last,
// lost request does not dilute it.
void Recorder::close_open_window() {
  end_ = start_;
  if (last_due_ < start_) return;
  batch_beyond_span(last_due_);
  end_ = std::max(last_due_, last_success_) + 1;
  measurements_.due_span = last_due_ + 1 - start_;
  measurements_.completed = measurements_.total_counts().ok;
}

Measurements Recorder::finish() {
  if (is_open_ended_) close_open_window();
  for (FailureStreak& streak : server_streaks_) servers_outage_ += end_streak(streak, end_);
  usage().outage =
      std::max(outage_ + end_streak(streak_, end_), std::min(servers_outage_, end_ - start_));
  record_pause(pauses_.take());
  measurements_.window = end_ - start_;
  measurements_.client_counts = client_waits_.count(measurements_.window);
  if (details_) std::exchange(details_, nullptr)->finish(measurements_);
  set_window(kNever, kNever);  // a plugin may still record while it is destroyed
  return std::move(measurements_);
}

}  // namespace loadline
