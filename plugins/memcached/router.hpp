#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "loadline/sdk/client.hpp"
#include "net/stream_channel.hpp"
#include "traffic.hpp"

namespace loadline::memcached {

/// One client's ways to the servers. It divides a request into parts, by placement and transport.
class Router {
 public:
  Router(Traffic& traffic, sdk::Client& client);

  /// Adds a key to the request that is being built: for `server`, or else for where the key
  /// belongs.
  void add(Request& request, const Order& order, const Item& item, std::string_view key,
           std::optional<std::uint32_t> server = std::nullopt);
  void send(Request& request);

 private:
  struct Route {
    std::unique_ptr<StreamChannel> stream;
    UdpChannel* udp = nullptr;
    Part* open_read = nullptr;  ///< Further keys of a multi-get join it.
  };

  Part& part_for(Request& request, const Order& order, const Item& item, std::uint32_t server);
  Channel& channel_for(const Route& route, const Request& request, Verb verb, const Item& item);

  const Workload& workload_;
  sdk::Worker& worker_;
  std::vector<Route> routes_;
  std::uint32_t next_replica_;  ///< Reads take turns.
};

}  // namespace loadline::memcached
