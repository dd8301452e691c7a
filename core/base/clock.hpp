#pragma once

#include <cstdint>
#include <ctime>
#include <limits>

namespace loadline {

/// A duration, or a time on the monotonic clock.
using Nanos = std::int64_t;

inline constexpr Nanos kMicrosecond = 1'000;
inline constexpr Nanos kMillisecond = 1'000'000;
inline constexpr Nanos kSecond = 1'000'000'000;
inline constexpr Nanos kLongestDuration = kSecond * 86'400 * 365;
/// Later than any real time, and still safe to add durations to.
inline constexpr Nanos kNever = std::numeric_limits<Nanos>::max() / 4;

constexpr double to_seconds(Nanos time) { return static_cast<double>(time) / kSecond; }
constexpr Nanos to_nanos(const timespec& time) { return time.tv_sec * kSecond + time.tv_nsec; }

inline Nanos read_clock(clockid_t clock = CLOCK_MONOTONIC) {
  timespec time{};
  clock_gettime(clock, &time);
  return to_nanos(time);
}

}  // namespace loadline
