#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace loadline::kv {

/// Consistent hashing as twemproxy does it, and libmemcached with KETAMA_WEIGHTED.
class KetamaRing {
 public:
  enum class KeyHash : std::uint8_t { kMd5, kFnv1a64 };

  struct Member {
    std::string name;  ///< It alone decides where the server's points lie.
    std::uint32_t weight = 1;
    std::uint32_t server = 0;
  };

  /// What those clients call a server that has no name of its own. A Unix socket has port zero.
  static std::string name_for(std::string_view host, std::uint32_t port);

  /// There is at least one member.
  KetamaRing(const std::vector<Member>& members, KeyHash key_hash);

  [[nodiscard]] std::uint32_t server_for(std::string_view key) const;

 private:
  struct Point {
    std::uint32_t place;
    std::uint32_t server;
  };

  std::vector<Point> points_;  ///< In rising order.
  KeyHash key_hash_;
};

}  // namespace loadline::kv
