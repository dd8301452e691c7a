#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cluster/nodes.hpp"
#include "net/access.hpp"

namespace loadline::redis {

/// The server that has each slot.
using Owners = std::vector<std::uint32_t>;

/// The nodes that may get load: those that the named servers list before any is sent. The host
/// sees to it that they are on hosts that the spec names.
class Cluster {
 public:
  /// At LL_SERVERS_READY. Makes each member a server. Returns false if it refused.
  bool discover(sdk::Inspection& inspection, const Access& access);
  /// Before load: asks again who has the slots.
  void update(sdk::Inspection& inspection, const Access& access);

  [[nodiscard]] const Owners& owners() const { return owners_; }
  [[nodiscard]] bool has_slots(std::uint32_t server) const { return has_slots_[server]; }
  [[nodiscard]] std::uint32_t primaries() const;
  /// The member that a reply of the server `from` points to, if it is one.
  [[nodiscard]] std::optional<std::uint32_t> target_of(const Redirection& redirection,
                                                       std::uint32_t from) const;
  /// Changes the slots that members have in `nodes`. Returns how many those are.
  std::uint32_t apply(const std::vector<Node>& nodes, Owners& owners) const;

 private:
  struct Member {
    Node node;
    std::optional<std::uint32_t> server;
  };

  /// Each returns false once it has refused.
  bool meet_named(sdk::Inspection& inspection, const Access& access);
  bool add_unnamed_members(sdk::Inspection& inspection);
  std::uint32_t adopt(const std::vector<Node>& nodes);

  std::vector<Member> members_;
  Owners owners_;
  std::vector<bool> has_slots_;  ///< By server.
};

std::string nodes_command();

}  // namespace loadline::redis
