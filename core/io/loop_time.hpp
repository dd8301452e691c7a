#pragma once

#include <algorithm>
#include <utility>

#include "core/base/clock.hpp"

namespace loadline {

/// A worker's view of time, and how long it was idle or stalled. It is told the time and reads no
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

  /// Moves on after a wait that was to last at most `timeout`. For `off_core` of it, the thread had
  /// work and no core.
  void advance_after_wait(Nanos now, Nanos timeout, Nanos off_core = 0) {
    const Nanos waited = now - now_;
    const Nanos off_time = std::max(waited - timeout, off_core);
    const Nanos lost = off_time >= kStall ? off_time : 0;
    stalled_ += lost;
    idle_ += waited - std::max(lost, off_core);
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
  Nanos attempted = 0;            ///< The generator was ready; the wait from here is the server's.
  Nanos sent = 0;                 ///< It went to the kernel on an open connection.
  Nanos stalled = 0;              ///< LoopTime::stalled() at `attempted`.
  Nanos held_up = 0;              ///< By the generator, since `attempted`.
  Nanos continued_at = 0;         ///< Up to here, a further round trip's delay is in `held_up`.
  const void* carrier = nullptr;  ///< The connection that has yet to send it.
  bool is_set = false;            ///< Later writes of the same operation leave its times alone.
  bool continues =
      false;  ///< The next write is a further request, which waits for us until it goes.

  void mark_attempted(const LoopTime& time) {
    if (std::exchange(is_set, true)) {
      if (continues) held_up += time.now() - std::exchange(continued_at, time.now());
      return;
    }
    continues = false;
    attempted = sent = time.now();
    stalled = time.stalled();
  }
};

}  // namespace loadline
