#include "core/stats/recorder.hpp"

#include <algorithm>
#include <utility>

namespace loadline {
namespace {

auto counter_for(Outcome outcome) {
  return std::array{&Counts::ok, &Counts::errors, &Counts::timeouts, &Counts::unsent}.at(
      static_cast<std::size_t>(outcome));
}

}  // namespace

Recorder::Recorder(const Figures& figures, const std::vector<QosRule>& rules, Nanos planned_window,
                   Nanos timeout, std::uint64_t clients)
    : figures_(figures),
      measurements_(figures, rules, planned_window),
      batches_per_ns_(kBatches / static_cast<double>(planned_window)),
      outage_streak_(std::max<std::uint64_t>(clients, 2)) {
  measurements_.workers.emplace_back();
  measurements_.timeout = timeout;
  Nanos longest_limit = 0;
  for (const QosRule& rule : rules) {
    for (const QosRule::Member& member : rule.members) {
      if (rule.limits_latency()) longest_limit = std::max(longest_limit, rule.threshold(member));
    }
  }
  if (longest_limit > 0) shortest_silence_ = std::max(longest_limit, 100 * kMillisecond);
}

void Recorder::set_window(Nanos start, Nanos end) {
  start_ = start;
  end_ = std::max(start, end);
}

std::size_t Recorder::batch_at(Nanos time) const {
  const auto batch = static_cast<Nanos>(static_cast<double>(time - start_) * batches_per_ns_);
  return std::min(static_cast<std::size_t>(batch), kBatches - 1);
}

TimelinePoint& Recorder::point_at(Nanos time) {
  // Dividing by a constant is a multiplication, and most runs need no more.
  auto index = static_cast<std::size_t>((time - start_) / kSecond);
  if (measurements_.timeline_interval != kSecond) [[unlikely]] {
    index = static_cast<std::size_t>((time - start_) / measurements_.timeline_interval);
  }
  return measurements_.timeline[std::min(index, measurements_.timeline.size() - 1)];
}

bool Recorder::schedule(std::uint32_t kind, Nanos due, std::uint64_t times) {
  if (!in_window(due)) return false;
  measurements_.operations[kind].counts.scheduled += times;
  point_at(due).counts.scheduled += times;
  return true;
}

void Recorder::record(const Sample& sample) {
  if (sample.outcome == Outcome::kOk) [[likely]] {
    record_success(sample);
  } else {
    record_failure(sample);
  }
  add_time_in_flight(sample.ended - sample.service_time, sample.ended);
  if (!sample.counted) return;
  if (sample.waited_for_client) measurements_.waited_for_client += sample.times;
  TimelinePoint& point = point_at(sample.due);
  if (sample.outcome != Outcome::kUnsent) {
    measurements_.send_lag.record(sample.send_lag);
    point.longest_send_lag = std::max(point.longest_send_lag, sample.send_lag);
    ++account().requests;
    if (sample.outcome != Outcome::kOk)
      account().failed_wait += static_cast<double>(sample.other_wait);
    account().own_wait += static_cast<double>(sample.own_wait);
    account().other_wait += static_cast<double>(sample.other_wait);
  }

  OperationMeasurements& operation = measurements_.operations[sample.kind];
  const std::size_t batch_index = batch_at(sample.due);
  Series::Batch& batch = operation.latency.batches[batch_index];
  batch.count += sample.times;
  if (sample.outcome == Outcome::kError) {
    // A quick refusal must not improve a percentile or a mean.
    batch.sum += static_cast<double>(measurements_.timeout);
    batch.net_sum += static_cast<double>(measurements_.timeout);
    return;
  }
  const auto times = static_cast<double>(static_cast<std::int64_t>(sample.times));
  batch.sum += times * static_cast<double>(sample.latency);
  batch.net_sum += times * static_cast<double>(sample.net_latency);
  batch.values.record_bucket_only(sample.latency, sample.times);
  point.latency.record(sample.latency, sample.times);
  operation.latency.values.record(sample.latency, sample.times);
  operation.net_latency.record(sample.net_latency, sample.times);
  if (sample.outcome != Outcome::kUnsent) operation.service_time.record(sample.service_time);

  const std::uint64_t ok = sample.outcome == Outcome::kOk ? 1 : 0;
  const std::uint64_t net_ok = sample.generator_fault || sample.cut_off ? sample.times : ok;
  batch.ok += ok;
  batch.net_ok += net_ok;
  for (Series::Tally& tally : operation.latency.tallies) {
    tally.below[batch_index] += sample.latency < tally.threshold ? ok : 0;
    tally.net_below[batch_index] += sample.net_latency < tally.threshold ? net_ok : 0;
  }
}

void Recorder::add_time_in_flight(Nanos from, Nanos to) {
  from = std::max(from, start_);
  to = std::min(to, end_);
  const std::vector<TimelinePoint>& timeline = measurements_.timeline;
  while (from < to) {
    TimelinePoint& point = point_at(from);
    const Nanos point_end =
        start_ + (&point - timeline.data() + 1) * measurements_.timeline_interval;
    const Nanos until = &point == &timeline.back() ? to : std::min(to, point_end);
    point.in_flight += until - std::exchange(from, until);
  }
}

void Recorder::keep_figures_for(std::size_t servers) {
  measurements_.servers.resize(servers);
  server_streaks_.resize(servers);
}

void Recorder::record_part(std::uint32_t server, Outcome outcome, Nanos sent, Nanos ended) {
  if (server >= measurements_.servers.size()) return;
  ServerMeasurements& own = measurements_.servers[server];
  ++own.counts.scheduled;
  ++(own.counts.*counter_for(outcome));
  if (outcome != Outcome::kError) own.service_time.record(ended - sent);
  if (outcome == Outcome::kOk) {
    servers_outage_ += end_streak(server_streaks_[server], ended);
  } else {
    server_streaks_[server].add_failure(sent, ended);
  }
}

void Recorder::record_success(const Sample& sample) {
  if (sample.service_time > shortest_silence_) [[unlikely]] {
    note_silence(sample);
  }
  last_success_ = sample.ended;
  ++live_.ok;
  live_.latency_sum += static_cast<double>(sample.latency);
  outage_ += end_streak(streak_, sample.ended);
  // Throughput goes by when replies came, or a backlog served after the window would inflate it.
  // No reply can come sooner than the fastest, so the span that counts starts that much later.
  fastest_reply_ = std::min(fastest_reply_, sample.latency);
  if (in_window(sample.ended - fastest_reply_)) {
    ++measurements_.completed;
    ++point_at(sample.ended - fastest_reply_).completed;
  }
  if (!sample.counted) return;
  ++measurements_.operations[sample.kind].counts.ok;
  ++point_at(sample.due).counts.ok;
  measurements_.read_lag.record(sample.read_lag);
}

void Recorder::record_failure(const Sample& sample) {
  live_.failed += sample.times;
  if (sample.outcome == Outcome::kTimeout) ++measurements_.unanswered;
  if (sample.outcome != Outcome::kUnsent && !sample.generator_fault && !sample.cut_off) {
    streak_.add_failure(sample.ended - sample.service_time, sample.ended);
  }
  if (!sample.counted) return;
  OperationMeasurements& operation = measurements_.operations[sample.kind];
  const auto counter = counter_for(sample.outcome);
  operation.counts.*counter += sample.times;
  point_at(sample.due).counts.*counter += sample.times;
  if (sample.outcome == Outcome::kError) operation.causes.add(sample.cause, 1);
  if (sample.cut_off) measurements_.cut_off += sample.times;
  if (sample.generator_fault) measurements_.dropped_by_generator += sample.times;
}

Nanos Recorder::end_streak(FailureStreak& streak, Nanos time) const {
  const FailureStreak::Span outage = streak.end(time, outage_streak_);
  return part_in_window(outage.from, outage.to);
}

void Recorder::note_silence(const Sample& sample) {
  const Nanos from = std::max(last_success_, sample.ended - sample.service_time);
  const Nanos to = sample.ended - sample.read_lag;
  const double usual =
      live_.latency_sum / static_cast<double>(std::max<std::uint64_t>(live_.ok, 1));
  if (to - from > shortest_silence_ && static_cast<double>(to - from) > 20 * usual) {
    account().silence += part_in_window(from, to);
  }
}

Nanos Recorder::part_in_window(Nanos from, Nanos to) const {
  return std::max<Nanos>(0, std::min(to, end_) - std::max(from, start_));
}

void Recorder::count(std::uint32_t counter, Nanos due, std::uint64_t amount) {
  if (in_window(due)) measurements_.counters[counter] += amount;
}

void Recorder::observe(std::uint32_t metric, Nanos due, double value) {
  if (!in_window(due)) return;
  const std::int64_t ticks = to_ticks(value, figures_.metrics[metric].unit);
  Series& series = measurements_.metrics[metric];
  const std::size_t batch_index = batch_at(due);
  Series::Batch& batch = series.batches[batch_index];
  series.values.record(ticks);
  batch.values.record_bucket_only(ticks);
  batch.net_ok = batch.ok = ++batch.count;
  batch.net_sum = batch.sum += static_cast<double>(ticks);
  for (Series::Tally& tally : series.tallies) {
    tally.net_below[batch_index] = tally.below[batch_index] += ticks < tally.threshold ? 1 : 0;
  }
}

Measurements Recorder::finish() {
  for (FailureStreak& streak : server_streaks_) servers_outage_ += end_streak(streak, end_);
  account().outage =
      std::max(outage_ + end_streak(streak_, end_), std::min(servers_outage_, end_ - start_));
  measurements_.window = end_ - start_;
  set_window(kNever, kNever);  // a plugin may still record while it is destroyed
  return std::move(measurements_);
}

}  // namespace loadline
