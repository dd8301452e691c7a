#pragma once

#include <deque>

#include "core/io/loop_time.hpp"
#include "core/load/activity.hpp"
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
  /// Think times inside the operation. Its times but `due` are moved later by each.
  struct Thinking {
    Nanos total = 0;
    Nanos until = 0;    ///< These two are of the present one, if there is one.
    Nanos stalled = 0;  ///< LoopTime::stalled() at its start.
  } thinking;

  ll_outcome outcome = LL_SUCCEEDED;  ///< These four are set when it is recorded.
  Nanos own_delay = 0;
  bool excused = false;
  bool unfinished = false;
  ErrorNote note;  ///< Of the error that it is about to end with.

  [[nodiscard]] Nanos deadline() const { return stamp.attempted + timeout; }
  [[nodiscard]] bool is_thinking() const { return thinking.until != 0; }
  [[nodiscard]] bool is_dispensable() const { return !counted && thinking.total > 0; }
};

/// Splits each request's time between the server and the generator. The loop and the connections
/// supply the times; every decision on whose delay it was is made here.
class TimeSplitter {
 public:
  /// `time` outlives it. `timeout` is the load's.
  TimeSplitter(const LoopTime& time, Nanos timeout) : time_(time), timeout_(timeout) {}

  /// As ll_host::operation_continue: the time since the last reply came is the generator's.
  void continue_operation(Operation& operation) const;
  /// From the present event on.
  void begin_thinking(Operation& operation, Nanos duration) const;
  /// Now, which may be early.
  void end_thinking(Operation& operation) const;
  /// An activity that outlasts its operations, as a viewing does, may end on a timer that is late.
  void end_activity(Activity& activity) const {
    activity.behind += time_.now() - std::max(time_.event_time(), activity.behind_at);
  }
  /// This machine has just dropped so many replies, and as many timeouts are its fault.
  void excuse_timeouts(std::uint64_t count);

  /// How long the generator has been stalled since the request left.
  [[nodiscard]] Nanos stalled_during(const Operation& operation) const {
    return time_.stalled() - operation.stamp.stalled;
  }
  /// When something seen at `event` reached this machine. The kernel's timestamp misses a stall of
  /// ours that held a reply up, as when it filled the receive window, so stalls are taken out.
  [[nodiscard]] Nanos arrival_time(const Operation& operation, Nanos event) const {
    return std::max(std::min(event, time_.now() - stalled_during(operation)),
                    operation.stamp.attempted);
  }

  /// Of an operation that ends now. It also notes how far its activity is behind.
  Sample split(const Operation& operation, Outcome outcome, Nanos arrived);
  /// Of an arrival that never started. An on-time generator would have made it wait `ideal_wait`.
  static Sample split_unsent(Nanos wait, Nanos ideal_wait, Nanos timeout);

 private:
  struct Excuse {
    Nanos time;
    std::uint64_t count;
  };

  bool take_excuse(const Operation& operation);

  const LoopTime& time_;
  Nanos timeout_;
  std::deque<Excuse> excuses_;
};

}  // namespace loadline
