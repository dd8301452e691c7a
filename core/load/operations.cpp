#include "core/load/operations.hpp"

#include <algorithm>

namespace loadline {
namespace {

ll_outcome outcome_for_plugin(const Sample& sample) {
  if (sample.outcome == Outcome::kOk) return LL_SUCCEEDED;
  if (sample.outcome == Outcome::kError) return LL_FAILED;
  return sample.cut_off ? LL_ABANDONED : LL_TIMED_OUT;
}

}  // namespace

Operation& Operations::begin(std::uint32_t client, Activity* activity, std::uint32_t kind,
                             Nanos due) {
  if (free_.empty()) [[unlikely]] {
    free_.push_back(&pool_.emplace_back());
    free_.back()->worker = worker_;
  }
  Operation& operation = *free_.back();
  free_.pop_back();
  due = std::min(due, time_.now());
  // Several may have waited together for the client.
  const bool opens = activity != nullptr && activity->due == due;
  const bool leads = opens && !activity->has_operation;
  if (activity != nullptr) activity->has_operation = true;
  operation.activity = activity;
  operation.client = client;
  operation.kind = kind;
  operation.state = Operation::State::kOpen;
  operation.counted = recorder_.schedule(kind, due);
  operation.due = due;
  operation.leads = leads;
  operation.ready = opens ? activity->ready : due;
  operation.ideal_start = opens ? activity->ideal_start : due;
  operation.think_time = leads ? activity->think_time : 0;
  operation.stamp = {.attempted = time_.now(), .sent = time_.now(), .stalled = time_.stalled()};
  operation.held_up = operation.went_on = 0;
  set_timeout(operation, timeout_);
  return operation;
}

void Operations::go_on(Operation& operation) {
  const Nanos since = std::max({time_.event_time(), operation.stamp.sent, operation.went_on});
  operation.went_on = time_.now();
  operation.held_up += std::max<Nanos>(0, time_.now() - since);
}

void Operations::set_timeout(Operation& operation, Nanos timeout) {
  operation.timeout = timeout;
  next_expiry_ = std::min(next_expiry_, operation.deadline());
}

void Operations::record_part(const Operation& operation, std::uint32_t server, bool ok) {
  if (!operation.counted) return;
  if (operation.state != Operation::State::kOpen || time_.event_time() > operation.deadline()) {
    recorder_.record_part(server, Outcome::kTimeout, operation.stamp.attempted,
                          std::min(operation.deadline(), time_.now()));
  } else {
    recorder_.record_part(server, ok ? Outcome::kOk : Outcome::kError, operation.stamp.sent,
                          time_.now());
  }
}

void Operations::finish(Operation& operation, const char* error) {
  if (operation.state == Operation::State::kOpen) {
    // The kernel's timestamp misses a stall of ours that held the reply up, as when it filled the
    // receive window. So a stall is never charged to the server.
    const Nanos stalled = time_.stalled() - operation.stamp.stalled;
    const Nanos event = std::max(time_.event_time(), operation.went_on);
    const Nanos arrived =
        std::max(std::min(event, time_.now() - stalled), operation.stamp.attempted);
    const Outcome outcome = arrived > operation.deadline() ? Outcome::kTimeout
                            : error != nullptr             ? Outcome::kError
                                                           : Outcome::kOk;
    record(operation, outcome, error, arrived);
  }
  operation.state = Operation::State::kFree;
  operation.stamp.carrier = nullptr;
  free_.push_back(&operation);
}

void Operations::record(Operation& operation, Outcome outcome, const char* error, Nanos arrived) {
  const Nanos now = time_.now();
  const Nanos attempted = operation.stamp.attempted;
  // Stalls are out of `arrived` already.
  const Nanos held_up = std::clamp<Nanos>(
      operation.stamp.held_up + operation.held_up - (time_.stalled() - operation.stamp.stalled), 0,
      arrived - attempted);
  const Nanos server_time = arrived - attempted - held_up;
  const Nanos ideal_wait = operation.ideal_start - operation.due;

  Sample sample;
  sample.kind = operation.kind;
  sample.outcome = outcome;
  sample.counted = operation.counted;
  sample.waited_for_client = operation.leads && ideal_wait > 0;
  sample.due = operation.due;
  sample.ended = now;
  sample.latency = now - operation.due;
  sample.service_time = now - operation.stamp.sent;
  // If an on-time generator would have had a free client, all of the wait is ours.
  sample.send_lag = attempted - (ideal_wait > 0 ? operation.ready : operation.due);
  sample.read_lag = now - arrived;
  sample.own_wait = attempted - operation.ready + held_up + sample.read_lag;
  sample.other_wait = server_time + operation.think_time;
  // What we send after a stall goes in a burst of our making, which slows the server in its turn.
  const Nanos burst = sample.send_lag >= LoopTime::kStall ? sample.send_lag : 0;
  sample.net_latency = ideal_wait + std::max<Nanos>(0, server_time - burst);
  if (outcome == Outcome::kError) sample.cause = error;
  if (outcome == Outcome::kOk) queue_gauge_.add(server_time);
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
    sample.generator_fault = !sample.cut_off && sample.net_latency < sample.latency / 2;
  }
  recorder_.record(sample);

