#pragma once

#include "net/reply_check.hpp"
#include "net/request_text.hpp"

namespace loadline::video {

/// Where one viewing's connections go, and how their sockets are set.
struct Route {
  const http::Origin* origin = nullptr;
  ll_connection_options socket{};
};

/// One HTTP/1 connection at a time, for one request at a time. It connects when it must.
class Channel {
 public:
  /// Any of these may call back into the channel. A reply gives on_head once, before any byte of
  /// its body.
  class Listener {
   public:
    Listener() = default;
    Listener(const Listener&) = delete;
    Listener& operator=(const Listener&) = delete;
    virtual ~Listener() = default;

    virtual void on_head(const ReplyHead& head) = 0;
    /// So many bytes were read, with so many of the body among them. `is_last` ends the reply.
    virtual void on_bytes(std::uint64_t read, std::uint64_t body, bool is_last) = 0;
    /// `was_stale`: a connection that had idled broke before any byte of the reply.
    virtual void on_broken(const char* cause, bool was_stale) = 0;
  };

  /// What is read of a reply before the listener must allow more.
  static constexpr std::uint64_t kFirstAllowance = 1024;

  Channel() = default;
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  virtual ~Channel() = default;

  /// Closes, and goes this way from now on.
  virtual void take_route(const Route& route, bool connect_now) = 0;
  virtual void send(const Request& request, sdk::Operation operation) = 0;
  /// Reads about so many more bytes, or LL_NO_LIMIT.
  virtual void allow(std::uint64_t bytes) = 0;
  /// The listener hears no more of the reply. `broken`: the server is at fault.
  virtual void close(bool broken) = 0;
  /// Connections that requests have needed since the last call.
  virtual std::uint32_t take_connects() = 0;
};

}  // namespace loadline::video
