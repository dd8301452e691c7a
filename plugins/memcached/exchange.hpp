#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace loadline::memcached {

enum class Verb : std::uint8_t { kGet, kSet, kDelete };

struct Item {
  std::uint64_t hash = 0;  ///< Of the key. It picks the server and the value's bytes.
  std::uint32_t value_size = 0;
  std::uint32_t key_offset = 0;  ///< In Exchange::key_bytes.
  std::uint32_t key_size = 0;
};

/// One command to one server, and what its reply has said so far. Reused, so it keeps its memory.
struct Exchange {
  Verb verb = Verb::kGet;
  std::vector<Item> items;  ///< One, except in a multi-get.
  std::string key_bytes;

  std::size_t next_item = 0;  ///< Values come in the order asked; earlier items are settled.
  std::uint32_t hits = 0;     ///< Keys that the server had.
  std::string error;

  void reset(Verb new_verb) {
    verb = new_verb;
    items.clear();
    key_bytes.clear();
    next_item = 0;
    hits = 0;
    error.clear();
  }

  void add(Item item, std::string_view key) {
    item.key_offset = static_cast<std::uint32_t>(key_bytes.size());
    item.key_size = static_cast<std::uint32_t>(key.size());
    items.push_back(item);
    key_bytes.append(key);
  }

  [[nodiscard]] std::string_view key(const Item& item) const {
    return {key_bytes.data() + item.key_offset, item.key_size};
  }
};

/// What a parser made of the bytes that it was given.
enum class Progress : std::uint8_t {
  kIncomplete,
  kComplete,   ///< The reply has ended, perhaps with an error.
  kOutOfStep,  ///< Nothing more on this connection can be trusted. The exchange has the error.
};

}  // namespace loadline::memcached
