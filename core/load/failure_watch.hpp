#pragma once

#include <algorithm>
#include <cstdint>

#include "core/base/clock.hpp"

namespace loadline {

/// A closed loop with a count goes at the server's pace, so with a dead server it would all but
/// never end. This tells when to give up.
class FailureWatch {
 public:
  /// Running totals of one worker's operations.
  struct Totals {
    std::uint64_t ok = 0;
    std::uint64_t failed = 0;
    std::uint64_t timeouts = 0;
  };

  explicit FailureWatch(Nanos timeout) : timeout_(timeout) {}

  [[nodiscard]] Nanos patience() const { return std::max(3 * timeout_, kSecond); }

  /// Whether, through a whole patience(), the `slots` only failed or mostly waited for timeouts.
  bool is_hopeless(Nanos now, const Totals& totals, std::uint64_t slots) {
    if (since_ == kNever) since_ = now;
    const Nanos span = now - since_;
    if (span < patience()) return false;
    const bool only_failed = totals.ok == before_.ok && totals.failed - before_.failed >= 3 * slots;
    const double lost =
        static_cast<double>(totals.timeouts - before_.timeouts) * to_seconds(timeout_);
    since_ = now;
    before_ = totals;
    return only_failed || lost > 0.6 * to_seconds(span) * static_cast<double>(slots);
  }

 private:
  Nanos timeout_;
  Nanos since_ = kNever;
  Totals before_;
};

}  // namespace loadline
