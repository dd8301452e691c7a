#include "core/io/address.hpp"

#include <arpa/inet.h>
#include <netdb.h>
#include <poll.h>
#include <sys/un.h>

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <charconv>
#include <cstring>
#include <stdexcept>

namespace loadline {
namespace {

bool is_host(const std::string& text) {
  const auto is_allowed = [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view(".-_:%").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  // The resolver takes "11211" or "10.1" for addresses. A lone port must not send load to a
  // stranger.
  in_addr ignored{};
  const bool is_shorthand =
      inet_aton(text.c_str(), &ignored) != 0 && inet_pton(AF_INET, text.c_str(), &ignored) != 1;
  return !text.empty() && !is_shorthand && std::ranges::all_of(text, is_allowed);
}

}  // namespace

std::string ServerName::text() const {
  if (is_unix()) return "unix:" + host;
  const bool is_ipv6 = host.find(':') != std::string::npos;
  return (is_ipv6 ? "[" + host + "]" : host) + ":" + std::to_string(port);
}

std::optional<ServerName> parse_server_name(std::string_view text, std::uint16_t default_port) {
  if (text.starts_with("unix:") || text.starts_with('/')) {
    if (text[0] != '/') text.remove_prefix(std::string_view("unix:").size());
    return text.empty() ? std::nullopt : std::optional(ServerName{std::string(text), 0});
  }
  const bool bracketed = text.starts_with('[');
  const std::size_t host_end = text.find(bracketed ? ']' : ':');
  if (bracketed && host_end == std::string_view::npos) return std::nullopt;
  ServerName name{std::string(bracketed ? text.substr(1, host_end - 1) : text.substr(0, host_end)),
                  default_port};
  const std::string_view rest = text.substr(name.host.size() + (bracketed ? 2 : 0));
  if (!rest.empty()) {
    const auto [end, error] = std::from_chars(rest.data() + 1, rest.end(), name.port);
    if (rest[0] != ':' || error != std::errc{} || end != rest.end()) return std::nullopt;
  }
  if (name.port == 0 || !is_host(name.host)) return std::nullopt;
  return name;
}

std::vector<Address> resolve(const ServerName& name) {
  if (name.is_unix()) {
    Address address{.length = sizeof(sockaddr_un)};
    auto& local = reinterpret_cast<sockaddr_un&>(address.storage);
    if (name.host.size() >= sizeof local.sun_path) throw std::runtime_error("the path is too long");
    local.sun_family = AF_UNIX;
    name.host.copy(local.sun_path, name.host.size());
    return {address};
  }
  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  hints.ai_flags = AI_NUMERICSERV;
  addrinfo* found = nullptr;
  const int error =
      getaddrinfo(name.host.c_str(), std::to_string(name.port).c_str(), &hints, &found);
  if (error != 0) throw std::runtime_error(gai_strerror(error));
  std::vector<Address> addresses;
  for (const addrinfo* each = found; each != nullptr; each = each->ai_next) {
    Address& address = addresses.emplace_back();
    std::memcpy(&address.storage, each->ai_addr, each->ai_addrlen);
    address.length = each->ai_addrlen;
  }
  freeaddrinfo(found);
  return addresses;
}

ConnectAttempt begin_connect(const Address& address, int type) {
  Descriptor socket(::socket(address.storage.ss_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  if (!socket.is_open() ||
      (::connect(socket.get(), address.get(), address.length) != 0 && errno != EINPROGRESS)) {
    return {Descriptor(), errno};
  }
  return {std::move(socket), 0};
}

int connect_result(int socket) {
  int error = 0;
  socklen_t size = sizeof error;
  return getsockopt(socket, SOL_SOCKET, SO_ERROR, &error, &size) == 0 ? error : errno;
}

int try_connect(const Address& address, Nanos timeout) {
  const ConnectAttempt attempt = begin_connect(address);
  if (attempt.error != 0) return attempt.error;
  pollfd wanted{attempt.socket.get(), POLLOUT, 0};
  const int ready = ::poll(&wanted, 1, static_cast<int>(timeout / kMillisecond));
  if (ready <= 0) return ready == 0 ? ETIMEDOUT : errno;
  return connect_result(attempt.socket.get());
}

}  // namespace loadline
