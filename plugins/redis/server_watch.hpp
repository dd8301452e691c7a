#pragma once

#include <vector>

#include "kv/stats_warnings.hpp"
#include "kv/store.hpp"
#include "net/access.hpp"
#include "wire/info.hpp"

namespace loadline::redis {

/// Asks the servers about themselves, to warn of what would waste a run and to report their stats.
class ServerWatch {
 public:
  /// `access` outlives it.
  ServerWatch(const Access& access, bool asks_stats) : access_(access), asks_stats_(asks_stats) {}

  /// Tries TLS and the login on the servers that it has not met yet. Returns false if it refused.
  /// If they `may_be_down`, one that cannot be reached says nothing of TLS.
  bool greet(sdk::Inspection& inspection, bool may_be_down);
  /// Warns of a server that does not suit the workload.
  void review(sdk::Inspection& inspection, std::uint32_t server, bool expects_cluster,
              const kv::Footprint& footprint) const;
  /// Before and after a trial.
  void compare(sdk::Inspection& inspection);
  void forget_servers() { servers_.clear(); }

 private:
  struct Server {
    bool is_asked = false;  ///< Around each trial.
    Info latest;            ///< The last that it gave.
    kv::StatsBaseline baseline{};
  };

  bool greet_one(sdk::Inspection& inspection, std::uint32_t server, bool may_be_down);
  void compare(sdk::Inspection& inspection, std::uint32_t server);
  void report_levels(sdk::Inspection& inspection, std::uint32_t server) const;
  void report_changes(sdk::Inspection& inspection, std::uint32_t server, const Info& before) const;

  const Access& access_;
  bool asks_stats_;
  std::vector<Server> servers_;
};

}  // namespace loadline::redis
