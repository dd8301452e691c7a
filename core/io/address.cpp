#include "core/io/address.hpp"

#include <arpa/inet.h>
#include <idn2.h>
#include <netdb.h>
#include <poll.h>
#include <sys/un.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cerrno>
#include <charconv>
#include <cstring>
#include <memory>
#include <stdexcept>

#include "core/base/text.hpp"
#include "loadline/sdk/url.hpp"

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

/// A name in another script as DNS has it, or "" if it has no such form.
std::string ascii_host(const std::string& host) {
  if (std::ranges::all_of(host, [](unsigned char letter) { return letter < 0x80; })) return host;
  char* text = nullptr;
  if (idn2_to_ascii_8z(host.c_str(), &text, IDN2_NFC_INPUT | IDN2_NONTRANSITIONAL) != IDN2_OK)
    return "";
  const std::unique_ptr<char, void (*)(void*)> owned(text, idn2_free);
  return text;
}

}  // namespace

std::string ServerName::text() const {
  if (is_unix()) return "unix:" + host;
  const bool is_ipv6 = host.find(':') != std::string::npos;
  return (scheme.empty() ? "" : scheme + "://") + (is_ipv6 ? "[" + host + "]" : host) + ":" +
         std::to_string(port) + path;
}

std::string Address::host_text() const {
  std::array<char, NI_MAXHOST> text{};
  if (storage.ss_family == AF_UNIX) return "";
  getnameinfo(get(), length, text.data(), text.size(), nullptr, 0, NI_NUMERICHOST);
  return text.data();
}

bool Address::is_loopback() const {
  const std::string host = host_text();
  return host.empty() || host.starts_with("127.") || host.starts_with("::ffff:127.") ||
         host == "::1" || host == "0.0.0.0" || host == "::";
}

bool Address::is_local() const {
  if (is_loopback()) return true;
  const Descriptor probe(socket(storage.ss_family, SOCK_DGRAM | SOCK_CLOEXEC, 0));
  return probe.is_open() && bind_source(probe, storage.ss_family, host_text().c_str()) == 0;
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
  name.host = ascii_host(name.host);
  if (name.port == 0 || !is_host(name.host)) return std::nullopt;
  return name;
}

std::optional<ServerName> parse_server_url(std::string_view text, std::uint16_t default_port) {
  const std::size_t scheme_end = text.find("://");
  if (scheme_end == std::string_view::npos) return std::nullopt;
  std::string_view rest = text.substr(scheme_end + 3);
  // A login may hold one of these, as DOMAIN\user does. What precedes it is then not the host.
  const std::size_t cut = rest.find_first_of("\\?#");
  if (cut < rest.find('/') && rest.find('@', cut) != std::string_view::npos) return std::nullopt;
  const std::string place = replaced(rest.substr(0, rest.find_first_of("?#")), "\\", "/");
  rest = place;
  std::string_view authority = sdk::take_field(rest, '/');
  if (authority.ends_with(':')) authority.remove_suffix(1);
  std::optional<ServerName> name = parse_server_name(authority, default_port);
  if (!name || name->is_unix()) return std::nullopt;
  const std::size_t zone = name->host.find('%');
  name->host.replace(0, zone, to_lower(name->host.substr(0, zone)));
  name->scheme = text.substr(0, scheme_end);
  name->path = "/";
  sdk::append_url_path(name->path, 0, rest);
  name->path.erase(name->path.find_last_not_of('/') + 1);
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

ConnectAttempt open_socket(const Address& address, int type) {
  Descriptor socket(::socket(address.storage.ss_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  const int error = socket.is_open() ? 0 : errno;
  return {std::move(socket), error};
}

ConnectAttempt begin_connect(ConnectAttempt opened, const Address& address) {
  if (opened.error == 0 && ::connect(opened.socket.get(), address.get(), address.length) != 0 &&
      errno != EINPROGRESS) {
    return {Descriptor(), errno};
  }
  return opened;
}

int bind_source(const Descriptor& socket, int family, const char* source) {
  Address local;
  local.storage.ss_family = static_cast<sa_family_t>(family);
  void* number = &reinterpret_cast<sockaddr_in&>(local.storage).sin_addr;
  if (family == AF_INET6) number = &reinterpret_cast<sockaddr_in6&>(local.storage).sin6_addr;
  if (inet_pton(family, source, number) != 1) return EAFNOSUPPORT;
  // The connect then picks the port, which need only differ for each pair of addresses.
  set_option(socket, IPPROTO_IP, IP_BIND_ADDRESS_NO_PORT, 1);
  return bind(socket.get(), local.get(), sizeof local.storage) == 0 ? 0 : errno;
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
