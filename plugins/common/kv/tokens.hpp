#pragma once

#include <algorithm>
#include <optional>
#include <ranges>
#include <vector>

#include "kv/exchange.hpp"

namespace loadline::kv {

/// The latest cas tokens that one worker's gets found, each good for one cas.
class Tokens {
 public:
  struct Entry {
    Item item;
    std::uint32_t server = 0;  ///< A token means nothing to another.
  };

  Tokens() { entries_.reserve(kMost); }

  void keep(const Entry& entry) {
    if (entries_.size() == kMost) entries_.erase(entries_.begin(), entries_.begin() + kMost / 2);
    entries_.push_back(entry);
  }

  /// The newest; if a `hash` is given, the newest of that key.
  std::optional<Entry> take(std::optional<std::uint64_t> hash) {
    const auto newest_first = entries_ | std::views::reverse;
    const auto found = std::ranges::find_if(newest_first, [&](const Entry& entry) {
      return hash.value_or(entry.item.hash) == entry.item.hash;
    });
    if (found == newest_first.end()) return std::nullopt;
    const Entry entry = *found;
    entries_.erase(std::next(found).base());
    return entry;
  }

 private:
  static constexpr std::size_t kMost = 256;
  std::vector<Entry> entries_;
};

}  // namespace loadline::kv
