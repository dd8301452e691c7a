#include "kv/router.hpp"

namespace loadline::kv {

Router::Router(Traffic& traffic, sdk::Client& client, bool joins_reads)
    : workload_(traffic.workload),
      pool_(traffic.pool),
      worker_(client.worker()),
      joins_reads_(joins_reads && !workload_.records),
      open_reads_(worker_.info().server_count),
      next_replica_(static_cast<std::uint32_t>(client.info().index % worker_.info().server_count)) {
}

void Router::add(Request& request, const Order& order, const Item& item, std::string_view key,
                 std::optional<std::uint32_t> server) {
  const std::uint32_t servers = worker_.info().server_count;
  if (order.verb < Verb::kIndex) ++request.keys;
  if (!server && workload_.placement != Placement::kReplicated) {
    server = servers == 1 ? 0 : server_for(order, item, key);
  } else if (!server && (is_read(order.verb) || order.verb == Verb::kScan)) {
    if (request.part_count == 0) next_replica_ = (next_replica_ + 1) % servers;
    server = next_replica_;
  }
  const std::uint32_t end = server ? *server + 1 : servers;
  for (std::uint32_t each = server.value_or(0); each < end; ++each) {
    part_for(request, order, each).add(item, key);
  }
}

std::uint32_t Router::server_for(const Order& /*order*/, const Item& item, std::string_view key) {
  return pool_.server_for(item, key);
}

Part& Router::part_for(Request& request, const Order& order, std::uint32_t server) {
  if (open_reads_[server] != nullptr) return *open_reads_[server];
  if (request.part_count == request.parts.size()) request.parts.push_back(make_part());
  Part& part = *request.parts[request.part_count++];
  part.reset(order.verb);
  part.verifies = workload_.verifies;
  part.records = workload_.records ? &*workload_.records : nullptr;
  part.command = order.command;
  part.ttl_seconds = order.ttl_seconds;
  part.request = &request;
  part.server = server;
  part.bytes_received = 0;
  part.error_kind = LL_ERROR_OUTAGE;
  part.advice = nullptr;
  if (is_read(order.verb) && joins_reads_) open_reads_[server] = &part;
  return part;
}

void Router::send(Request& request) {
  request.open_parts = request.part_count;
  std::uint64_t bytes = 0;
  for (std::size_t index = 0; index < request.part_count; ++index) {
    Part& part = *request.parts[index];
    open_reads_[part.server] = nullptr;
    part.channel = &channel_for(part);
    part.channel->send(part);
    bytes += part.bytes_sent;
  }
  worker_.count(workload_.counters.bytes_sent, request.operation.due, bytes);
}

}  // namespace loadline::kv
