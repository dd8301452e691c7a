#pragma once

#include <memory>
#include <vector>

#include "kv/router.hpp"
#include "net/channel.hpp"
#include "traffic.hpp"

namespace loadline::redis {

/// Sends a command to the server of its own key, and in a cluster follows redirections.
class Router final : public kv::Router {
 public:
  Router(Traffic& traffic, sdk::Client& client);

  /// For a part whose error is a server's reply. Either it is sent again, or its error is named.
  bool resends_after_error(Part& part);

 private:
  std::uint32_t server_for(const kv::Order& order, const kv::Item& item,
                           std::string_view key) override;
  [[nodiscard]] std::unique_ptr<kv::Part> make_part() const override;
  kv::Channel& channel_for(kv::Part& given) override;
  bool follow(Part& part, const Redirection& redirection, SlotMap& slots);

  Traffic& traffic_;
  const Workload& workload_;
  std::vector<std::unique_ptr<Channel>> channels_;  ///< By server.
};

}  // namespace loadline::redis
