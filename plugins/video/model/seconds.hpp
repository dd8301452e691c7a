#pragma once

#include <cmath>
#include <limits>

#include "loadline/sdk/setup.hpp"

namespace loadline::video {

/// A viewer's time, which runs `time_scale` times as fast as the real one.
using Seconds = double;
inline constexpr Seconds kNever = std::numeric_limits<Seconds>::infinity();
inline constexpr double kNanosPerSecond = 1e9;

inline Seconds read_seconds(const sdk::Option& option) {
  return option.quantity(LL_UNIT_DURATION) / kNanosPerSecond;
}
inline Seconds read_positive_seconds(const sdk::Option& option) {
  return option.positive_quantity(LL_UNIT_DURATION) / kNanosPerSecond;
}
inline Seconds draw_seconds(const sdk::Distribution& distribution, sdk::Random& random) {
  return distribution.draw(random) / kNanosPerSecond;
}

/// Ties one viewing's time to the host's.
struct ViewerClock {
  double time_scale = 1;
  ll_ns real_mark = 0;  ///< These two are the same moment.
  Seconds own_mark = 0;

  [[nodiscard]] ll_ns real_span(Seconds span) const {
    constexpr double kFarthest = 1e18;
    return std::llround(std::min(span * kNanosPerSecond / time_scale, kFarthest));
  }
  [[nodiscard]] Seconds own_span(ll_ns span) const {
    return static_cast<double>(span) * time_scale / kNanosPerSecond;
  }
  [[nodiscard]] ll_ns real_time(Seconds time) const {
    return real_mark + real_span(time - own_mark);
  }
  [[nodiscard]] Seconds own_time(ll_ns time) const { return own_mark + own_span(time - real_mark); }
};

}  // namespace loadline::video
