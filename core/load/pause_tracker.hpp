#pragma once

#include <algorithm>
#include <utility>

#include "core/base/clock.hpp"

namespace loadline {

/// Finds the pauses in which a server answered nothing. A gap between answers may also be the time
/// that slow requests take, so it needs a witness: a request that is usually far quicker, and that
/// was held from about the gap's start until about its end.
class PauseTracker {
 public:
  static constexpr Nanos kShortest = 2 * kMillisecond;

  struct Pause {
    Nanos from = 0;
    Nanos to = 0;
    Nanos usual = 0;  ///< The witness's usual latency.
  };

  /// For an answer that took over kShortest; the one before it came at `last_answer`. Returns the
  /// previous pause if a new gap has begun, and else an empty one.
  Pause add(Nanos sent, Nanos answered, Nanos last_answer, Nanos usual) {
    Pause previous;
    if (answered - last_answer > kShortest) {
      previous = take();
      gap_ = {last_answer, answered};
    }
    const Nanos from = std::max(gap_.from, sent);
    const Nanos length = gap_.to - from;
    const Nanos slack = std::max(length / 10, 3 * usual);
    if (length > std::max(kShortest, 10 * usual) && length > pause_.to - pause_.from &&
        from - sent <= slack && answered - gap_.to <= slack)
      pause_ = {from, gap_.to, usual};
    return previous;
  }

  Pause take() { return std::exchange(pause_, {}); }

 private:
  Pause gap_;
  Pause pause_;  ///< The part of the gap that a witness has shown.
};

}  // namespace loadline
