#pragma once

#include <mutex>
#include <string>
#include <vector>

#include "tests/support/mock_server.hpp"

namespace loadline::testing {

/// A memcached that notes every command of the text protocol, stores nothing and always misses.
class RecordingCache {
 public:
  struct Command {
    std::string verb;
    std::vector<std::string> keys;
    std::size_t value_size = 0;
    std::uint64_t expiry = 0;

    bool operator==(const Command&) const = default;
  };

  [[nodiscard]] std::string address() const { return server_.address(); }
  /// What has come since the last call.
  std::vector<Command> take();

 private:
  void serve(Peer& peer);

  std::mutex mutex_;
  std::vector<Command> commands_;
  MockServer server_{[this](Peer& peer) { serve(peer); }};
};

/// A memcached on UDP alone. `serve` gets each request's id and
/// payload, and returns the datagrams to send back.
class MockUdpServer {
 public:
  using Serve =
      std::function<std::vector<std::string>(std::uint16_t id, const std::string& payload)>;

  /// With `replies_elsewhere`, the replies to all but "version" come from another port.
  explicit MockUdpServer(Serve serve, bool replies_elsewhere = false);
  MockUdpServer(const MockUdpServer&) = delete;
  MockUdpServer& operator=(const MockUdpServer&) = delete;
  ~MockUdpServer();

  [[nodiscard]] std::string address() const { return "127.0.0.1:" + std::to_string(port_); }

 private:
  Descriptor socket_;
  std::uint16_t port_ = 0;
  std::jthread thread_;
};

/// A message as memcached's datagrams, of `piece` bytes each.
std::vector<std::string> udp_frames(std::uint16_t id, const std::string& message,
                                    std::size_t piece = 1392);

}  // namespace loadline::testing
