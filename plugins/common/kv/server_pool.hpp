#pragma once

#include <optional>
#include <vector>

#include "kv/ketama.hpp"
#include "kv/placement.hpp"
#include "loadline/sdk/worker.hpp"

namespace loadline::kv {

/// The options `ketama` and `eject`.
struct PoolSettings {
  PoolSettings(sdk::Setup& setup, Placement placement);

  bool uses_ring;
  KetamaRing::KeyHash key_hash = KetamaRing::KeyHash::kMd5;
  std::vector<KetamaRing::Member> members;  ///< One with no name is called by its address.
  std::uint32_t failures_to_eject = 0;      ///< Zero is never.
  ll_ns retry_after = 0;
  sdk::CounterId ejections{};

 private:
  void read_ring(const sdk::Option& ketama);
};

/// The servers that one worker, like one process of an application, now shards its keys over.
class ServerPool {
 public:
  /// `settings` outlives it.
  ServerPool(const PoolSettings& settings, sdk::Worker& worker);

  [[nodiscard]] std::uint32_t server_for(const Item& item, std::string_view key) const {
    if (ring_) return ring_->server_for(key);
    return live_[shard_of(item, static_cast<std::uint32_t>(live_.size()))];
  }
  /// Whether a server answered a request in time, be it with an error.
  void note(std::uint32_t server, bool has_answered) {
    if (ejects_) [[unlikely]] {
      note_health(server, has_answered);
    }
  }

 private:
  struct Health {
    std::uint32_t failures_in_a_row = 0;
    ll_ns retry_at = 0;  ///< Zero unless it is ejected.
  };

  void note_health(std::uint32_t server, bool has_answered);
  /// Takes back the servers whose time has come, and places the keys anew.
  void rebuild();

  const PoolSettings& settings_;
  sdk::Worker& worker_;
  bool ejects_;
  std::vector<Health> health_;
  std::vector<std::uint32_t> live_;
  std::optional<KetamaRing> ring_;
  sdk::Timer retry_timer_;
};

}  // namespace loadline::kv
