#pragma once

#include <algorithm>
#include <utility>

#include "core/base/clock.hpp"

namespace loadline {

/// Tells a standing queue at the server from replies that merely vary: in a queue, even the
/// quickest of the recent replies is much slower than the quickest ever.
class QueueGauge {
 public:
  void add(Nanos server_time) {
    least_of_round_ = std::min(least_of_round_, server_time);
    if (++replies_ % kRepliesInRound != 0) return;
    least_ever_ = std::min(least_ever_, least_of_round_);
    queue_time_ = std::exchange(least_of_round_, kNever) - least_ever_;
  }

  [[nodiscard]] Nanos queue_time() const { return queue_time_; }

 private:
  static constexpr unsigned kRepliesInRound = 64;

  unsigned replies_ = 0;
  Nanos least_of_round_ = kNever;
  Nanos least_ever_ = kNever;
  Nanos queue_time_ = 0;
};

}  // namespace loadline
