#include "workload.hpp"

#include <cmath>

#include "net/request_ids.hpp"

namespace loadline::memcached {

Workload::Workload(sdk::Setup& setup)
    : kv::Workload(setup, {}),
      transport(setup.options()),
      server_watch(transport, setup.server_count(), setup.options()["server_stats"].flag(), *this) {
  declare_traits(setup);
  if (!transport.uses_udp) return;
  if (clients_per_socket() == 0) {
    setup.options()["pipeline"].reject(
        "over UDP, a client can have 30000 keys in flight. Lower this or multiget.");
  }
  late_datagrams = setup.counter("late_datagrams");
  stray_datagrams = setup.counter("stray_datagrams");
  oversize_writes = setup.counter("oversize_writes");
}

std::uint32_t Workload::clients_per_socket() const {
  const double keys =
      trace ? 1 : std::clamp(std::ceil(keys_per_get.quantile(0.999)), 1.0, kv::kMaxKeysPerGet);
  return static_cast<std::uint32_t>(RequestIds::kMostInFlight / (keys * pipeline));
}

void Workload::declare_traits(sdk::Setup& setup) const {
  ll_traits own = traits();
  static constexpr auto kSchemes = std::to_array<ll_scheme>({{"memcached", 11211}, {}});
  own.default_port = 11211;
  own.schemes = kSchemes.data();
  // A mix that counts needs more items, which changes the number of steps.
  static constexpr auto kWaysOfAsking =
      std::to_array<const char*>({"mix", "multiget", "pipeline", "transport", "protocol", "udp",
                                  "eject", "add_keys", "server_stats", nullptr});
  own.prepare_ignores = kWaysOfAsking.data();
  own.streams_optional = transport.uses_udp;
  setup.declare(own);
}

void Workload::inspect(sdk::Inspection& inspection) {
  server_watch.inspect(inspection);
  review(inspection);
}

}  // namespace loadline::memcached
