#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace loadline::redis {

/// A line of CLUSTER NODES.
struct Node {
  std::string id;
  std::string address;    ///< In numbers. Empty for a node that has not yet met another.
  std::string host_name;  ///< Empty unless it announces one.
  std::uint16_t port = 0;
  bool is_asked = false;  ///< It is the one that gave the list.
  std::vector<std::pair<std::uint16_t, std::uint16_t>> slots;  ///< The first and last of ranges.
};

/// Leaves out lines that make no sense, and nodes that are still joining or have no address.
std::vector<Node> parse_nodes(std::string_view list);

/// A MOVED or ASK reply.
struct Redirection {
  bool is_ask = false;
  std::uint16_t slot = 0;
  std::string_view host;  ///< Empty for the host that replied. It points into the reply.
  std::uint16_t port = 0;
};

std::optional<Redirection> parse_redirection(std::string_view error);

}  // namespace loadline::redis
