#include "kv/client.hpp"
#include "loadline/sdk/export.hpp"
#include "options.hpp"
#include "router.hpp"
#include "starter.hpp"
#include "url_spec.hpp"

const ll_plugin* loadline_plugin(const ll_host* host) {
  using namespace loadline;
  using Client = kv::ClientWith<redis::Traffic, redis::Router>;
  return sdk::export_plugin<redis::Workload, Client, redis::Traffic>(
      host, {.name = "redis",
             .summary = "Redis and Valkey, alone or as a cluster, with any command",
             .options = redis::option_table(),
             .starter = redis::kStarter,
             .urls = redis::url_kinds(),
             .url_flags = redis::url_flags(),
             .spec_for_url = redis::spec_for_url});
}
