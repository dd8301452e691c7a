#include "router.hpp"

namespace loadline::memcached {

Router::Router(Traffic& traffic, sdk::Client& client)
    : workload_(traffic.workload),
      worker_(client.worker()),
      next_replica_(static_cast<std::uint32_t>(client.info().index % worker_.info().server_count)) {
  const Transport& transport = workload_.transport;
  for (std::uint32_t server = 0; server < worker_.info().server_count; ++server) {
    UdpChannel* udp = traffic.udp_channel(server, client.info().index);
    const ll_connection_options options{.server = server,
                                        .on_first_use = udp != nullptr && transport.writes_over_udp,
                                        .tls = transport.tls};
    routes_.push_back(
        {std::make_unique<StreamChannel>(worker_, options, transport.dialect, traffic.scratch),
         udp});
  }
}

void Router::add(Request& request, const Order& order, const Item& item, std::string_view key,
                 std::optional<std::uint32_t> server) {
  const auto servers = static_cast<std::uint32_t>(routes_.size());
  if (!server && !workload_.transport.is_replicated) {
    server = static_cast<std::uint32_t>(((item.hash >> 32U) * servers) >> 32U);
  } else if (!server && is_read(order.verb)) {
    if (request.part_count == 0) next_replica_ = (next_replica_ + 1) % servers;
    server = next_replica_;
  }
  const std::uint32_t end = server ? *server + 1 : servers;
  for (std::uint32_t each = server.value_or(0); each < end; ++each) {
    part_for(request, order, item, each).add(item, key);
  }
}

Part& Router::part_for(Request& request, const Order& order, const Item& item,
                       std::uint32_t server) {
  Route& route = routes_[server];
  if (route.open_read != nullptr) return *route.open_read;
  if (request.part_count == request.parts.size()) request.parts.push_back(std::make_unique<Part>());
  Part& part = *request.parts[request.part_count++];
  part.reset(order.verb);
  part.verifies = workload_.verifies;
  part.expiry = order.expiry;
  part.request = &request;
  part.server = server;
  part.bytes_received = 0;
  part.channel = &channel_for(route, request, order.verb, item);
  // Not over UDP: there memcached answers each key of a multi-get as a message of its own, all
  // under one id, so that a lost value would pass for a miss.
  if (is_read(order.verb) && route.udp == nullptr) route.open_read = &part;
  return part;
}

Channel& Router::channel_for(const Route& route, const Request& request, Verb verb,
                             const Item& item) {
  if (route.udp == nullptr || (!is_read(verb) && !workload_.transport.writes_over_udp))
    return *route.stream;
  if (UdpChannel::fits(verb, item)) return *route.udp;
  worker_.count(workload_.counters.oversize_writes, request.operation.due);
  return *route.stream;
}

void Router::send(Request& request) {
  request.open_parts = request.part_count;
  std::uint64_t bytes = 0;
  for (std::size_t index = 0; index < request.part_count; ++index) {
    Part& part = *request.parts[index];
    routes_[part.server].open_read = nullptr;
    part.channel->send(part);
    bytes += part.bytes_sent;
  }
  worker_.count(workload_.counters.bytes_sent, request.operation.due, bytes);
}

}  // namespace loadline::memcached
