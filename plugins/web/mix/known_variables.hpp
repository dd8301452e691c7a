#pragma once

#include <map>
#include <set>

#include "mix/chain.hpp"

namespace loadline::web {

/// For each node that users can reach, the variables that are set whichever way they came.
/// `gives` holds those that each operation sets.
inline std::map<std::uint32_t, std::set<std::uint32_t>> known_at_nodes(
    const Chain& chain, const std::vector<std::set<std::uint32_t>>& gives,
    const std::set<std::uint32_t>& at_start) {
  std::map<std::uint32_t, std::set<std::uint32_t>> known{{0, at_start}};
  for (std::vector<std::uint32_t> changed{0}; !changed.empty();) {
    const std::uint32_t node = changed.back();
    changed.pop_back();
    for (const Move& move : chain[node]) {
      std::set<std::uint32_t> after = known[node];
      after.insert(gives[move.operation].begin(), gives[move.operation].end());
      const auto [there, is_new] = known.try_emplace(move.to, after);
      const auto is_missing = [&](std::uint32_t slot) { return !after.contains(slot); };
      if (is_new || std::erase_if(there->second, is_missing) > 0) changed.push_back(move.to);
    }
  }
  return known;
}

}  // namespace loadline::web
