#pragma once

#include <string>
#include <utility>
#include <vector>

#include "core/spec/node.hpp"

namespace loadline {

class Cluster;

/// What the command line says about a spec.
struct SpecRequest {
  std::string spec;  ///< A file, a bundled workload, or a URL.
  std::vector<std::string> overrides;
  std::vector<Node> settings;  ///< A sweep's, for one cell.
  std::vector<std::string> servers;
  std::vector<std::string> plugin_folders;
  /// Keys under `load` that have flags of their own, such as --rate, with their values.
  std::vector<std::pair<std::string, std::string>> load;
  std::vector<std::string> qos;  ///< As in "p99<50ms".
  /// A plugin's flags for a URL, by ll_url_flag::names, with their values.
  std::vector<std::pair<std::string, std::string>> url_flags;
  bool trace = false;
  bool allow_noise = false;
  Cluster* cluster = nullptr;  ///< Under MPI. It outlives every plan.
};

/// Whether it starts with SCHEME://.
bool is_url(std::string_view text);

/// The spec with all that the command line changes, and with no defaults yet. Throws InputError.
Node requested_spec(const SpecRequest& request, bool for_search);

}  // namespace loadline
