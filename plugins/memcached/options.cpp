#include "options.hpp"

#include <array>

namespace loadline::memcached {

const ll_option* option_table() {
  static constexpr auto kOptions = std::to_array<ll_option>({
      {"transport", "tcp", "tcp or udp. For a Unix socket, name the server as unix:PATH."},
      {"protocol", "text", "text, binary or meta."},
      {"tls", "false", "true, or a map of verify, ca_file, cert_file, key_file and server_name."},
      {"udp.writes", "udp", "udp or tcp. A write too large for one datagram always takes TCP."},
      {"udp.sockets", "4", "Sockets from each worker to each server, which its clients share."},
      {"udp.receive_buffer", "8MiB", "Of each socket."},
      {"placement", "sharded", "sharded: a key has one server. replicated: writes go to all."},
      {"pipeline", "1", "Requests that one client may have in flight."},
      {"mix", "{get: 90, set: 10}",
       "Weights for get, gets, set, add, replace, append, prepend, cas, incr, decr, touch, "
       "delete."},
      {"multiget", "1", "Keys in a get or gets, or a distribution."},
      {"keys.count", "100000", "How many distinct keys there are."},
      {"keys.size", "30", "A key's length in bytes, or a distribution. Each key keeps its own."},
      {"keys.popularity", "uniform",
       "uniform, sequential, {zipf: {exponent: 0.99}} or {hot_set: {keys: 20%, requests: 80%}}."},
      {"value_size", "200", "A value's size, or a distribution. Each key keeps its own."},
      {"max_value_size", nullptr,
       "Larger sizes are clamped. Default, but for a fixed value_size: 1048000."},
      {"append_size", "16", "What append and prepend add: a size, or a distribution."},
      {"ttl", "0s", "How long a write or touch lasts, or a distribution. Zero is for ever."},
      {"dataset.file", nullptr, "Items from a file in Memloader's or CloudSuite's formats."},
      {"dataset.scale", "1", "How many keys each of its lines stands for."},
      {"dataset.scaling", "replicate",
       "replicate keeps the distributions; cloudsuite adds a Zipf tail."},
      {"trace.file", nullptr,
       "Requests from a file in Twitter's cache-trace format, plain, gzip or zstd."},
      {"trace.speed", "1", "A factor on its own pace, or max to leave the pace to `load`."},
      {"trace.loop", "true", "Start again at its end. If false, the trial ends there."},
      {"trace.check_lines", "2M",
       "How much of it is checked, and gives its mean rate, before any load."},
      {"preload", "false",
       "Store keys before the load: true, or a number or share of the hottest."},
      {"set_on_miss", "false", "Store what a read did not find, as the operation `fill`."},
      {"verify", "false", "Check the bytes of every value that is read."},
      {"server_stats", "true", "Ask each server for its stats around every trial."},
      {},
  });
  return kOptions.data();
}

}  // namespace loadline::memcached
