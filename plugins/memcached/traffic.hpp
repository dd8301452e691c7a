#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "net/udp_channel.hpp"
#include "tokens.hpp"
#include "trace/replay.hpp"
#include "workload.hpp"

namespace loadline::memcached {

/// What to send for one arrival, but for its keys.
struct Order {
  Verb verb = Verb::kGet;
  std::uint32_t keys = 1;
  std::uint32_t expiry = 0;
};

/// What the clients of one worker share: the source of their requests, and the UDP sockets.
///
/// Requests come from the worker's random stream, not a client's: which client is free depends on
/// timing, and the sequence of requests should not.
class Traffic {
 public:
  Traffic(const Workload& shared, sdk::Worker& worker);

  /// For the host, when a trace sets the pace.
  bool next_arrival(ll_ns& time) { return replay_ && replay_->advance(time); }

  Order next_order(const sdk::Activity& activity);
  /// Call it once for each of the order's keys.
  void next_key(Verb verb, const sdk::Activity& activity, Key& key);
  /// For a write that the workload's `ttl` applies to.
  std::uint32_t draw_expiry();

  /// Null unless the load goes over UDP.
  [[nodiscard]] UdpChannel* udp_channel(std::uint32_t server, std::uint64_t client) const;

  const Workload& workload;
  Tokens tokens;
  std::string scratch;

 private:
  sdk::Worker& worker_;
  std::optional<Replay> replay_;
  std::uint64_t cursor_ = 0;
  std::vector<std::unique_ptr<UdpChannel>> udp_channels_;  ///< By socket, then by server.
};

}  // namespace loadline::memcached
