#pragma once

#include <coroutine>
#include <utility>

#include "core/io/event_loop.hpp"

namespace loadline::proxy {

/// Suspends one coroutine on a loop, which meanwhile runs the others.
class Waiter {
 public:
  explicit Waiter(EventLoop& loop)
      : timer_(loop.timers(), [](void* self) { static_cast<Waiter*>(self)->wake(); }, this) {}

  /// `co_await waiter.until(time)` goes on then, or at wake() if that comes first.
  auto until(Nanos time) {
    struct Wait : std::suspend_always {
      void await_suspend(std::coroutine_handle<> suspended) { waiter.suspended_ = suspended; }
      Waiter& waiter;
    };
    if (time != kNever) timer_.set(time);
    return Wait{{}, *this};
  }

  /// Does nothing if nobody waits.
  void wake() {
    timer_.cancel();
    if (suspended_) std::exchange(suspended_, nullptr).resume();
  }

 private:
  Timer timer_;
  std::coroutine_handle<> suspended_;
};

}  // namespace loadline::proxy
