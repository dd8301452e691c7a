#include "kv/ketama.hpp"

// OpenSSL's newer interface allocates for each digest.
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/md5.h>

#include <algorithm>
#include <array>
#include <utility>

namespace loadline::kv {
namespace {

/// The digest as four little-endian words.
std::array<std::uint32_t, 4> md5_words(std::string_view text) {
  std::array<unsigned char, MD5_DIGEST_LENGTH> digest{};
  MD5_CTX state;
  MD5_Init(&state);
  MD5_Update(&state, text.data(), text.size());
  MD5_Final(digest.data(), &state);
  std::array<std::uint32_t, 4> words{};
  for (std::size_t at = 0; at < digest.size(); ++at)
    words[at / 4] |= std::uint32_t{digest[at]} << (8 * (at % 4));
  return words;
}

/// twemproxy's version: it keeps 32 bits, and takes bytes as signed, as it does on x86.
std::uint32_t short_fnv1a_64(std::string_view text) {
  std::uint32_t hash = 0x84222325;
  for (const char byte : text)
    hash = (hash ^ static_cast<std::uint32_t>(static_cast<signed char>(byte))) * 0x1b3;
  return hash;
}

}  // namespace

std::string KetamaRing::name_for(std::string_view host, std::uint32_t port) {
  if (port == 11211) return std::string(host);
  return std::string(host) + ":" + (port > 0 ? std::to_string(port) : "");
}

KetamaRing::KetamaRing(const std::vector<Member>& members, KeyHash key_hash) : key_hash_(key_hash) {
  std::uint32_t all_weights = 0;
  for (const Member& member : members) all_weights += member.weight;
  for (const Member& member : members) {
    // In single precision and in this order, as the clients have it: 25 equal servers get 39 each.
    const float share = static_cast<float>(member.weight) / static_cast<float>(all_weights);
    const auto digests =
        static_cast<std::uint32_t>(share * 40 * static_cast<float>(members.size()));
    for (std::uint32_t index = 0; index < digests; ++index) {
      for (const std::uint32_t place : md5_words(member.name + "-" + std::to_string(index)))
        points_.push_back({place, member.server});
    }
  }
  std::ranges::sort(points_, {},
                    [](const Point& each) { return std::pair(each.place, each.server); });
}

std::uint32_t KetamaRing::server_for(std::string_view key) const {
  const std::uint32_t place = key_hash_ == KeyHash::kMd5 ? md5_words(key)[0] : short_fnv1a_64(key);
  const auto next = std::ranges::lower_bound(points_, place, {}, &Point::place);
  return (next != points_.end() ? *next : points_.front()).server;
}

}  // namespace loadline::kv
