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
}

Workload::Workload(sdk::Setup& setup, const Store& store)
    : placement(read_placement(setup.options()["placement"], store)),
      trace(read_trace(setup.options())),
      mix(setup, trace, store),
      has_counters(mix.has(Verb::kIncr) || mix.has(Verb::kDecr)),
      keys_per_get(setup.options()["multiget"].distribution(LL_UNIT_NUMBER)),
      gets_single_keys(keys_per_get.most() < 1.5),
      pipeline(static_cast<std::uint32_t>(setup.options()["pipeline"].integer(1, 65536))),
      append_size(setup.options()["append_size"].distribution(LL_UNIT_SIZE)),
      ttl(setup.options()["ttl"].distribution(LL_UNIT_DURATION)),
      has_ttl(ttl.most() > 0),
      verifies(setup.options()["verify"].flag()),
      fill(declare_fill(setup)),
      counters(setup, *this),
      hit_ratio(setup.metric("hit_ratio", LL_UNIT_SHARE, sdk::Better::kHigher)) {
  const sdk::Option& options = setup.options();
  if (!trace && (keys_per_get.most() < 1 || keys_per_get.quantile(0.5) > kMaxKeysPerGet)) {
    options["multiget"].reject("a get has from 1 to 10000 keys. Write a number in that range.");
  }
  read_source(options);
  if (keyspace) mean_item_size = keyspace->mean_item_size(keys_to_prepare);
}

Footprint Workload::footprint(std::uint32_t servers) const {
  const std::uint32_t shares = placement == Placement::kReplicated ? 1 : servers;
  return {static_cast<double>(keys_to_prepare) / shares, mean_item_size};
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
  const std::uint64_t count = keyspace.emplace(options, has_counters).count();
  const std::uint64_t wanted = is_number(preload) ? read_key_count(preload, count)
                               : preload.flag()   ? count
                                                  : 0;
  preloads = wanted > 0;
  keys_to_prepare = preloads ? wanted : count;
}

ll_traits Workload::traits() const {
  ll_traits traits{};
  traits.default_clients = 64;
  traits.activities_per_client = pipeline;
  traits.own_rate = trace ? trace->rate : 0;
  if (keyspace) {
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
  const bool is_full = preloads && keyspace && keys_to_prepare == keyspace->count();
  const bool means_to_miss =
      trace || fill || has_ttl || mix.has(Verb::kDelete) || (preloads && !is_full);
  if (percent >= (means_to_miss ? 1 : is_full ? 90 : 50)) return;
  const char* advice = preloads ? "The server may be too small for the data."
                       : trace
                           ? "Set workload.set_on_miss to true, and lengthen load.warmup."
                           : "Set workload.preload to true, unless you mean to test a cold cache.";
  inspection.warn("The hit ratio is only " + std::to_string(percent) +
                  "%, and a miss is cheaper than a hit. " + advice);
}

}  // namespace loadline::kv
