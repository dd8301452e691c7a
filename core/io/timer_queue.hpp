#pragma once

#include <cstddef>
#include <limits>
#include <vector>

#include "core/base/clock.hpp"

struct ll_timer {};

namespace loadline {

class TimerQueue;

/// A one-shot timer that can be set again. It must not outlive its queue.
class Timer : public ll_timer {
 public:
  using Callback = void (*)(void* user);

  Timer(TimerQueue& queue, Callback callback, void* user)
      : queue_(queue), callback_(callback), user_(user) {}
  Timer(const Timer&) = delete;
  Timer& operator=(const Timer&) = delete;
  ~Timer() { cancel(); }

  void set(Nanos time);
  void cancel();

 private:
  friend class TimerQueue;
  static constexpr std::size_t kNotQueued = std::numeric_limits<std::size_t>::max();

  TimerQueue& queue_;
  Callback callback_;
  void* user_;
  std::size_t position_ = kNotQueued;
};

/// A binary heap whose timers know their place in it, so that cancelling leaves nothing behind.
class TimerQueue {
 public:
  [[nodiscard]] Nanos next_time() const { return heap_.empty() ? kNever : heap_.front().time; }
  [[nodiscard]] std::size_t size() const { return heap_.size(); }
  /// Removes the earliest timer and calls it. The queue is not empty.
  void fire_next();

 private:
  friend class Timer;
  struct Entry {
    Nanos time;
    Timer* timer;
  };

  /// Puts `entry` in order, starting from the vacant `position`.
  void settle(std::size_t position, Entry entry);

  std::vector<Entry> heap_;
};

}  // namespace loadline
