#pragma once

#include <algorithm>
#include <array>
#include <cstring>
#include <string_view>

#include "kv/exchange.hpp"
#include "loadline/sdk/random.hpp"

namespace loadline::kv {

inline constexpr std::uint32_t kMaxKeySize = 250;
/// memcached's default item limit is 1 MiB, of which its header and the key take a part.
inline constexpr std::uint32_t kDefaultMaxValueSize = 1'048'000;

inline constexpr std::string_view kKeyDigits =
    "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

/// The shortest size that tells `count` keys apart.
inline std::uint32_t digits_for(std::uint64_t count) {
  std::uint32_t digits = 1;
  for (std::uint64_t rest = count - 1; (rest /= kKeyDigits.size()) > 0;) ++digits;
  return digits;
}

/// FNV-1a, then mixed. Unlike std::hash it is the same in every build, as placement must be.
inline std::uint64_t hash_of(std::string_view text) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char byte : text) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
  return sdk::Random(hash).bits();
}

/// Whether memcached's text protocol can carry these bytes in a key.
inline bool is_plain_key(std::string_view text) {
  return std::ranges::all_of(text, [](unsigned char byte) { return byte > ' ' && byte != 0x7f; });
}

/// An item with its key's text.
struct Key {
  Item item;
  bool clamped = false;  ///< A size was beyond the limits.
  std::array<char, kMaxKeySize> bytes;

  [[nodiscard]] std::string_view text() const { return {bytes.data(), item.key_size}; }

  void set_text(std::string_view given) {
    item.key_size = static_cast<std::uint8_t>(given.copy(bytes.data(), bytes.size()));
  }

  /// The last `size` digits of `id` in base 62, padded with zeros.
  void set_digits(std::uint64_t id, std::uint32_t size) {
    item.key_size = static_cast<std::uint8_t>(size);
    std::memset(bytes.data(), '0', size);
    for (; id > 0 && size > 0; id /= kKeyDigits.size())
      bytes[--size] = kKeyDigits[id % kKeyDigits.size()];
  }

  void limit_value(std::uint32_t most) {
    clamped = clamped || item.value_size > most;
    item.value_size = std::min(item.value_size, most);
  }
};

}  // namespace loadline::kv
