#include "examples/servers/common/listener.hpp"

#include <fmt/core.h>
#include <netinet/in.h>
#include <netinet/tcp.h>

#include <cstring>
#include <utility>

#include "core/base/errors.hpp"

namespace loadline::servers {

Server read_endpoint(const Node& flag, std::uint16_t default_port) {
  const std::optional<ServerName> name = parse_server_name(flag.text, default_port);
  if (!name) flag.reject("write HOST:PORT, as in 127.0.0.1:8000 or [::1]:8000.");
  try {
    // Of a name's addresses, servers most often listen on the IPv4 one.
    const auto is_ipv6 = [](const Address& each) { return each.storage.ss_family == AF_INET6; };
    return {name->text(), std::ranges::min(resolve(*name), {}, is_ipv6), *name};
  } catch (const std::runtime_error& error) {
    flag.reject(fmt::format("this name has no address ({}). Check its spelling.", error.what()));
  }
}

Listener::Listener(EventLoop& loop, const Node& flag, std::function<void(Descriptor)> on_accept)
    : loop_(loop),
      on_accept_(std::move(on_accept)),
      pause_(
          loop.timers(),
          [](void* user) {
            auto& self = *static_cast<Listener*>(user);
            self.loop_.watch(self.socket_.get(), EPOLLIN, self);
          },
          this) {
  Node whole = flag;
  if (flag.text.find_first_not_of(":0123456789") == std::string::npos &&
      !flag.text.starts_with("::"))
    whole.text = "127.0.0.1:" + flag.text.substr(flag.text.starts_with(':') ? 1 : 0);
  const Server place = read_endpoint(whole, 0);
  socket_ = Descriptor(
      socket(place.address.storage.ss_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  set_option(socket_, SOL_SOCKET, SO_REUSEADDR, 1);
  set_option(socket_, IPPROTO_TCP, TCP_NODELAY, 1);  // which accepted sockets inherit
  if (bind(socket_.get(), place.address.get(), place.address.length) != 0 ||
      listen(socket_.get(), SOMAXCONN) != 0) {
    throw std::runtime_error(
        fmt::format("cannot listen on {}: {}. Name a free port of this machine with --listen.",
                    place.name, std::strerror(errno)));
  }
  loop_.watch(socket_.get(), EPOLLIN, *this);
}

void Listener::on_ready(std::uint32_t /*epoll_events*/) {
  constexpr int kMostAtOnce = 64;
  for (int count = 0; count < kMostAtOnce; ++count) {
    Descriptor accepted(accept4(socket_.get(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
    if (accepted.is_open()) {
      on_accept_(std::move(accepted));
      continue;
    }
    if (errno == EAGAIN || errno == ECONNABORTED) return;
    loop_.unwatch(socket_.get(), *this);  // out of descriptors: trying at once would spin
    pause_.set(read_clock() + 50 * kMillisecond);
    return;
  }
}

void Interest::set(EventLoop& loop, int socket, EventLoop::Handler& handler,
                   std::uint32_t epoll_events) {
  if (std::exchange(events_, epoll_events) == epoll_events) return;
  if (epoll_events == 0) {
    loop.unwatch(socket, handler);
  } else {
    loop.watch(socket, epoll_events, handler);
  }
}

void turn(EventLoop& loop) {
  loop.wait(loop.timers().next_time(), 0);
  while (loop.handle_next_event() || loop.fire_next_timer()) {
  }
}

}  // namespace loadline::servers
