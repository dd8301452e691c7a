#pragma once

#include <optional>
#include <vector>

#include "cluster/cluster.hpp"
#include "command.hpp"
#include "kv/workload.hpp"
#include "server_watch.hpp"

namespace loadline::redis {

/// A spec's `workload`, with the ways to reach Redis.
class Workload : public kv::Workload {
 public:
  explicit Workload(sdk::Setup& setup);
  void inspect(sdk::Inspection& inspection);

  Access access;
  std::vector<Command> commands;
  std::optional<Cluster> cluster;
  /// Declared only for a cluster.
  sdk::CounterId moved_replies{}, ask_replies{};

 private:
  void read_commands(const sdk::Option& options);
  void warn_of_stand_ins(const sdk::Option& options) const;
  void declare_traits(sdk::Setup& setup) const;
  void meet_servers(sdk::Inspection& inspection);
  void find_key(sdk::Inspection& inspection, Command& command) const;

  ServerWatch server_watch_;
};

}  // namespace loadline::redis
