#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/base/distribution.hpp"
#include "core/io/tls.hpp"
#include "core/load/workload.hpp"
#include "core/spec/node.hpp"

struct ll_setup {};

namespace loadline {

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
  std::deque<std::string> texts;
  std::deque<TlsContext> tls_contexts;
};

}  // namespace loadline
