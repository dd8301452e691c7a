#pragma once

#include <atomic>

#include "kv/keys/key.hpp"
#include "kv/ycsb/generator.hpp"

namespace loadline::kv::ycsb {

/// The sorted set of all keys, from which a scan takes its range. YCSB's Redis binding has the
/// same.
inline constexpr std::string_view kIndexKey = "_indices";

/// YCSB's records as items.
class Records {
 public:
  explicit Records(Definition given);

  /// An item that stands for one field, or for all. `random` gives the fields' lengths.
  void describe(std::uint64_t record, std::uint32_t field, sdk::Random& random, Key& key) const;
  /// For a record that a scan has found.
  static Item item_named(std::string_view key, std::uint32_t field);
  /// One field of an item, with its own size and bytes.
  [[nodiscard]] Item field_of(const Item& item, std::uint32_t field) const;
  /// Of key and fields together.
  [[nodiscard]] double mean_size() const;

  const Definition definition;
  /// The most that one of this process's workers has inserted in earlier trials. The next trial
  /// goes on from there, so that its records are new too.
  mutable std::atomic<std::uint64_t> rounds_inserted = 0;

 private:
  LengthChoice field_lengths_;
};

}  // namespace loadline::kv::ycsb
