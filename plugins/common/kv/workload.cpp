#include "kv/workload.hpp"

#include <cmath>
#include <string>

namespace loadline::kv {
namespace {

std::optional<Trace> read_trace(const sdk::Option& options) {
  if (options["trace"]["file"]) return Trace(options);
  options["trace"].set_aside("it names no file.");
  return std::nullopt;
}

std::optional<ycsb::Records> read_records(const sdk::Option& options, const Store& store) {
  const sdk::Option option = options["ycsb"];
  if (!option) return std::nullopt;
  if (options["trace"]["file"])
    option.reject("a trace gives the requests too. Remove one of them.");
  ycsb::Definition definition = ycsb::read_definition(option, options["keys"]["count"]);
  if (definition.weight(ycsb::Action::kScan) > 0 && !store.can_scan)
    option.reject(
        (option.is_map() ? "this workload" : "YCSB's workload E") +
        std::string(" needs the operation scan, and this store cannot scan its keys. Choose "
                    "a workload without scans, or a store such as Redis."));
  if (options["set_on_miss"].flag())
    options["set_on_miss"].reject("YCSB does not store what a read missed. Remove this.");
  if (options["ttl"].distribution(LL_UNIT_DURATION).most() > 0)
    options["ttl"].reject("YCSB's records do not expire. Remove this.");
  if (options["verify"].flag() && definition.field_lengths.least != definition.field_lengths.most)
    options["verify"].reject("only fields of a constant length can be checked. Remove this.");
  for (const char* name :
       {"mix", "multiget", "value_size", "max_value_size", "append_size", "dataset"})
    options[name].set_aside("YCSB's properties give the requests.");
  for (const char* name : {"size", "popularity"})
    options["keys"][name].set_aside("YCSB's properties give the keys.");
  return std::optional<ycsb::Records>(std::in_place, std::move(definition));
}

std::optional<sdk::OperationId> declare_fill(sdk::Setup& setup) {
  return setup.options()["set_on_miss"].flag() ? std::optional(setup.operation("fill", 0))
                                               : std::nullopt;
}

bool is_number(const sdk::Option& option) { return option.text().find_first_of("0123456789") == 0; }

}  // namespace

Workload::Counters::Counters(sdk::Setup& setup, const Workload& workload)
    : hits(setup.counter("hits")),
      misses(setup.counter("misses")),
      not_found(setup.counter("not_found")),
      not_stored(setup.counter("not_stored")),
      cas_conflicts(setup.counter("cas_conflicts")),
      bytes_sent(setup.counter("bytes_sent")),
      bytes_received(setup.counter("bytes_received")),
      clamped_sizes(setup.counter("clamped_sizes")) {
  if (workload.fill) filled_keys = setup.counter("filled_keys");
  if (workload.trace) trace_repeats = setup.counter("trace_repeats");
  const bool has_many_keys = workload.records
                                 ? workload.records->definition.weight(ycsb::Action::kScan) > 0
                                 : !workload.trace && !workload.gets_single_keys;
  if (has_many_keys) keys_served = setup.counter("keys_served");
}

Workload::Workload(sdk::Setup& setup, const Store& store)
    : placement(read_placement(setup.options()["placement"], store)),
      pool(setup, placement),
      can_scan(store.can_scan),
      trace(read_trace(setup.options())),
      records(read_records(setup.options(), store)),
      mix(setup, trace, records, store),
      has_counters(mix.has(Verb::kIncr) || mix.has(Verb::kDecr)),
      keys_per_get(setup.options()["multiget"].distribution(LL_UNIT_NUMBER)),
      gets_single_keys(keys_per_get.most() < 1.5),
      pipeline(static_cast<std::uint32_t>(setup.options()["pipeline"].integer(1, 65536))),
      append_size(setup.options()["append_size"].distribution(LL_UNIT_SIZE)),
      ttl(setup.options()["ttl"].distribution(LL_UNIT_DURATION)),
      has_ttl(ttl.most() > 0),
      verifies(setup.options()["verify"].flag() || (records && records->definition.verifies)),
      fill(declare_fill(setup)),
      counters(setup, *this),
      hit_ratio(setup.metric("hit_ratio", LL_UNIT_SHARE, sdk::Better::kHigher)) {
  const sdk::Option& options = setup.options();
  if (!trace && (keys_per_get.most() < 1 || keys_per_get.quantile(0.5) > kMaxKeysPerGet)) {
    options["multiget"].reject("a get has from 1 to 10000 keys. Write a number in that range.");
  }
  read_source(options);
  if (keyspace) mean_item_size = keyspace->mean_item_size(keys_to_prepare);
  if (records) mean_item_size = records->mean_size();
  read_add_keys(options["add_keys"]);
  if (keyspace && pool.key_hash == KetamaRing::KeyHash::kFnv1a64)
    options["ketama"]["hash"].warn(
        "this hash puts keys that differ only at their end on few servers, as it does in "
        "twemproxy. Give keys.size a spread, or use md5.");
}

Footprint Workload::footprint(std::uint32_t servers) const {
  const std::uint32_t shares = placement == Placement::kReplicated ? 1 : servers;
  return {static_cast<double>(keys_to_prepare) / shares, mean_item_size};
}

bool Workload::stores_values() const {
  using enum ycsb::Action;
  if (records) {
    return std::ranges::any_of(std::array{kUpdate, kInsert, kReadModifyWrite},
                               [&](auto action) { return records->definition.weight(action) > 0; });
  }
  return fill || std::ranges::any_of(std::array{Verb::kSet, Verb::kAdd, Verb::kReplace,
                                                Verb::kAppend, Verb::kPrepend, Verb::kCas},
                                     [&](Verb verb) { return mix.has(verb); });
}

void Workload::read_source(const sdk::Option& options) {
  const sdk::Option preload = options["preload"];
  if (trace) {
    if (is_number(preload) || preload.flag()) {
      preload.reject("a trace has no list of keys to preload. Use load.warmup and set_on_miss.");
    }
    if (verifies)
      options["verify"].reject(
          "a trace changes its values' sizes, so they cannot be verified. Remove this.");
    for (const char* name : {"mix", "multiget", "keys", "value_size", "append_size", "dataset"}) {
      options[name].set_aside("the trace gives the requests.");
    }
    return;
  }
  key_count =
      records ? records->definition.records : keyspace.emplace(options, has_counters).count();
  const std::uint64_t wanted = is_number(preload) ? read_key_count(preload, key_count)
                               : preload.flag()   ? key_count
                                                  : 0;
  preloads = wanted > 0;
  keys_to_prepare = preloads ? wanted : key_count;
}

void Workload::read_add_keys(const sdk::Option& option) {
  if (!keyspace || !mix.has(Verb::kAdd)) {
    option.set_aside("the mix has no add.");
    return;
  }
  adds_new_keys = option.choice({"existing", "new"}) == 1;
  if (adds_new_keys && keyspace->has_dataset())
    option.reject("a dataset has only its own keys. Remove this.");
  constexpr double kHour = 3600e9;
  const bool keys_stay = !mix.has(Verb::kDelete) && (!has_ttl || ttl.least() >= kHour);
  if (!adds_new_keys && preloads && keys_to_prepare == key_count && keys_stay)
    option.warn(
        "all keys are preloaded, so every add will be refused. To have adds store, set this to "
        "new.");
}

ll_traits Workload::traits() const {
  ll_traits traits{};
  traits.default_clients = 64;
  traits.activities_per_client = pipeline;
  traits.own_rate = trace ? trace->rate : 0;
  if (!trace) {
    // Enough in flight to keep a server busy, without filling memory.
    constexpr double kBytesInFlight = 256 * 1024;
    traits.prepare_steps = keys_to_prepare * (has_counters ? 2 : 1);
    traits.prepare_before_load = preloads;
    traits.prepare_clients = 8;
    traits.prepare_activities_per_client =
        static_cast<std::uint32_t>(std::clamp(kBytesInFlight / mean_item_size, 1.0, 256.0));
  }
  return traits;
}

void Workload::review(sdk::Inspection& inspection) const {
  review_hit_ratio(inspection);
  if (trace && inspection.counter(counters.trace_repeats) > 0) {
    inspection.warn(
        "The trace ran out and started again, so its keys were seen twice. Shorten the trial, or "
        "set workload.trace.loop to false.");
  }
}

void Workload::review_hit_ratio(sdk::Inspection& inspection) const {
  const std::uint64_t hits = inspection.counter(counters.hits);
  const std::uint64_t keys = hits + inspection.counter(counters.misses);
  if (keys < 100) return;
  const std::uint64_t percent = 100 * hits / keys;
  const bool is_full = preloads && keys_to_prepare == key_count;
  const bool means_to_miss =
      trace || fill || has_ttl || mix.has(Verb::kDelete) || (preloads && !is_full);
  if (percent >= (means_to_miss ? 1 : records ? 99 : is_full ? 90 : 50)) return;
  const char* advice = preloads ? "The server may be too small for the data."
                       : trace
                           ? "Set workload.set_on_miss to true, and lengthen load.warmup."
                           : "Set workload.preload to true, unless you mean to test a cold cache.";
  inspection.warn("The hit ratio is only " + std::to_string(percent) +
                  "%, and a miss is cheaper than a hit. " + advice);
}

}  // namespace loadline::kv
