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
  operation.thinking = {};
  operation.stamp = {.attempted = time_.now(), .sent = time_.now(), .stalled = time_.stalled()};
  operation.note = {};
  set_timeout(operation, timeout_);
  return operation;
}

void Operations::set_timeout(Operation& operation, Nanos timeout) {
  operation.timeout = timeout;
  next_expiry_ = std::min(next_expiry_, operation.deadline());
}

void Operations::think(Operation& operation, Nanos duration) {
  if (operation.state != Operation::State::kOpen || duration == 0) return;
  if (operation.counted) recorder_.usage().thought += static_cast<double>(duration);
  splitter_.begin_thinking(operation, duration);
}

void Operations::record_part(const Operation& operation, std::uint32_t server, bool ok) {
  if (!operation.counted) return;
  if (operation.state != Operation::State::kOpen || time_.event_time() > operation.deadline()) {
    recorder_.record_part(server, Outcome::kTimeout, operation.stamp.attempted,
                          std::min(operation.deadline(), time_.now()),
                          operation.state == Operation::State::kRecorded && operation.unfinished);
  } else {
    recorder_.record_part(server, ok ? Outcome::kOk : Outcome::kError, operation.stamp.sent,
                          time_.now());
  }
}

void Operations::finish(Operation& operation, const char* error) {
  if (operation.state == Operation::State::kOpen) {
    if (operation.is_thinking()) [[unlikely]] {
      splitter_.end_thinking(operation);
    }
    const Nanos arrived = splitter_.arrival_time(
        operation, std::max(time_.event_time(), operation.stamp.continued_at));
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
  Sample sample = splitter_.split(operation, outcome, arrived);
  if (outcome == Outcome::kError) sample.error = {error, operation.note};
  if (outcome == Outcome::kOk) queue_gauge_.add(sample.other_wait - operation.think_time);
  recorder_.record(sample);
  if (Activity* activity = operation.activity) {
    std::uint16_t& failures = activity->failures_in_a_row;
    failures = outcome == Outcome::kOk
                   ? 0
                   : static_cast<std::uint16_t>(std::min(failures + 1, UINT16_MAX));
  }
  operation.state = Operation::State::kRecorded;
  operation.outcome = outcome_for_plugin(sample);
  operation.excused = sample.generator_fault;
  operation.unfinished = sample.unfinished;
  operation.own_delay =
      sample.generator_fault ? sample.latency : sample.latency - sample.net_latency;
}

// A scan, not a timer for each operation: requests that are answered then cost nothing.
void Operations::expire(Nanos time, const std::function<void(Operation&)>& on_expired) {
  next_expiry_ = kNever;
  // By index: on_expired may begin operations.
  for (std::size_t index = 0; index < pool_.size(); ++index) {  // NOLINT(modernize-loop-convert)
    Operation& operation = pool_[index];
    if (operation.state != Operation::State::kOpen) continue;
    const Nanos deadline = operation.deadline() + splitter_.stalled_during(operation);
    if (deadline <= time) {
      record(operation, Outcome::kTimeout, nullptr, operation.deadline());
      on_expired(operation);
    } else {
      const Nanos least_pause = std::min(operation.timeout / 64, 10 * kMillisecond);
      next_expiry_ = std::min(next_expiry_, std::max(deadline, time + least_pause));
    }
  }
}

void Operations::abandon_all(const std::function<void(Operation&)>& on_expired) {
  for (std::size_t index = 0; index < pool_.size(); ++index) {  // NOLINT(modernize-loop-convert)
    Operation& operation = pool_[index];
    if (operation.state != Operation::State::kOpen) continue;
    if (operation.is_thinking()) splitter_.end_thinking(operation);
    if (operation.is_dispensable()) {
      operation.state = Operation::State::kRecorded;
      operation.outcome = LL_ABANDONED;
    } else {
      record(operation, Outcome::kTimeout, nullptr, splitter_.arrival_time(operation, time_.now()));
    }
    on_expired(operation);
  }
}

bool Operations::any_open_due_before(Nanos time) const {
  return std::ranges::any_of(pool_, [&](const Operation& operation) {
    return operation.state == Operation::State::kOpen && operation.due < time &&
           !operation.is_dispensable();
  });
}

bool Operations::any_counted_has_thought() const {
  return std::ranges::any_of(pool_, [](const Operation& operation) {
    return operation.state == Operation::State::kOpen && operation.counted &&
           operation.thinking.total > 0;
  });
}

}  // namespace loadline
