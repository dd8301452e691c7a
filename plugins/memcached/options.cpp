#include "options.hpp"

#include "kv/options.hpp"

namespace loadline::memcached {

const ll_option* option_table() {
  static const std::vector<ll_option> kOptions = kv::with_shared_options({
      {"transport", "tcp", "tcp or udp. For a Unix socket, name the server as unix:PATH."},
      {"protocol", "text", "text, binary or meta."},
      {"auth.user", nullptr,
       "For SASL in the binary protocol, and for memcached -Y in the others."},
      {"auth.password", nullptr, "That user's."},
      {"udp.writes", "udp", "udp or tcp. A write too large for one datagram always takes TCP."},
      {"udp.sockets", "4", "Sockets from each worker to each server, which its clients share."},
      {"udp.receive_buffer", "8MiB", "Of each socket."},
      {"placement", "sharded",
       "sharded or ketama: a key has one server. replicated: writes go to all."},
  });
  return kOptions.data();
}

}  // namespace loadline::memcached
