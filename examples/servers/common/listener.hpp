#pragma once

#include <functional>

#include "core/io/address.hpp"
#include "core/io/event_loop.hpp"
#include "core/spec/node.hpp"

namespace loadline::servers {

/// HOST:PORT or unix:PATH, with its first address. Throws InputError.
Server read_endpoint(const Node& flag, std::uint16_t default_port);

/// Accepts connections on a loop.
class Listener final : EventLoop::Handler {
 public:
  /// `flag` is HOST:PORT, or a lone port of loopback. Sockets come non-blocking. Throws.
  Listener(EventLoop& loop, const Node& flag, std::function<void(Descriptor)> on_accept);

 private:
  void on_ready(std::uint32_t epoll_events) override;

  EventLoop& loop_;
  Descriptor socket_;
  std::function<void(Descriptor)> on_accept_;
  Timer pause_;
};

/// What a socket is watched for, so that the kernel is told only of changes.
class Interest {
 public:
  /// With no events, not even errors are reported.
  void set(EventLoop& loop, int socket, EventLoop::Handler& handler, std::uint32_t epoll_events);

 private:
  std::uint32_t events_ = 0;
};

/// Waits briefly, and handles all that has happened.
void turn(EventLoop& loop);

}  // namespace loadline::servers
