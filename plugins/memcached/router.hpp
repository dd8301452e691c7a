#pragma once

#include <memory>
#include <vector>

#include "kv/router.hpp"
#include "net/stream_channel.hpp"
#include "traffic.hpp"

namespace loadline::memcached {

/// Gives each part its transport.
class Router final : public kv::Router {
 public:
  Router(Traffic& traffic, sdk::Client& client);

 private:
  struct Route {
    std::unique_ptr<StreamChannel> stream;
    UdpChannel* udp = nullptr;
  };

  [[nodiscard]] std::unique_ptr<kv::Part> make_part() const override;
  kv::Channel& channel_for(kv::Part& part) override;

  const Workload& workload_;
  sdk::Worker& worker_;
  std::vector<Route> routes_;
};

}  // namespace loadline::memcached
