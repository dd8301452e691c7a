#pragma once

#include "core/io/address.hpp"
#include "tests/support/mock_server.hpp"
#include "tests/support/real_memcached.hpp"

namespace loadline::testing {

/// One of the example servers, on a free loopback port.
class OwnServer {
 public:
  OwnServer(const std::string& name, std::vector<std::string> options);

  [[nodiscard]] std::string address() const { return "127.0.0.1:" + std::to_string(port_); }
  /// A blocking socket, whose reads give up after a minute.
  [[nodiscard]] Descriptor connect() const;
  /// Sends the bytes, ends its own side, and returns all that comes back.
  [[nodiscard]] std::string ask(const std::string& bytes) const;
  [[nodiscard]] double resident_bytes() const { return process_.resident_bytes(); }
  /// Returns its standard output.
  std::string stop();

 private:
  std::uint16_t port_ = unused_port();
  Child process_;
};

}  // namespace loadline::testing
