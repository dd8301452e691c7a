#pragma once

#include <cstdint>
#include <map>

#include "core/io/event_loop.hpp"

namespace loadline {

/// Descriptors that a plugin owns and the loop watches.
class ForeignWatches {
 public:
  using Callback = void (*)(void* user, int descriptor, std::uint32_t events);

  explicit ForeignWatches(EventLoop& loop) : loop_(loop) {}

  /// `events` holds LL_READABLE and LL_WRITABLE; none ends the watch.
  bool set(int descriptor, std::uint32_t events, Callback callback, void* user);

 private:
  struct Watch final : EventLoop::Handler {
    void on_ready(std::uint32_t epoll_events) override;

    EventLoop* loop = nullptr;
    int descriptor = -1;
    std::uint32_t events = 0;
    Callback callback = nullptr;
    void* user = nullptr;
  };

  EventLoop& loop_;
  /// Entries stay: descriptor numbers come round again, and a callback may end its own watch.
  std::map<int, Watch> watches_;
};

}  // namespace loadline
