#include "client.hpp"
#include "loadline/sdk/export.hpp"

const ll_plugin* loadline_plugin(const ll_host* host) {
  using namespace loadline;
  return sdk::export_plugin<memcached::Workload, memcached::Client, memcached::Requests>(
      host, {.name = "memcached",
             .summary = "Object caching: memcached's protocol",
             .options = memcached::option_table()});
}
