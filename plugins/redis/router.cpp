#include "router.hpp"

#include "cluster/slot.hpp"

namespace loadline::redis {

// In a cluster, one command may not name keys of two slots, so a multi-get is a GET for each key.
Router::Router(Traffic& traffic, sdk::Client& client)
    : kv::Router(traffic, client, !traffic.slots),
      traffic_(traffic),
      workload_(traffic.own_workload) {
  for (std::uint32_t server = 0; server < client.worker().info().server_count; ++server) {
    const bool waits_for_use = workload_.cluster && !workload_.cluster->has_slots(server);
    channels_.push_back(std::make_unique<Channel>(*this, traffic, server, waits_for_use));
  }
}

std::uint32_t Router::server_for(const kv::Order& order, const kv::Item& item,
                                 std::string_view key) {
  const std::string_view routed =
      order.verb == kv::Verb::kCommand
          ? workload_.commands[order.command].routing_key(item, key, traffic_.scratch)
          : key;
  if (traffic_.slots) return traffic_.slots->owner(slot_of(routed));
  return kv::Router::server_for(order, routed == key ? item : kv::Item{.hash = kv::hash_of(routed)},
                                routed);
}

std::unique_ptr<kv::Part> Router::make_part() const { return std::make_unique<Part>(); }

kv::Channel& Router::channel_for(kv::Part& given) {
  auto& part = static_cast<Part&>(given);
  part.redirections = 0;
  part.is_asking = false;
  return *channels_[part.server];
}

bool Router::resends_after_error(Part& part) {
  const std::string_view reply = std::string_view(part.error).substr(1);
  if (traffic_.slots) {
    if (const std::optional<Redirection> redirection = parse_redirection(reply))
      return follow(part, *redirection, *traffic_.slots);
    if (reply.starts_with("CLUSTERDOWN")) traffic_.doubt(part.server);
  }
  part.set_error(name_error(reply));
  return false;
}

bool Router::follow(Part& part, const Redirection& redirection, SlotMap& slots) {
  constexpr std::uint32_t kMostRedirections = 16;
  const std::optional<std::uint32_t> server = slots.take(redirection, part.server);
  const sdk::Operation operation = part.request->operation;
  sdk::Worker& worker = traffic_.worker;
  worker.count(redirection.is_ask ? workload_.ask_replies : workload_.moved_replies, operation.due);
  if (!server || part.redirections++ == kMostRedirections || part.request->timed_out) {
    part.set_error(server ? kRedirectionLoop : kRedirectionOutside);
    return false;
  }
  part.is_asking = redirection.is_ask;
  part.error.clear();
  part.result = kv::Result::kDone;
  part.next_item = 0;
  part.server = *server;
  part.channel = channels_[*server].get();
  operation.mark_continued();
  part.channel->send(part);
  worker.count(workload_.counters.bytes_sent, operation.due, part.bytes_sent);
  return true;
}

}  // namespace loadline::redis