  operation.state = Operation::State::kRecorded;
  operation.outcome = outcome_for_plugin(sample);
  operation.excused = sample.generator_fault;
  operation.own_delay =
      sample.generator_fault ? sample.latency : sample.latency - sample.net_latency;
  if (operation.activity != nullptr && operation.activity->due <= operation.due) {
    operation.activity->behind = now - operation.ideal_start - (is_excused ? 0 : server_time);
    operation.activity->behind_at = now;
  }
}

// A scan, not a timer for each operation: requests that are answered then cost nothing.
void Operations::expire(Nanos time, const std::function<void(Operation&)>& on_expired) {
  next_expiry_ = kNever;
  // By index: on_expired may begin operations.
  for (std::size_t index = 0; index < pool_.size(); ++index) {  // NOLINT(modernize-loop-convert)
    Operation& operation = pool_[index];
    if (operation.state != Operation::State::kOpen) continue;
    const Nanos deadline = operation.deadline() + time_.stalled() - operation.stamp.stalled;
    if (deadline <= time) {
      record(operation, Outcome::kTimeout, nullptr, operation.deadline());
      on_expired(operation);
    } else {
      const Nanos least_pause = std::min(operation.timeout / 64, 10 * kMillisecond);
      next_expiry_ = std::min(next_expiry_, std::max(deadline, time + least_pause));
    }
  }
}

void Operations::excuse_timeouts(std::uint64_t count) {
  while (!excuses_.empty() && excuses_.front().time < time_.now() - 2 * timeout_)
    excuses_.pop_front();
  excuses_.push_back({time_.now(), count});
}

/// A drop that was seen before the request left cannot have been its reply.
bool Operations::take_excuse(const Operation& operation) {
  const auto excuse = std::ranges::find_if(
      excuses_, [&](const Excuse& each) { return each.time >= operation.stamp.attempted; });
  if (excuse == excuses_.end()) return false;
  if (--excuse->count == 0) excuses_.erase(excuse);
  return true;
}

void Operations::abandon_all(const std::function<void(Operation&)>& on_expired) {
  for (std::size_t index = 0; index < pool_.size(); ++index) {  // NOLINT(modernize-loop-convert)
    Operation& operation = pool_[index];
    if (operation.state != Operation::State::kOpen) continue;
    const Nanos stalled = time_.stalled() - operation.stamp.stalled;
    record(operation, Outcome::kTimeout, nullptr,
           std::max(time_.now() - stalled, operation.stamp.attempted));
    on_expired(operation);
  }
}

bool Operations::any_open_due_before(Nanos time) const {
  return std::ranges::any_of(pool_, [&](const Operation& operation) {
    return operation.state == Operation::State::kOpen && operation.due < time;
  });
}

}  // namespace loadline
