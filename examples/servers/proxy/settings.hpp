#pragma once

#include <vector>

#include "core/io/address.hpp"
#include "examples/servers/proxy/request.hpp"

namespace loadline::proxy {

struct Settings {
  std::vector<Server> servers;
  std::size_t workers = 1;
  bool is_sharded = false;
  Nanos timeout = kSecond;
  Nanos simulated_delay = 0;
  std::size_t largest_value = 0;
  std::size_t most_clients = 0;
  bool keeps_figures = true;
  bool logs_requests = false;
};

/// How many servers a request goes to.
inline std::size_t parts_of(const Request& request, const Settings& settings) {
  if (request.verb != Verb::kGet) return settings.servers.size();
  return settings.is_sharded ? std::min(request.key_ends.size(), settings.servers.size()) : 1;
}

}  // namespace loadline::proxy
