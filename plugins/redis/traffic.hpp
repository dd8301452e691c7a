#pragma once

#include <optional>

#include "cluster/slot_map.hpp"
#include "kv/traffic.hpp"
#include "workload.hpp"

namespace loadline::redis {

/// A worker's source of requests, with what its clients know of the cluster.
class Traffic : public kv::Traffic {
 public:
  Traffic(const Workload& shared, sdk::Worker& own_worker)
      : kv::Traffic(shared, own_worker), own_workload(shared), worker(own_worker) {
    if (shared.cluster) slots.emplace(*shared.cluster, shared.access, worker);
  }

  /// The server has failed a request, so another may have taken over its slots.
  void doubt(std::uint32_t server) {
    if (slots) slots->refresh_without(server);
  }

  const Workload& own_workload;
  sdk::Worker& worker;
  std::optional<SlotMap> slots;
};

}  // namespace loadline::redis
