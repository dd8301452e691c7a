#pragma once

#include <algorithm>

#include "core/base/clock.hpp"

namespace loadline {

/// When to connect again: ever more slowly while attempts come to nothing.
class BackOff {
 public:
  static constexpr Nanos kFirstDelay = 10 * kMillisecond;
  static constexpr Nanos kLongestDelay = 320 * kMillisecond;

  [[nodiscard]] Nanos next_attempt() const { return last_attempt_ + delay_; }

  void on_attempt(Nanos now) { last_attempt_ = now; }
  void on_failure() { delay_ = std::clamp(2 * delay_, kFirstDelay, kLongestDelay); }
  void forget() { delay_ = 0; }

 private:
  Nanos last_attempt_ = 0;
  Nanos delay_ = 0;
};

}  // namespace loadline
