#include "options.hpp"

#include "kv/options.hpp"

namespace loadline::redis {

const ll_option* option_table() {
  static const std::vector<ll_option> kOptions = kv::with_shared_options({
      {"protocol", "resp2", "resp2 or resp3."},
      {"auth.user", nullptr, "A user of the server's ACL. Without one, the default user logs in."},
      {"auth.password", nullptr, "Sent on each new connection."},
      {"database", "0", "The number to SELECT."},
      {"placement", "sharded",
       "sharded or ketama: a key has one server. replicated: writes go to all. Or cluster."},
      {"cluster.hosts", nullptr,
       "Further hosts on which the cluster's nodes may get load: a list, or any."},
      {"commands", nullptr,
       R"(Further operations for the mix, as in {push: [LPUSH, "l:{{key}}", "{{value}}"]}.)"},
  });
  return kOptions.data();
}

}  // namespace loadline::redis
