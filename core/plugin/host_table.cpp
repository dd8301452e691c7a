#include "core/plugin/host_table.hpp"

namespace loadline {

const ll_host& host_table() {
  static const ll_host table = [] {
    ll_host host{};
    host.size = sizeof host;
    host.interface_version = LL_INTERFACE_VERSION;
    add_setup_calls(host);
    add_text_calls(host);
    add_inspection_calls(host);
    add_worker_calls(host);
    return host;
  }();
  return table;
}

}  // namespace loadline
