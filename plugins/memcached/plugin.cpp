#include <array>
#include "kv/client.hpp"
#include "loadline/sdk/export.hpp"
#include "options.hpp"
#include "router.hpp"
#include "starter.hpp"

const ll_plugin* loadline_plugin(const ll_host* host) {
  using namespace loadline;
  using Client = kv::ClientWith<memcached::Traffic, memcached::Router>;
  static constexpr auto kUrls = std::to_array<ll_url_kind>({{"memcached", nullptr}, {}});
  return sdk::export_plugin<memcached::Workload, Client, memcached::Traffic>(
      host, {.name = "memcached",
             .summary = "Object caching: memcached over TCP, UDP, TLS or Unix sockets",
             .options = memcached::option_table(),
             .starter = memcached::kStarter,
             .urls = kUrls.data()});
}
