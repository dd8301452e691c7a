#include "curl/socket_watches.hpp"

#include <unistd.h>

namespace loadline::http {

void SocketWatches::want(int socket, std::uint32_t events) {
  if (const auto found = kept_.find(socket); found != kept_.end()) {
    Kept& kept = found->second;
    kept.is_idle = kept.is_read && events == 0;
    if (kept.is_read && (events == 0 || events == LL_READABLE)) return;
    kept.is_read = events == LL_READABLE;
  }
  watch(socket, events);
}

int SocketWatches::close(int socket) {
  if (kept_.erase(socket) != 0) watch(socket, 0);
  return ::close(socket);
}

void SocketWatches::watch(int socket, std::uint32_t events) {
  const auto on_ready = [](void* user, int descriptor, std::uint32_t ready) {
    auto& self = *static_cast<SocketWatches*>(user);
    self.worker_.guard([&] { self.notice(descriptor, ready); });
  };
  if (!sdk::host().watch(worker_.handle(), socket, events, on_ready, this)) {
    sdk::host().abort_trial(worker_.handle(), "a socket could not be watched");
  }
}

void SocketWatches::notice(int socket, std::uint32_t events) {
  const auto found = kept_.find(socket);
  if (found == kept_.end() || !found->second.is_idle) {
    on_ready_(socket, events);
    return;
  }
  // Nobody will read this now, and it would be reported again in every turn.
  found->second = {};
  watch(socket, 0);
}

}  // namespace loadline::http
