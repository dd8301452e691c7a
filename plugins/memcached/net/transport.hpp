#pragma once

#include "loadline/sdk/setup.hpp"
#include "wire/protocol.hpp"

namespace loadline::memcached {

/// How commands reach the servers.
struct Transport {
  /// Reads `transport`, `protocol`, `tls`, `auth` and `udp`.
  explicit Transport(const sdk::Option& options);

  Dialect dialect;
  bool uses_udp;
  const ll_tls* tls;
  std::string login;  ///< What opens each connection; empty without `auth`.
  bool writes_over_udp = false;
  std::uint32_t udp_sockets = 0;  ///< For each worker and server.
  std::uint32_t udp_receive_buffer = 0;
};

}  // namespace loadline::memcached
