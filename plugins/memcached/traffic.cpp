#include "traffic.hpp"

namespace loadline::memcached {

Traffic::Traffic(const Workload& shared, sdk::Worker& worker)
    : kv::Traffic(shared, worker), own_workload(shared), servers_(worker.info().server_count) {
  const ll_worker_info& info = worker.info();
  if (!shared.transport.uses_udp || info.preparing) return;  // preloading must lose nothing
  const std::uint32_t needed = (info.client_count - 1) / shared.clients_per_socket() + 1;
  const std::uint32_t sockets = std::clamp(shared.transport.udp_sockets, needed, info.client_count);
  for (std::uint32_t index = 0; index < sockets * info.server_count; ++index) {
    udp_channels_.push_back(
        std::make_unique<UdpChannel>(shared, worker, index % info.server_count));
  }
}

UdpChannel* Traffic::udp_channel(std::uint32_t server, std::uint64_t client) const {
  if (udp_channels_.empty()) return nullptr;
  return udp_channels_[client % (udp_channels_.size() / servers_) * servers_ + server].get();
}

}  // namespace loadline::memcached
