#include "net/transport.hpp"

#include "wire/login.hpp"

namespace loadline::memcached {
namespace {

std::string read_login(const sdk::Option& auth, Dialect dialect, bool uses_udp) {
  if (!auth["user"] && !auth["password"]) return "";
  if (uses_udp) auth.reject("memcached has no authentication over UDP. Use `transport: tcp`.");
  const std::string user = auth.require("user").text();
  if (dialect != Dialect::kBinary && user.find(' ') != std::string::npos)
    auth["user"].reject(
        "in the text protocols, a space ends the user's name. Use `protocol: binary`.");
  return login_request(dialect, user, auth.require("password").text());
}

}  // namespace

Transport::Transport(const sdk::Option& options)
    : dialect(static_cast<Dialect>(options["protocol"].choice({"text", "binary", "meta"}))),
      uses_udp(options["transport"].choice({"tcp", "udp"}) == 1),
      tls(options["tls"].tls()),
      login(read_login(options["auth"], dialect, uses_udp)) {
  const sdk::Option udp = options["udp"];
  if (!uses_udp) {
    udp.set_aside("the transport is tcp.");
    return;
  }
  if (tls != nullptr) options["tls"].reject("memcached has no TLS over UDP. Use `transport: tcp`.");
  writes_over_udp = udp["writes"].choice({"tcp", "udp"}) == 1;
  udp_sockets = static_cast<std::uint32_t>(udp["sockets"].integer(1, 4096));
  const double buffer = udp["receive_buffer"].quantity(LL_UNIT_SIZE);
  if (buffer < 1 || buffer > 0x1p29) udp["receive_buffer"].reject("write a size up to 512MiB.");
  udp_receive_buffer = static_cast<std::uint32_t>(buffer);
}

}  // namespace loadline::memcached
