#include "workload.hpp"

#include <array>
#include <cmath>
#include <string>

namespace loadline::memcached {
namespace {

constexpr auto kOptions = std::to_array<ll_option>({
    {"transport", "tcp", "How to reach the servers: tcp."},
    {"protocol", "text", "The wire protocol: text."},
    {"mix", "{get: 90, set: 10}", "A weight for each operation: get, set, delete."},
    {"keys.count", "100000", "How many distinct keys there are."},
    {"keys.size", "30", "A key's length in bytes, or a distribution. Each key keeps its own."},
    {"keys.popularity", "uniform", "uniform, or {zipf: {exponent: 0.99}}."},
    {"value_size", "200", "A value's size, or a distribution. Each key keeps its own."},
    {"max_value_size", nullptr,
     "Larger drawn sizes are clamped. Default for endless tails: 1048000."},
    {"multiget", "1", "Keys in a get, or a distribution."},
    {"pipeline", "1", "Requests that one client may have in flight."},
    {"preload", "false", "Store every key before the load starts."},
    {},
});

void read_mix(sdk::Setup& setup, Workload& workload) {
  const std::vector<const char*> names{"get", "set", "delete"};
  const sdk::Option mix = setup.options()["mix"];
  mix.allow_keys(names);
  std::vector<double> weights;
  for (const sdk::Option& entry : mix.entries()) {
    if (entry.weight() == 0) continue;
    const auto verb = static_cast<Verb>(std::ranges::find(names, entry.key()) - names.begin());
    weights.push_back(entry.weight());
    workload.mix.push_back({verb, setup.operation(entry.key(), entry.weight())});
  }
  if (weights.empty())
    mix.reject("no operation has a weight. Write one, as in {get: 90, set: 10}.");
  workload.mix_choice = sdk::WeightedChoice(weights);
}

}  // namespace

const ll_option* option_table() { return kOptions.data(); }

Workload::Workload(sdk::Setup& setup)
    : keyspace(setup.options()),
      keys_per_get(setup.options()["multiget"].distribution(LL_UNIT_NUMBER)),
      preloads(setup.options()["preload"].flag()),
      counters{setup.counter("hits"), setup.counter("misses"), setup.counter("bytes_sent"),
               setup.counter("bytes_received"), setup.counter("clamped_sizes")},
      hit_ratio(setup.metric("hit_ratio", LL_UNIT_SHARE)) {
  const sdk::Option& options = setup.options();
  static_cast<void>(options["transport"].choice({"tcp"}));
  static_cast<void>(options["protocol"].choice({"text"}));
  read_mix(setup, *this);
  gets_single_keys = keys_per_get.most() < 1.5;
  if (keys_per_get.most() < 1 || keys_per_get.quantile(0.5) > kMaxKeysPerGet) {
    options["multiget"].reject("a get has from 1 to 10000 keys. Write a number in that range.");
  }

  ll_traits traits{};
  traits.default_port = 11211;
  traits.default_clients = 64;
  traits.activities_per_client = static_cast<std::uint32_t>(options["pipeline"].integer(1, 65536));
  traits.prepare_steps = keyspace.count();
  traits.prepare_before_load = preloads;
  traits.prepare_clients = 4;
  traits.prepare_activities_per_client = keyspace.preload_depth();
  setup.declare(traits);
}

void Workload::inspect(sdk::Inspection& inspection) const {
  const std::uint64_t hits = inspection.counter(counters.hits);
  const std::uint64_t keys = hits + inspection.counter(counters.misses);
  const bool deletes = std::ranges::count(mix, Verb::kDelete, &MixEntry::verb) > 0;
  if (keys < 100 || hits > keys / 2 || (deletes && hits > 0)) return;
  inspection.warn("Only " + std::to_string(100 * hits / keys) +
                  "% of the keys asked for were found, and a miss is cheaper than a hit. " +
                  (preloads
                       ? "The server may be too small for the data."
                       : "Set workload.preload to true, unless you mean to test a cold cache."));
}

}  // namespace loadline::memcached
