#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

#include "core/base/clock.hpp"

namespace loadline {

/// Tells an outage from scattered failures.
class FailureStreak {
 public:
  struct Span {
    Nanos from = 0;
    Nanos to = 0;
  };

  void add_failure(Nanos sent, Nanos ended) {
    if (failures_++ == 0) span_.from = std::max(sent, span_.to);
    span_.to = ended;
  }

  /// Ends the streak. Returns when it lasted if it was an outage, and else an empty span. An outage
  /// has at least `fewest` failures, and is too long to be chance.
  Span end(Nanos now, std::uint64_t fewest) {
    const Span span = std::exchange(span_, {now, now});
    const std::uint64_t failures = std::exchange(failures_, 0);
    const bool is_long = failures >= 20 || span.to - span.from >= 500 * kMillisecond;
    return failures >= fewest && is_long ? span : Span();
  }

 private:
  std::uint64_t failures_ = 0;
  Span span_;  ///< With no failure yet, it ends at the last success.
};

}  // namespace loadline
