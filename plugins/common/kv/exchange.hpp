#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "kv/verb.hpp"

namespace loadline::kv {

namespace ycsb {
class Records;
}  // namespace ycsb

/// No server hands this token out, so a cas with it changes nothing.
inline constexpr std::uint64_t kNoToken = 0x7fff'ffff'ffff'ffff;
inline constexpr std::uint32_t kAllFields = UINT32_MAX;

struct Item {
  std::uint64_t number = 0;        ///< In the keyspace.
  std::uint64_t hash = 0;          ///< Of the key. It picks the server and the value's bytes.
  std::uint64_t token = kNoToken;  ///< What a gets found, or a cas sends; a command's random bits.
  std::uint32_t value_size = 0;
  std::uint32_t field = kAllFields;  ///< Of one of YCSB's records.
  std::uint32_t key_offset = 0;      ///< In Exchange::key_bytes.
  std::uint8_t key_size = 0;
  bool found = false;  ///< By a read.
};

/// The answers to a write that are no errors.
enum class Result : std::uint8_t { kDone, kNotFound, kNotStored, kConflict };

/// One command to one server, and what its reply has said so far. Reused, so it keeps its memory.
struct Exchange {
  Verb verb = Verb::kGet;
  bool verifies = false;
  const ycsb::Records* records = nullptr;  ///< Set if the items are YCSB's.
  std::uint32_t command = 0;               ///< For Verb::kCommand: which of Store::commands.
  std::uint32_t ttl_seconds = 0;           ///< Zero is for ever.
  std::uint32_t opaque = 0;                ///< For a protocol that echoes ids: the first item's.
  std::vector<Item> items;                 ///< One, except in a multi-get.
  std::string key_bytes;

  std::size_t next_item = 0;  ///< Values come in the order asked; earlier items are settled.
  Result result = Result::kDone;
  std::string error;

  void reset(Verb new_verb) {
    verb = new_verb;
    items.clear();
    key_bytes.clear();
    next_item = 0;
    result = Result::kDone;
    error.clear();
  }

  void add(Item item, std::string_view key) {
    item.key_offset = static_cast<std::uint32_t>(key_bytes.size());
    item.key_size = static_cast<std::uint8_t>(key.size());
    item.found = false;
    items.push_back(item);
    key_bytes.append(key);
  }

  [[nodiscard]] std::string_view key(const Item& item) const {
    return {key_bytes.data() + item.key_offset, item.key_size};
  }
};

}  // namespace loadline::kv
