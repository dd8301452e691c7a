#pragma once

#include <algorithm>

#include "core/io/clock.hpp"

namespace loadline {

/// When to connect again: at once after a first failure, then ever more slowly.
class BackOff {
 public:
  static constexpr Nanos kFirstDelay = 10 * kMillisecond;
  static constexpr Nanos kLongestDelay = 320 * kMillisecond;

  [[nodiscard]] Nanos next_attempt() const { return last_attempt_ + delay_; }

  void on_attempt(Nanos now) { last_attempt_ = now; }
  void on_clean_close() { delay_ = 0; }
  void on_failure(Nanos now) {
    // A connection that outlasted the longest delay was sound, so its end is a first failure.
    const bool was_sound = now - last_attempt_ > kLongestDelay;
    delay_ = was_sound ? 0 : std::clamp(2 * delay_, kFirstDelay, kLongestDelay);
  }

 private:
  Nanos last_attempt_ = 0;
  Nanos delay_ = 0;
};

}  // namespace loadline
