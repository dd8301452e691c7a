#pragma once

#include <cstdint>
#include <functional>
#include <list>
#include <optional>
#include <string>
#include <thread>

#include "core/base/descriptor.hpp"

namespace loadline::testing {

/// Returns the port.
std::uint16_t bind_to_loopback(const Descriptor& socket);

/// A socket that listens on a free loopback port.
struct Listener {
  Listener();
  Descriptor socket;
  std::uint16_t port = 0;
};

/// Blocking reads and writes on a socket that someone else owns.
class Peer {
 public:
  explicit Peer(int socket) : socket_(socket) {}

  /// Without its "\r\n". Nothing once the other side has gone.
  std::optional<std::string> read_line();
  /// Fewer if the other side has gone.
  std::string read(std::size_t size);
  void write(const std::string& bytes) const;
  /// The close comes in the same segment as the last bytes.
  void write_and_close(const std::string& bytes) const;
  /// Ends the connection with a TCP reset.
  void reset() const;

 private:
  bool read_more();

  int socket_;
  std::string input_;
};

/// A server for faults and models. It calls `serve` on a thread for each connection, and hangs up
/// when that returns.
class MockServer {
 public:
  explicit MockServer(std::function<void(Peer&)> serve);
  MockServer(const MockServer&) = delete;
  MockServer& operator=(const MockServer&) = delete;
  ~MockServer();

  [[nodiscard]] std::string address() const {
    return "127.0.0.1:" + std::to_string(listener_.port);
  }

 private:
  struct Session {
    Descriptor socket;
    std::jthread thread;
  };

  Listener listener_;
  std::function<void(Peer&)> serve_;
  std::list<Session> sessions_;
  std::jthread acceptor_;
};

/// Serves by answering each line.
std::function<void(Peer&)> answer_lines(std::function<std::string(const std::string&)> answer);

}  // namespace loadline::testing
