#pragma once

#include <map>

#include "core/base/clock.hpp"
#include "core/stats/figures.hpp"

namespace loadline {

/// What a plugin says about a workload, with defaults filled in. See ll_traits.
struct Traits {
  std::uint16_t default_port = 0;
  std::uint64_t default_clients = 1;
  std::uint32_t activities_per_client = 1;
  std::uint64_t descriptors_per_client = 1;
  std::uint32_t prepare_clients = 1;
  std::uint32_t prepare_activities_per_client = 1;
  bool prepare_before_load = false;
  std::uint64_t prepare_steps = 0;
  std::string arrival_name = "req";
  double own_rate = 0;
  bool streams_optional = false;
  std::map<std::string, std::uint16_t> schemes;  ///< With their default ports.
  bool clients_on_demand = false;
  Nanos mean_activity_time = 0;
  Nanos longest_timeout = 0;
  bool makes_files = false;
  bool weights_are_shares = false;
  bool can_trace = false;
  std::uint64_t most_clients = UINT64_MAX;
  std::string more_clients_help;
  std::vector<std::string> prepare_ignores;
  bool prepare_saves = false;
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
