#pragma once

#include <algorithm>
#include <ctime>

#include "kv/exchange.hpp"

namespace loadline::memcached {

using kv::Exchange;
using kv::Item;
using kv::kNoToken;
using kv::kVerbNames;
using kv::Result;
using kv::Verb;

/// As on the wire: memcached takes anything over thirty days for a date.
inline std::uint32_t expiry_of(const Exchange& exchange) {
  constexpr std::uint32_t kLongestRelative = 30 * 86'400;
  if (exchange.ttl_seconds <= kLongestRelative) return exchange.ttl_seconds;
  return static_cast<std::uint32_t>(
      std::min<std::int64_t>(std::time(nullptr) + exchange.ttl_seconds, INT32_MAX));
}

/// The unsettled item with this opaque, which is settled with those before it; or null.
inline Item* settle_by_opaque(Exchange& exchange, std::uint32_t echoed) {
  const std::size_t index = echoed - exchange.opaque;
  if (index < exchange.next_item || index >= exchange.items.size()) return nullptr;
  exchange.next_item = index + 1;
  return &exchange.items[index];
}

}  // namespace loadline::memcached
