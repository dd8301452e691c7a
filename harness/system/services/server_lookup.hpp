#pragma once

#include <map>
#include <span>
#include <vector>

#include "core/io/address.hpp"

namespace loadline {

inline constexpr Nanos kConnectTimeout = 3 * kSecond;

/// For each name, the first of its addresses that accepts a connection. Throws MeasureError or
/// Interrupted.
std::vector<Server> find_servers(const std::vector<ServerName>& names, bool streams_optional);

/// By server: the addresses, in numbers, that its load goes to.
using LoadedAddresses = std::map<std::string, std::vector<std::string>>;

/// Whether its host is a name, which might have led elsewhere.
bool has_host_name(const Server& server);

/// A warning if the server's name has further addresses than the `loaded` ones.
std::optional<std::string> unloaded_addresses_warning(const Server& server,
                                                      const std::vector<std::string>& loaded);

/// Those that are on this host. It connects to none.
std::vector<Server> local_servers(const std::vector<ServerName>& names);

/// A member of the cluster of the `named` servers, if it is on one of their hosts or on
/// `further_hosts`. Nothing is sent to any other. One that is down is given too.
std::optional<Server> find_member(const ServerName& name, std::span<const Server> named,
                                  const std::vector<std::string>& further_hosts);

}  // namespace loadline
