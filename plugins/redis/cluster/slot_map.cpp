#include "cluster/slot_map.hpp"

namespace loadline::redis {

SlotMap::SlotMap(const Cluster& cluster, const Access& access, sdk::Worker& worker)
    : cluster_(cluster),
      access_(access),
      worker_(worker),
      owners_(cluster.owners()),
      connection_(worker, *this, {.on_first_use = true}),
      asked_server_(worker.info().index) {}

std::optional<std::uint32_t> SlotMap::take(const Redirection& redirection, std::uint32_t from) {
  const std::optional<std::uint32_t> target = cluster_.target_of(redirection, from);
  if (redirection.is_ask) return target;
  if (target) owners_[redirection.slot] = *target;
  refresh_without(
      from);  // slots seldom move alone, and the list knows a node by more than its address
  return target;
}

void SlotMap::refresh_without(std::uint32_t suspect) {
  constexpr ll_ns kShortestGap = 100'000'000;
  constexpr ll_ns kLongestWait = 1'000'000'000;
  const ll_ns now = worker_.event_time();
  if (asked_at_ && now - *asked_at_ < (is_asking_ ? kLongestWait : kShortestGap)) return;
  const std::uint32_t servers = worker_.info().server_count;
  asked_server_ = (asked_server_ + 1) % servers;
  if (asked_server_ == suspect) asked_server_ = (asked_server_ + 1) % servers;
  asked_at_ = now;
  is_asking_ = true;
  connection_.change({.server = asked_server_, .on_first_use = true, .tls = access_.tls});
  connection_.write(access_.handshake + nodes_command());
}

std::size_t SlotMap::on_data(std::string_view bytes) {
  const std::optional<std::vector<Reply>> replies = parse_replies(bytes);
  if (replies && replies->size() <= access_.handshake_replies) return 0;
  if (replies) cluster_.apply(parse_nodes(replies->back().text()), owners_);
  is_asking_ = false;
  connection_.close();
  return bytes.size();
}

}  // namespace loadline::redis
