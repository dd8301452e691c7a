#include "kv/options.hpp"

#include <array>

namespace loadline::kv {

std::vector<ll_option> with_shared_options(std::initializer_list<ll_option> own) {
  static constexpr auto kShared = std::to_array<ll_option>({
      {"tls", "false", "true, or a map of verify, ca_file, cert_file, key_file and server_name."},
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
      {"add_keys", "existing",
       "existing: an add draws its key like any request. new: one never used."},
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
      {"ycsb", nullptr,
       "One of YCSB's workloads, a to f; or a map of `workload` or `file`, and of its properties."},
      {"ketama.hash", "md5", "Of a key: md5 as in libmemcached, or fnv1a_64, twemproxy's default."},
      {"ketama.names", nullptr, "The servers' names on the ring. The default is their addresses."},
      {"ketama.weights", nullptr, "One for each server. By default they are equal."},
      {"eject.after", nullptr, "So many requests in a row without an answer move a server's keys."},
      {"eject.retry", "30s", "When an ejected server gets its keys back."},
      {"preload", "false",
       "Store keys before the load: true, or a number or share of the hottest."},
      {"set_on_miss", "false", "Store what a read did not find, as the operation `fill`."},
      {"verify", "false", "Check the bytes of every value that is read."},
      {"server_stats", "true", "Ask each server for its stats around every trial."},
      {},
  });
  std::vector<ll_option> all(own);
  all.insert(all.end(), kShared.begin(), kShared.end());
  return all;
}

}  // namespace loadline::kv
