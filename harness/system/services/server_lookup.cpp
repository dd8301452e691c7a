#include "harness/system/services/server_lookup.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "core/base/errors.hpp"
#include "core/base/text.hpp"
#include "harness/system/host/interrupt.hpp"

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

}  // namespace

std::vector<Server> find_servers(const std::vector<ServerName>& names, bool streams_optional) {
  return collect(names,
                 [&](const ServerName& name) { return find_server(name, streams_optional); });
}

std::vector<Server> local_servers(const std::vector<ServerName>& names) {
  std::vector<Server> servers;
  for (const ServerName& name : names) {
    try {
      const std::vector<Address> addresses = resolve(name);
      const auto local = std::ranges::find_if(addresses, &Address::is_local);
      if (local != addresses.end()) servers.push_back({name.text(), *local, name});
    } catch (const std::runtime_error&) {  // NOLINT(bugprone-empty-catch): then it is not here
    }
  }
  return servers;
}

}  // namespace loadline
