#pragma once

#include <vector>

#include "kv/store.hpp"
#include "loadline/sdk/inspection.hpp"
#include "net/transport.hpp"
#include "wire/stats.hpp"

namespace loadline::memcached {

/// Asks the servers about themselves, to warn of what would waste a run and to report their stats.
class ServerWatch {
 public:
  ServerWatch(const Transport& transport, std::uint32_t servers, bool asks_stats,
              kv::Footprint footprint)
      : transport_(transport), asks_stats_(asks_stats), footprint_(footprint), latest_(servers) {}

  void inspect(sdk::Inspection& inspection);

 private:
  void greet(sdk::Inspection& inspection, std::uint32_t server);
  void check_login(sdk::Inspection& inspection, std::uint32_t server) const;
  void check_udp(sdk::Inspection& inspection, std::uint32_t server) const;
  void check_memory(sdk::Inspection& inspection, std::uint32_t server) const;
  void compare(sdk::Inspection& inspection, std::uint32_t server);
  [[nodiscard]] ll_question question_for(std::uint32_t server) const;
  sdk::Inspection::Answer ask_stats(sdk::Inspection& inspection, std::uint32_t server) const;

  Transport transport_;
  bool asks_stats_;
  kv::Footprint footprint_;
  std::vector<Stats> latest_;  ///< Empty for a server that gives none.
};

}  // namespace loadline::memcached
