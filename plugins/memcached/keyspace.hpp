#pragma once

#include <array>
#include <optional>

#include "exchange.hpp"
#include "loadline/sdk/setup.hpp"
#include "loadline/sdk/zipf.hpp"

namespace loadline::memcached {

inline constexpr std::uint32_t kMaxKeySize = 250;

/// A key with its text.
struct Key {
  Item item;
  bool clamped = false;  ///< A drawn size was beyond the limits.
  std::array<char, kMaxKeySize> bytes;

  [[nodiscard]] std::string_view text() const { return {bytes.data(), item.key_size}; }
};

/// Keys 0 to count - 1. Text and sizes follow from a key's number alone, whatever the seed, so
/// nothing is stored, and data that one run prepared serves another.
class Keyspace {
 public:
  /// Reads `keys` and `value_size`.
  explicit Keyspace(const sdk::Option& options);

  [[nodiscard]] std::uint64_t count() const { return count_; }
  std::uint64_t draw(sdk::Random& random) const {
    return zipf_ ? zipf_->draw(random) : random.below(count_);
  }
  void describe(std::uint64_t number, Key& key) const;
  /// Sets in flight on a connection that keep a server busy without filling memory.
  [[nodiscard]] std::uint32_t preload_depth() const;

 private:
  /// Whole bytes from a distribution, within limits.
  struct Sizes {
    sdk::Distribution distribution;
    double least = 0;
    double most = 0;
    bool is_constant = false;

    std::uint32_t at(double share, bool& clamped) const;
  };

  std::uint64_t count_;
  std::optional<sdk::Zipf> zipf_;
  Sizes key_sizes_;
  Sizes value_sizes_;
};

}  // namespace loadline::memcached
