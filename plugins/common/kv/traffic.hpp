#pragma once

#include <optional>

#include "kv/tokens.hpp"
#include "kv/trace/replay.hpp"
#include "kv/workload.hpp"

namespace loadline::kv {

/// What the clients of one worker share: the source of their requests.
///
/// Requests come from the worker's random stream, not a client's: which client is free depends on
/// timing, and the sequence of requests should not.
class Traffic {
 public:
  Traffic(const Workload& shared, sdk::Worker& worker);
  Traffic(const Traffic&) = delete;
  Traffic& operator=(const Traffic&) = delete;
  ~Traffic();

  /// For the host, when a trace sets the pace.
  bool next_arrival(ll_ns& time) { return replay_ && replay_->advance(time); }

  Order next_order(const sdk::Activity& activity);
  /// Call it once for each of the order's keys.
  void next_key(Verb verb, const sdk::Activity& activity, Key& key);
  /// For a write that the workload's `ttl` applies to.
  std::uint32_t draw_ttl();
  /// These two are for YCSB, in place of orders and keys.
  ycsb::Step next_step(const sdk::Activity& activity);
  void end_step(const ycsb::Step& step);

  const Workload& workload;
  ServerPool pool;
  Exchange spare_exchange;
  Tokens tokens;
  std::string scratch;  ///< For encoding.

 private:
  sdk::Worker& worker_;
  std::optional<Replay> replay_;
  std::optional<ycsb::Generator> generator_;
  std::uint64_t rounds_before_ = 0;  ///< Of YCSB's inserts.
  std::uint64_t cursor_ = 0;
};

}  // namespace loadline::kv
