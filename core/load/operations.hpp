#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "core/io/loop_time.hpp"
#include "core/load/activity.hpp"
#include "core/load/queue_gauge.hpp"
#include "core/load/recorder.hpp"

struct ll_operation {};

namespace loadline {

struct Operation : ll_operation {
  enum class State : std::uint8_t { kFree, kOpen, kRecorded };

  Worker* worker = nullptr;
  Activity* activity = nullptr;  ///< May be null.
  std::uint32_t client = 0;
  std::uint32_t kind = 0;
  State state = State::kFree;
  bool counted = false;
  bool leads = false;  ///< It stands for its activity's arrival.
  Nanos due = 0;
  Nanos ready = 0;  ///< These three are as in Activity.
  Nanos ideal_start = 0;
  Nanos think_time = 0;
  Nanos timeout = 0;  ///< Runs from the attempt to send.
  SendStamp stamp;
  Nanos held_up = 0;  ///< By the generator, between its first request and `went_on`.
  Nanos went_on = 0;
  ll_outcome outcome = LL_SUCCEEDED;  ///< These three are set when it is recorded.
  Nanos own_delay = 0;
  bool excused = false;

  [[nodiscard]] Nanos deadline() const { return stamp.attempted + timeout; }
};

/// One worker's operations in flight. It splits each one's time between the server and the
/// generator, and sees that each is recorded exactly once. It reads the time from `time`.
class Operations {
 public:
  Operations(const LoopTime& time, Recorder& recorder, Nanos timeout, Worker* worker)
      : time_(time), recorder_(recorder), timeout_(timeout), worker_(worker) {}

  Operation& begin(std::uint32_t client, Activity* activity, std::uint32_t kind, Nanos due);
  void set_timeout(Operation& operation, Nanos timeout);
  /// As ll_host::operation_continue.
  void go_on(Operation& operation);
  void record_part(const Operation& operation, std::uint32_t server, bool ok);
  /// `error` is null for success. The operation is free for reuse afterwards.
  void finish(Operation& operation, const char* error);

  /// When expire() should next be called.
  [[nodiscard]] Nanos next_expiry() const { return next_expiry_; }
  /// Records the timeouts that ran out by `time`, and tells of each.
  void expire(Nanos time, const std::function<void(Operation&)>& on_expired);
  /// This machine has just dropped so many replies, and as many timeouts are its fault.
  void excuse_timeouts(std::uint64_t count);
  /// Records what is still open as timed out, at its age, and tells of each.
  void abandon_all(const std::function<void(Operation&)>& on_expired);

  [[nodiscard]] Nanos server_queue_time() const { return queue_gauge_.queue_time(); }
  [[nodiscard]] bool any_open_due_before(Nanos time) const;

 private:
  struct Excuse {
    Nanos time;
    std::uint64_t count;
  };

  bool take_excuse(const Operation& operation);
  void record(Operation& operation, Outcome outcome, const char* error, Nanos arrived);

  const LoopTime& time_;
  Recorder& recorder_;
  Nanos timeout_;
  Worker* worker_;
  std::deque<Operation> pool_;  ///< Grows to the most that were ever in flight.
  std::vector<Operation*> free_;
  Nanos next_expiry_ = kNever;
  std::deque<Excuse> excuses_;
  QueueGauge queue_gauge_;
};

}  // namespace loadline
