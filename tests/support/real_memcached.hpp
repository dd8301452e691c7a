#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "tests/support/child.hpp"

namespace loadline::testing {

/// A loopback port that nothing listens on.
std::uint16_t unused_port();

/// Debian's memcached, on loopback, with UDP on the same port.
class RealMemcached {
 public:
  explicit RealMemcached(const std::vector<std::string>& options = {},
                         const std::string& host = "127.0.0.1", std::uint16_t port = unused_port());

  /// On a Unix socket.
  explicit RealMemcached(const Scratch& socket_folder);

  [[nodiscard]] std::string address() const { return address_; }
  [[nodiscard]] std::uint16_t port() const { return port_; }
  void signal(int number) const { process_.signal(number); }
  /// Sends a text command, and returns the reply up to "END".
  [[nodiscard]] std::string ask(const std::string& command) const;
  [[nodiscard]] std::map<std::string, std::uint64_t> stats() const;
  [[nodiscard]] std::uint64_t stat(const std::string& name) const { return stats().at(name); }
  /// Returns once gets are coming in.
  void wait_for_load() const;

 private:
  void wait_until_ready() const;

  std::uint16_t port_ = 0;
  std::string address_;
  Child process_;
};

}  // namespace loadline::testing
