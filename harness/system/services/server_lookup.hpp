#pragma once

#include <vector>

#include "core/io/address.hpp"

namespace loadline {

inline constexpr Nanos kConnectTimeout = 3 * kSecond;

/// For each name, the first of its addresses that accepts a connection. Throws MeasureError or
/// Interrupted.
std::vector<Server> find_servers(const std::vector<ServerName>& names, bool streams_optional);

/// Those that are on this host. It connects to none.
std::vector<Server> local_servers(const std::vector<ServerName>& names);

}  // namespace loadline
