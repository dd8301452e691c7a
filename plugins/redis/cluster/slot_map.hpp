#pragma once

#include <optional>

#include "cluster/cluster.hpp"
#include "loadline/sdk/worker.hpp"

namespace loadline::redis {

/// One worker's view of who has each slot. A dead primary redirects nobody, so after a failure the
/// map asks another node, on a connection of its own.
class SlotMap {
 public:
  SlotMap(const Cluster& cluster, const Access& access, sdk::Worker& worker);

  [[nodiscard]] std::uint32_t owner(std::uint16_t slot) const { return owners_[slot]; }
  /// Learns from a redirection by the server `from`. Returns its target, if that is a member.
  std::optional<std::uint32_t> take(const Redirection& redirection, std::uint32_t from);
  /// Asks the next node but `suspect` for all slots, unless one was asked just now.
  void refresh_without(std::uint32_t suspect);

  // For the connection.
  std::size_t on_data(std::string_view bytes);
  void on_close(const char* /*cause*/) { is_asking_ = false; }

 private:
  const Cluster& cluster_;
  const Access& access_;
  sdk::Worker& worker_;
  Owners owners_;
  sdk::Connection<SlotMap> connection_;
  std::uint32_t asked_server_;
  std::optional<ll_ns> asked_at_;
  bool is_asking_ = false;
};

}  // namespace loadline::redis
