#include "core/load/time_splitter.hpp"

#include <algorithm>

namespace loadline {
namespace {

void move_later(Operation& operation, Nanos time) {
  for (Nanos* each : {&operation.thinking.total, &operation.ready, &operation.ideal_start,
                      &operation.stamp.attempted, &operation.stamp.sent})
    *each += time;
}

}  // namespace

void TimeSplitter::begin_thinking(Operation& operation, Nanos duration) const {
  if (operation.is_thinking()) end_thinking(operation);
  // It cannot begin before the operation did, as with one that was due before its client was free.
  const Nanos from = std::max(time_.event_time(), operation.stamp.attempted);
  move_later(operation, duration);
  operation.think_time += duration;
  operation.thinking.until = from + duration;
  operation.thinking.stalled =
      time_.stalled() - std::min(stalled_during(operation), std::max<Nanos>(0, time_.now() - from));
}

void TimeSplitter::end_thinking(Operation& operation) const {
  const Nanos late = time_.now() - std::exchange(operation.thinking.until, 0);
  move_later(operation, std::min<Nanos>(late, 0));
  operation.stamp.continued_at = time_.now() - std::max<Nanos>(late, 0);
  // A stall that only overlapped the thinking has delayed nothing.
  const Nanos stalled = time_.stalled() - operation.thinking.stalled;
  operation.stamp.stalled += std::max<Nanos>(0, stalled - std::max<Nanos>(late, 0));
}

void TimeSplitter::continue_operation(Operation& operation) const {
  SendStamp& stamp = operation.stamp;
  if (operation.is_thinking()) [[unlikely]] {
    end_thinking(operation);
    if (!stamp.is_set) return;  // the delay of a first request is its send lag
  }
  const Nanos since = std::max({time_.event_time(), stamp.sent, stamp.continued_at});
  stamp.continued_at = time_.now();
  stamp.continues = stamp.is_set;
  stamp.held_up += std::max<Nanos>(0, time_.now() - since);
}

Sample TimeSplitter::split(const Operation& operation, Outcome outcome, Nanos arrived) {
  const Nanos now = time_.now();
  const Nanos attempted = operation.stamp.attempted;
  // Stalls are out of `arrived` already.
  const Nanos held_up = std::clamp<Nanos>(operation.stamp.held_up - stalled_during(operation), 0,
                                          arrived - attempted);
  const Nanos server_time = arrived - attempted - held_up;
  const Nanos due = operation.due + operation.thinking.total;
  const Nanos ideal_wait = operation.ideal_start - due;

  // If an on-time generator would have had a free client, all of the wait is ours.
  const Nanos send_lag = attempted - (ideal_wait > 0 ? operation.ready : due);
  // What we send after a stall goes in a burst of our making, which slows the server in its turn.
  const Nanos burst = send_lag >= LoopTime::kStall ? send_lag : 0;
  Sample sample{.client = operation.client,
                .kind = operation.kind,
                .outcome = outcome,
                .counted = operation.counted,
                .waited_for_client = operation.leads && ideal_wait > 0,
                .due = operation.due,
                .ended = now,
                .latency = now - due,
                .net_latency = ideal_wait + std::max<Nanos>(0, server_time - burst),
                .service_time = now - operation.stamp.sent,
                .send_lag = send_lag,
                .read_lag = now - arrived,
                .own_wait = attempted - operation.ready + held_up + now - arrived,
                .other_wait = server_time + operation.think_time};

  bool is_excused = false;
  if (outcome == Outcome::kTimeout) {
    const bool ran_out = arrived - attempted >= operation.timeout;
    // How much more it needed is unknown, so a tenth of its time is enough to cast doubt.
    is_excused = take_excuse(operation) || (ran_out && 10 * held_up >= operation.timeout);
    sample.latency = std::min(sample.latency, operation.timeout);
    sample.service_time =
        ran_out ? operation.timeout : std::min(sample.service_time, sample.latency);
    sample.net_latency = ran_out ? sample.latency : std::min(sample.net_latency, sample.latency);
    if (is_excused) sample.net_latency = 0;
    sample.cut_off = sample.latency < operation.timeout;
    sample.unfinished = !ran_out;
    sample.generator_fault = !sample.cut_off && sample.net_latency < sample.latency / 2;
  }
  if (operation.activity != nullptr && operation.activity->due <= operation.due) {
    operation.activity->behind = now - operation.ideal_start - (is_excused ? 0 : server_time);
    operation.activity->behind_at = now;
  }
  return sample;
}

Sample TimeSplitter::split_unsent(Nanos wait, Nanos ideal_wait, Nanos timeout) {
  return {.outcome = Outcome::kUnsent,
          .generator_fault = wait >= timeout && ideal_wait < wait / 2,
          .cut_off = wait < timeout,
          .waited_for_client = ideal_wait > 0,
          .latency = wait,
          .net_latency = std::clamp<Nanos>(ideal_wait, 0, wait)};
}

void TimeSplitter::excuse_timeouts(std::uint64_t count) {
  while (!excuses_.empty() && excuses_.front().time < time_.now() - 2 * timeout_)
    excuses_.pop_front();
  excuses_.push_back({time_.now(), count});
}

/// A drop that was seen before the request left cannot have been its reply.
bool TimeSplitter::take_excuse(const Operation& operation) {
  const auto excuse = std::ranges::find_if(
      excuses_, [&](const Excuse& each) { return each.time >= operation.stamp.attempted; });
  if (excuse == excuses_.end()) return false;
  if (--excuse->count == 0) excuses_.erase(excuse);
  return true;
}

}  // namespace loadline
