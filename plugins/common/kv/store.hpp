#pragma once

#include <string>
#include <vector>

namespace loadline::kv {

/// How a plugin's store differs from the others, as far as the shared code must know.
struct Store {
  /// Further operations that `mix` may name. They are sent as Verb::kCommand.
  std::vector<std::string> commands;
  bool has_cluster = false;  ///< It takes `placement: cluster`, and its router then finds servers.
  bool can_scan = false;     ///< It takes Verb::kIndex and Verb::kScan.
};

/// The data that one server is to hold.
struct Footprint {
  double items = 0;
  double mean_item_size = 0;  ///< Key and value.
};

}  // namespace loadline::kv
