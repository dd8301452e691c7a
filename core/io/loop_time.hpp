#pragma once

#include <algorithm>

#include "core/io/clock.hpp"

namespace loadline {

/// A worker's view of time, and its account of its own absences. It is told the time and reads no
/// clock.
class LoopTime {
 public:
  /// A gap this long between two looks at the clock means the thread was frozen or off its core.
  static constexpr Nanos kStall = 10 * kMillisecond;

  explicit LoopTime(Nanos now) : now_(now), event_time_(now) {}

  /// The last time that the clock was read.
  [[nodiscard]] Nanos now() const { return now_; }
  /// When the event being handled happened; now() - event_time() is the generator's delay.
  [[nodiscard]] Nanos event_time() const { return event_time_; }
  /// Totals since the start.
  [[nodiscard]] Nanos stalled() const { return stalled_; }
  [[nodiscard]] Nanos idle() const { return idle_; }

  void set_event_time(Nanos time) { event_time_ = std::min(time, now_); }

  /// Moves on after work.
  void advance(Nanos now) {
    if (now - now_ >= kStall) [[unlikely]] {
      stalled_ += now - now_;
    }
    now_ = now;
  }

  /// Moves on after a wait that was to last at most `timeout`.
  void advance_after_wait(Nanos now, Nanos timeout) {
    const Nanos waited = now - now_;
    const Nanos lost = waited - timeout >= kStall ? waited - timeout : 0;
    stalled_ += lost;
    idle_ += waited - lost;
    now_ = now;
  }

 private:
  Nanos now_;
  Nanos event_time_;
  Nanos stalled_ = 0;
  Nanos idle_ = 0;
};

/// When a request left. Its connection fills this in.
struct SendStamp {
  Nanos attempted = 0;            ///< The generator was ready; any further wait is the server's.
  Nanos sent = 0;                 ///< It went to the kernel on an open connection.
  Nanos stalled = 0;              ///< LoopTime::stalled() at `attempted`.
  const void* carrier = nullptr;  ///< The connection that has yet to send it.
  bool is_set = false;            ///< Later writes of the same operation leave it alone.

  void mark_attempted(const LoopTime& time) {
    is_set = true;
    attempted = sent = time.now();
    stalled = time.stalled();
  }
};

}  // namespace loadline
