#include "core/io/foreign_watches.hpp"

#include "loadline/plugin.h"

namespace loadline {

bool ForeignWatches::set(int descriptor, std::uint32_t events, Callback callback, void* user) {
  Watch& watch = watches_[descriptor];
  watch.loop = &loop_;
  watch.descriptor = descriptor;
  watch.events = events;
  watch.callback = callback;
  watch.user = user;
  if (events == 0) {
    loop_.unwatch(descriptor, watch);
    return true;
  }
  const std::uint32_t epoll_events =
      ((events & LL_READABLE) != 0 ? EPOLLIN : 0U) | ((events & LL_WRITABLE) != 0 ? EPOLLOUT : 0U);
  return loop_.watch(descriptor, epoll_events, watch);
}

void ForeignWatches::Watch::on_ready(std::uint32_t epoll_events) {
  // After an error or a hang-up, a read or a write tells the owner what happened.
  const std::uint32_t ended = epoll_events & (EPOLLERR | EPOLLHUP);
  const std::uint32_t ready = ((epoll_events & EPOLLIN) != 0 || ended != 0 ? LL_READABLE : 0) |
                              ((epoll_events & EPOLLOUT) != 0 || ended != 0 ? LL_WRITABLE : 0);
  loop->refresh();
  if ((ready & events) != 0) callback(user, descriptor, ready & events);
}

}  // namespace loadline
