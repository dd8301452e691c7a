#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "core/load/queue_gauge.hpp"
#include "core/load/time_splitter.hpp"

namespace loadline {

/// One worker's operations in flight. It sees that each is recorded exactly once.
class Operations {
 public:
  Operations(const LoopTime& time, Recorder& recorder, Nanos timeout, Worker* worker)
      : time_(time), recorder_(recorder), timeout_(timeout), worker_(worker) {}

  Operation& begin(std::uint32_t client, Activity* activity, std::uint32_t kind, Nanos due);
  void set_timeout(Operation& operation, Nanos timeout);
  /// As ll_host::operation_think.
  void think(Operation& operation, Nanos duration);
  TimeSplitter& splitter() { return splitter_; }
  void record_part(const Operation& operation, std::uint32_t server, bool ok);
  /// `error` is null for success. The operation is free for reuse afterwards.
  void finish(Operation& operation, const char* error);

  /// When expire() should next be called.
  [[nodiscard]] Nanos next_expiry() const { return next_expiry_; }
  /// Records the timeouts that ran out by `time`, and tells of each.
  void expire(Nanos time, const std::function<void(Operation&)>& on_expired);

  /// Records what is still open as timed out, at its age, and tells of each.
  void abandon_all(const std::function<void(Operation&)>& on_expired);

  [[nodiscard]] Nanos server_queue_time() const { return queue_gauge_.queue_time(); }
  /// One that has thought and does not count is not worth waiting for.
  [[nodiscard]] bool any_open_due_before(Nanos time) const;
  [[nodiscard]] bool any_counted_has_thought() const;

 private:
  void record(Operation& operation, Outcome outcome, const char* error, Nanos arrived);

  const LoopTime& time_;
  Recorder& recorder_;
  Nanos timeout_;
  Worker* worker_;
  std::deque<Operation> pool_;  ///< Grows to the most that were ever in flight.
  std::vector<Operation*> free_;
  Nanos next_expiry_ = kNever;
  TimeSplitter splitter_{time_, timeout_};
  QueueGauge queue_gauge_;
};

}  // namespace loadline
