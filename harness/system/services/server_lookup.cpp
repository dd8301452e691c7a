#include "harness/system/services/server_lookup.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "core/base/errors.hpp"
#include "core/base/text.hpp"
#include "harness/system/host/interrupt.hpp"
#include "loadline/plugin.h"

namespace loadline {
namespace {

Server find_server(const ServerName& name, bool streams_optional) {
  std::vector<Address> addresses;
  try {
    addresses = resolve(name);
  } catch (const std::runtime_error& error) {
    throw MeasureError("cannot find the server {}: {}. Check the host's name.", name.text(),
                       error.what());
  }
  int error = 0;
  for (const Address& address : addresses) {
    error = try_connect(address, kConnectTimeout);
    if (interrupted()) throw Interrupted();
    if (error == 0) return {name.text(), address, name};
  }
  if (streams_optional) {
    // Nothing tells the addresses apart; a server is likelier to listen on IPv4.
    const auto ipv4 = std::ranges::find(
        addresses, AF_INET, [](const Address& address) { return address.storage.ss_family; });
    return {name.text(), ipv4 != addresses.end() ? *ipv4 : addresses.front(), name, false};
  }
  throw MeasureError("no server at {}: {}. Start it, or name another with --server HOST:PORT.",
                     name.text(), std::strerror(error));
}

/// None, if it has none.
std::vector<Address> addresses_of(const ServerName& name) try {
  return resolve(name);
} catch (const std::runtime_error&) {
  return {};
}

}  // namespace

std::vector<Server> find_servers(const std::vector<ServerName>& names, bool streams_optional) {
  return collect(names,
                 [&](const ServerName& name) { return find_server(name, streams_optional); });
}

std::optional<Server> find_member(const ServerName& name, std::span<const Server> named,
                                  const std::vector<std::string>& further_hosts) {
  std::vector<std::string> allowed;
  for (const Server& server : named) {
    if (!server.parts.is_unix()) allowed.push_back(server.parts.host);
  }
  append(allowed, further_hosts);
  const auto allows = [&](const std::string& host, const Address& address) {
    return host == LL_ANY_HOST || std::ranges::count(addresses_of({host, 1}), address.host_text(),
                                                     &Address::host_text) > 0;
  };
  for (const Address& address : addresses_of(name)) {
    if (std::ranges::any_of(allowed, [&](const auto& host) { return allows(host, address); }))
      return Server{name.text(), address, name, try_connect(address, kConnectTimeout) == 0};
  }
  return std::nullopt;
}

bool has_host_name(const Server& server) {
  return !server.parts.is_unix() && server.parts.host.find(':') == std::string::npos &&
         server.parts.host != server.address.host_text();
}

std::optional<std::string> unloaded_addresses_warning(const Server& server,
                                                      const std::vector<std::string>& loaded) {
  // These two are one machine, as with "localhost".
  const auto is_own = [](const std::string& host) { return host == "127.0.0.1" || host == "::1"; };
  std::vector<std::string> others;
  for (const std::string& host : collect(addresses_of(server.parts), &Address::host_text)) {
    if (std::ranges::count(loaded, host) == 0 &&
        !(is_own(host) && std::ranges::any_of(loaded, is_own)))
      add_once(others, host);
  }
  if (others.empty()) return std::nullopt;
  return fmt::format(
      "{} has several addresses. All of its load goes to {}, and none to {}. To load the others "
      "too, name each address as a server of its own.",
      server.name, join(loaded, ", "), join(others, ", "));
}

std::vector<Server> local_servers(const std::vector<ServerName>& names) {
  std::vector<Server> servers;
  for (const ServerName& name : names) {
    const std::vector<Address> addresses = addresses_of(name);
    const auto local = std::ranges::find_if(addresses, &Address::is_local);
    if (local != addresses.end()) servers.push_back({name.text(), *local, name});
  }
  return servers;
}

}  // namespace loadline
