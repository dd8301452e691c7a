#pragma once

#include <map>
#include <optional>

#include "core/base/clock.hpp"
#include "core/stats/figures.hpp"

namespace loadline {

/// What a plugin says about a workload, with defaults filled in. These members own copies of what
/// those of ll_traits point to, and hide them.
struct Traits : ll_traits {
  std::string arrival_name;
  std::string more_clients_help;
  std::map<std::string, std::uint16_t> schemes{};  ///< With their default ports.
  std::vector<std::string> prepare_ignores{};
  std::optional<std::vector<std::string>> cluster_hosts{};
};

/// All that workers need of a plugin that has been set up.
struct Workload {
  ll_plugin plugin{};
  void* state = nullptr;
  Figures figures{};
  Traits traits{};

  /// Whether the plugin says when each arrival of an open loop comes.
  [[nodiscard]] bool times_arrivals() const {
    return traits.own_rate > 0 && plugin.next_arrival != nullptr;
  }
};

}  // namespace loadline
