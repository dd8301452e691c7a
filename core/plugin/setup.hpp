#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/base/clock.hpp"
#include "core/base/distribution.hpp"
#include "core/io/tls.hpp"
#include "core/spec/node.hpp"
#include "core/stats/figures.hpp"

struct ll_setup {};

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

/// Collects what a plugin declares and complains of during workload_create.
struct Setup : ll_setup {
  const Node* options = nullptr;  ///< Only during workload_create.
  std::uint32_t server_count = 0;
  Nanos load_timeout = 0;
  Figures figures;
  Traits traits;
  std::vector<std::string> warnings;
  std::vector<std::string> set_aside;   ///< Paths of options.
  std::map<const Node*, bool> secrecy;  ///< See mark_secret. Only during workload_create.
  std::optional<std::string> fault;     ///< The first one.
  /// The paths that it has read, by the spec's keys for them.
  std::map<std::string, std::string> input_paths;
  // Lent to the plugin, so they stay in place.
  std::deque<Distribution> distributions;
  std::deque<std::string> paths;
  std::deque<TlsContext> tls_contexts;
};

}  // namespace loadline
