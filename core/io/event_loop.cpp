#include "core/io/event_loop.hpp"

#include <poll.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <system_error>

namespace loadline {

EventLoop::EventLoop()
    : epoll_(epoll_create1(EPOLL_CLOEXEC)), time_(read_clock()), woke_at_(time_.now()) {
  if (!epoll_.is_open()) throw std::system_error(errno, std::generic_category(), "epoll_create1");
  prctl(PR_SET_TIMERSLACK, 1UL);  // the default lets every sleep run 50 us over
  wall_clock_offset_ = read_clock(CLOCK_REALTIME) - read_clock();
}

bool EventLoop::watch(int descriptor, std::uint32_t epoll_events, Handler& handler) {
  epoll_event event{epoll_events, {&handler}};
  return epoll_ctl(epoll_.get(), EPOLL_CTL_ADD, descriptor, &event) == 0 ||
         (errno == EEXIST && epoll_ctl(epoll_.get(), EPOLL_CTL_MOD, descriptor, &event) == 0);
}

void EventLoop::unwatch(int descriptor, const Handler& handler) {
  epoll_ctl(epoll_.get(), EPOLL_CTL_DEL, descriptor, nullptr);
  for (std::size_t index = next_event_; index < event_count_; ++index) {
    if (events_[index].data.ptr == &handler) events_[index].data.ptr = nullptr;
  }
}

// Raw system calls: glibc's wrappers add cancellation bookkeeping, which workers do not need.
int EventLoop::fetch(Nanos timeout) {
  if (timeout > 0) {
    const timespec span{0, timeout};
    if (has_pwait2_) {
      const long count = syscall(SYS_epoll_pwait2, epoll_.get(), events_.data(), events_.size(),
                                 &span, nullptr, 0);
      if (count >= 0 || errno == EINTR) return static_cast<int>(count);
      has_pwait2_ = false;  // before Linux 5.11, or filtered out by a container
    }
    pollfd any_event{epoll_.get(), POLLIN, 0};
    ppoll(&any_event, 1, &span, nullptr);
  }
  return static_cast<int>(
      syscall(SYS_epoll_pwait, epoll_.get(), events_.data(), events_.size(), 0, nullptr, 0));
}

void EventLoop::wait(Nanos deadline, Nanos spin) {
  if (woke_at_ - watched_at_ > kLongestWait) core_wait_.keep_watch(watched_at_ = woke_at_);
  const Nanos before = refresh();
  const Nanos timeout = std::clamp<Nanos>(deadline - spin - before, 0, kLongestWait);
  constexpr Nanos kTooCloseToYield = 2 * kMicrosecond;
  // Spinning must not keep a server that shares this core from running: that would look like the
  // server's delay.
  if (timeout == 0 && deadline - before > kTooCloseToYield) sched_yield();
  const int count = fetch(timeout);
  const Nanos woke = read_clock();
  const Nanos off_core = core_wait_.within_sleep(woke, woke - before);
  time_.advance_after_wait(woke, timeout, off_core);

  next_event_ = 0;
  event_count_ = static_cast<std::size_t>(std::max(count, 0));
  if (count >= 0 && event_count_ < events_.size()) fetched_until_ = before;
  // A wait that blocked was ended by its event. Otherwise the event came during the last turn.
  constexpr Nanos kLongestPoll = 20 * kMicrosecond;
  const bool blocked = timeout > 0 && time_.now() - before > kLongestPoll;
  ready_since_ = blocked ? std::min(woke - off_core, before + timeout) : woke_at_;
  woke_at_ = time_.now();
  timers_left_ = timers_.size();
  if (woke_at_ - aligned_at_ > kLongestWait) align_wall_clock();
}

void EventLoop::let_events_gather(Nanos span) {
  constexpr Nanos kShortestUsefulSleep = 15 * kMicrosecond;
  const timespec left{0, woke_at_ + span - refresh()};
  if (left.tv_nsec < kShortestUsefulSleep) return;
  nanosleep(&left, nullptr);
  time_.advance_after_wait(read_clock(), left.tv_nsec);
}

bool EventLoop::handle_next_event() {
  if (next_event_ == event_count_) return false;
  const epoll_event event = events_[next_event_++];
  time_.set_event_time(ready_since_);
  if (event.data.ptr != nullptr) static_cast<Handler*>(event.data.ptr)->on_ready(event.events);
  return true;
}

bool EventLoop::fire_next_timer() {
  // The count stops a timer that keeps setting itself in the past from starving the sockets.
  if (timers_left_ == 0 || timers_.next_time() > woke_at_) return false;
  --timers_left_;
  refresh();
  time_.set_event_time(timers_.next_time());
  timers_.fire_next();
  return true;
}

void EventLoop::take_arrival_time(const msghdr& message) {
  const cmsghdr* header = CMSG_FIRSTHDR(&message);
  if (header == nullptr || header->cmsg_level != SOL_SOCKET) return;
  timespec on_wall_clock{};
  std::memcpy(&on_wall_clock, CMSG_DATA(header), sizeof on_wall_clock);
  time_.set_event_time(to_nanos(on_wall_clock) - wall_clock_offset_);
}

void EventLoop::align_wall_clock() {
  const Nanos before = read_clock();
  const Nanos wall = read_clock(CLOCK_REALTIME);
  const Nanos after = read_clock();
  if (after - before < 2 * kMicrosecond) wall_clock_offset_ = wall - before - (after - before) / 2;
  aligned_at_ = after;
}

}  // namespace loadline
