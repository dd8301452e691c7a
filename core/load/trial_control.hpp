#pragma once

#include <atomic>
#include <cstdint>

#include "core/io/clock.hpp"

namespace loadline {

/// Times that all workers of a trial follow.
struct TrialControl {
  /// Far enough ahead that every running worker learns of a time before it comes.
  static constexpr Nanos kNotice = 25 * kMillisecond;

  std::atomic<Nanos> start = kNever;
  std::atomic<Nanos> stop = kNever;

  /// The first request counts.
  void stop_at(Nanos time) {
    Nanos unset = kNever;
    stop.compare_exchange_strong(unset, time);
  }
  void request_stop(Nanos now) { stop_at(now + kNotice); }
};

/// What one worker shows of itself while it runs, on a cache line of its own.
struct alignas(64) WorkerStatus {
  std::atomic<bool> ready = false;
  std::atomic<bool> hopeless = false;
  std::atomic<std::uint64_t> ok = 0;
  std::atomic<std::uint64_t> failed = 0;
  std::atomic<double> latency_sum = 0;
};

}  // namespace loadline
