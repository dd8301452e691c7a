#pragma once

#include <cstdint>

#include "kv/exchange.hpp"
#include "kv/store.hpp"
#include "loadline/sdk/setup.hpp"

namespace loadline::kv {

enum class Placement : std::uint8_t { kSharded, kReplicated, kKetama, kCluster };

inline Placement read_placement(const sdk::Option& option, const Store& store) {
  std::vector<const char*> names{"sharded", "replicated", "ketama"};
  if (store.has_cluster) names.push_back("cluster");
  return static_cast<Placement>(option.choice(names));
}

/// Data that one release prepared must be found by the next, so this never changes.
inline std::uint32_t shard_of(const Item& item, std::uint32_t servers) {
  return static_cast<std::uint32_t>(((item.hash >> 32U) * servers) >> 32U);
}

}  // namespace loadline::kv
