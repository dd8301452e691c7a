#pragma once

#include <sys/epoll.h>
#include <sys/socket.h>

#include <array>
#include <cstdint>

#include "core/base/descriptor.hpp"
#include "core/io/core_wait.hpp"
#include "core/io/loop_time.hpp"
#include "core/io/timer_queue.hpp"

namespace loadline {

/// Room for the control messages that SO_TIMESTAMPNS and TCP_INQ ask for.
struct alignas(cmsghdr) ControlSpace {
  std::array<char, CMSG_SPACE(sizeof(timespec)) + CMSG_SPACE(sizeof(int))> bytes;
};

/// One thread's epoll set and timers. The owner drives it one event at a time, so that it can send
/// what is due between any two events.
class EventLoop {
 public:
  class Handler {
   public:
    Handler() = default;
    Handler(const Handler&) = delete;
    Handler& operator=(const Handler&) = delete;
    virtual ~Handler() = default;
    virtual void on_ready(std::uint32_t epoll_events) = 0;
  };

  /// No wait is longer, so that a frozen thread can tell that it overslept.
  static constexpr Nanos kLongestWait = 10 * kMillisecond;

  /// Make it on the thread that will run it. Throws std::system_error.
  EventLoop();

  LoopTime& time() { return time_; }
  [[nodiscard]] const LoopTime& time() const { return time_; }
  TimerQueue& timers() { return timers_; }
  Nanos refresh() {
    time_.advance(read_clock());
    return time_.now();
  }

  /// Adds a descriptor or changes its events. On failure, returns false and leaves errno.
  bool watch(int descriptor, std::uint32_t epoll_events, Handler& handler);
  /// Also drops the handler's events that are fetched but not yet handled.
  void unwatch(int descriptor, const Handler& handler);

  /// Fetches events, waiting for one until `deadline` at most. Within `spin` of it, only polls.
  void wait(Nanos deadline, Nanos spin);
  /// Sleeps, deaf to events, until `span` after the last wait ended, if enough of that is left.
  void let_events_gather(Nanos span);
  /// Handles one fetched event; false if none was left.
  bool handle_next_event();
  /// Fires one timer that was due when wait() returned; false if none was.
  bool fire_next_timer();

  /// Whatever had arrived by this time has been fetched. Timeouts are judged by it, so that a reply
  /// that waits unread is not called late.
  [[nodiscard]] Nanos fetched_until() const { return fetched_until_; }

  /// Makes the kernel's receive timestamp, if the message has one, the event's time.
  void take_arrival_time(const msghdr& message);

 private:
  int fetch(Nanos timeout);
  void align_wall_clock();

  Descriptor epoll_;
  LoopTime time_;
  CoreWait core_wait_;
  TimerQueue timers_;
  std::array<epoll_event, 1024> events_{};
  std::size_t next_event_ = 0;
  std::size_t event_count_ = 0;
  std::size_t timers_left_ = 0;
  Nanos woke_at_;
  Nanos ready_since_ = 0;  ///< The earliest that a fetched event can have waited for us.
  Nanos fetched_until_ = 0;
  Nanos wall_clock_offset_ = 0;
  Nanos aligned_at_ = 0;
  Nanos watched_at_ = 0;
  bool has_pwait2_ = true;
};

}  // namespace loadline
