#pragma once

#include <vector>

#include "kv/stats_warnings.hpp"
#include "kv/workload.hpp"
#include "loadline/sdk/inspection.hpp"
#include "net/transport.hpp"
#include "wire/stats.hpp"

namespace loadline::memcached {

/// Asks the servers about themselves, to warn of what would waste a run and to report their stats.
class ServerWatch {
 public:
  ServerWatch(Transport transport, std::uint32_t servers, bool asks_stats,
              const kv::Workload& workload)
      : transport_(std::move(transport)),
        asks_stats_(asks_stats),
        stores_values_(workload.stores_values()),
        footprint_(workload.footprint(servers)),
        servers_(servers) {}

  void inspect(sdk::Inspection& inspection);

 private:
  struct Server {
    bool answers = false;  ///< To `stats`, be it with an error.
    Stats latest;          ///< The last that it gave.
    kv::StatsBaseline baseline{};
  };

  void greet(sdk::Inspection& inspection, std::uint32_t server);
  void check_login(sdk::Inspection& inspection, std::uint32_t server) const;
  void check_udp(sdk::Inspection& inspection, std::uint32_t server) const;
  void check_meta(sdk::Inspection& inspection, std::uint32_t server, bool stores) const;
  void check_memory(sdk::Inspection& inspection, std::uint32_t server) const;
  void compare(sdk::Inspection& inspection, std::uint32_t server);
  [[nodiscard]] ll_question question_for(std::uint32_t server) const;
  /// After the login. The reply is a list of stats, or one line or packet.
  sdk::Inspection::Answer ask(sdk::Inspection& inspection, std::uint32_t server,
                              const std::string& request) const;

  Transport transport_;
  bool asks_stats_;
  bool stores_values_;
  kv::Footprint footprint_;
  std::vector<Server> servers_;
};

}  // namespace loadline::memcached
