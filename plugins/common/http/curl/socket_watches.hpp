#pragma once

#include <cstdint>
#include <functional>
#include <unordered_map>

#include "loadline/sdk/worker.hpp"

namespace loadline::http {

/// Has the worker watch libcurl's sockets. libcurl drops its interest in a socket after each
/// request. A kept socket stays watched all the same, which saves two system calls a request.
class SocketWatches {
 public:
  /// `on_ready` hears only of sockets that are wanted.
  SocketWatches(sdk::Worker& worker, std::function<void(int socket, std::uint32_t events)> on_ready)
      : worker_(worker), on_ready_(std::move(on_ready)) {}
  SocketWatches(const SocketWatches&) = delete;
  SocketWatches& operator=(const SocketWatches&) = delete;

  /// `events` holds LL_READABLE, LL_WRITABLE, both or neither.
  void want(int socket, std::uint32_t events);
  /// Only for a socket that is sure to end in `close`. libcurl 7.88 closes one that never got
  /// connected without its callback.
  void keep(int socket) { kept_.try_emplace(socket); }
  int close(int socket);

 private:
  struct Kept {
    bool is_read = false;  ///< The worker watches it for reading, and for nothing else.
    bool is_idle = false;  ///< It is watched, though libcurl no longer wants it.
  };

  void watch(int socket, std::uint32_t events);
  void notice(int socket, std::uint32_t events);

  sdk::Worker& worker_;
  std::function<void(int, std::uint32_t)> on_ready_;
  std::unordered_map<int, Kept> kept_;
};

}  // namespace loadline::http
