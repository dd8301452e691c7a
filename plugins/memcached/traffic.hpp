#pragma once

#include <memory>
#include <vector>

#include "kv/traffic.hpp"
#include "net/udp_channel.hpp"
#include "workload.hpp"

namespace loadline::memcached {

/// A worker's source of requests, with the UDP sockets that its clients share.
class Traffic : public kv::Traffic {
 public:
  Traffic(const Workload& shared, sdk::Worker& worker);

  /// Null unless the load goes over UDP.
  [[nodiscard]] UdpChannel* udp_channel(std::uint32_t server, std::uint64_t client) const;

  const Workload& own_workload;

 private:
  std::size_t servers_;
  std::vector<std::unique_ptr<UdpChannel>> udp_channels_;  ///< By socket, then by server.
};

}  // namespace loadline::memcached
