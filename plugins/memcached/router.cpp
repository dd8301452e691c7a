#include "router.hpp"

namespace loadline::memcached {

// Reads are not joined over UDP: there memcached answers each key of a multi-get as a message of
// its own, all under one id, so that a lost value would pass for a miss.
Router::Router(Traffic& traffic, sdk::Client& client)
    : kv::Router(traffic, client, !traffic.own_workload.transport.uses_udp),
      workload_(traffic.own_workload),
      worker_(client.worker()) {
  const Transport& transport = workload_.transport;
  for (std::uint32_t server = 0; server < worker_.info().server_count; ++server) {
    UdpChannel* udp = traffic.udp_channel(server, client.info().index);
    const ll_connection_options options{.server = server,
                                        .on_first_use = udp != nullptr && transport.writes_over_udp,
                                        .tls = transport.tls};
    routes_.push_back(
        {std::make_unique<StreamChannel>(worker_, options, transport, traffic.scratch), udp});
  }
}

std::unique_ptr<kv::Part> Router::make_part() const { return std::make_unique<Part>(); }

kv::Channel& Router::channel_for(kv::Part& part) {
  const Route& route = routes_[part.server];
  if (route.udp == nullptr || (!is_read(part.verb) && !workload_.transport.writes_over_udp))
    return *route.stream;
  if (UdpChannel::fits(part.verb, part.items.front())) return *route.udp;
  worker_.count(workload_.oversize_writes, part.request->operation.due);
  return *route.stream;
}

}  // namespace loadline::memcached
