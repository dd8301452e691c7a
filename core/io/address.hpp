#pragma once

#include <sys/socket.h>

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/clock.hpp"
#include "core/base/descriptor.hpp"

namespace loadline {

/// A server as users name it.
struct ServerName {
  std::string host;  ///< Or the path of a Unix socket, whose port is zero.
  std::uint16_t port = 0;
  std::string scheme{};  ///< These two are from a URL. The path has no slash at its end.
  std::string path{};

  [[nodiscard]] bool is_unix() const { return port == 0; }
  /// "host:port", with brackets around an IPv6 host; a URL; or "unix:path".
  [[nodiscard]] std::string text() const;
};

/// Takes "host:port", "[v6]:port", "unix:path" and "/path". The port may be left out if
/// `default_port` is not zero.
std::optional<ServerName> parse_server_name(std::string_view text, std::uint16_t default_port);

/// Takes "scheme://host[:port][/path]", with no credentials, and gives the host and the path as a
/// browser would send them. It leaves out a query and a fragment.
std::optional<ServerName> parse_server_url(std::string_view text, std::uint16_t default_port);

struct Address {
  sockaddr_storage storage{};
  socklen_t length = 0;

  [[nodiscard]] const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&storage); }
  /// In numbers; empty for a Unix socket.
  [[nodiscard]] std::string host_text() const;
  /// Whether it leads each machine to itself: loopback, a wildcard, or a Unix socket.
  [[nodiscard]] bool is_loopback() const;
  /// Whether it leads to this machine.
  [[nodiscard]] bool is_local() const;
};

/// A server that load can be sent to.
struct Server {
  std::string name;
  Address address;
  ServerName parts;
  bool accepts_streams = true;
};

/// Every address of a name. Throws std::runtime_error with the resolver's reason.
std::vector<Address> resolve(const ServerName& name);

inline bool set_option(const Descriptor& socket, int level, int option, int value) {
  return setsockopt(socket.get(), level, option, &value, sizeof value) == 0;
}

/// A non-blocking socket, or the errno that stopped it.
struct ConnectAttempt {
  Descriptor socket;
  int error = 0;
};
ConnectAttempt open_socket(const Address& address, int type);
/// Starts a connect on `opened`, unless that has failed already.
ConnectAttempt begin_connect(ConnectAttempt opened, const Address& address);
inline ConnectAttempt begin_connect(const Address& address, int type = SOCK_STREAM) {
  return begin_connect(open_socket(address, type), address);
}

/// Makes a socket send from a local address, given in numbers. Returns an errno, or zero.
int bind_source(const Descriptor& socket, int family, const char* source);

/// How a connect ended, once its socket is writable: an errno, or zero.
int connect_result(int socket);

/// Connects and hangs up. Returns an errno, or zero.
int try_connect(const Address& address, Nanos timeout);

}  // namespace loadline
