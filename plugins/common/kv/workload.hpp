#pragma once

#include <optional>

#include "kv/keys/keyspace.hpp"
#include "kv/mix.hpp"
#include "kv/server_pool.hpp"
#include "loadline/sdk/inspection.hpp"

namespace loadline::kv {

inline constexpr double kMaxKeysPerGet = 10'000;

/// What a spec's `workload` asks of any store, checked and ready to draw from.
struct Workload {
  /// The options' help in options.cpp defines them.
  struct Counters {
    Counters(sdk::Setup& setup, const Workload& workload);

    sdk::CounterId hits, misses, not_found, not_stored, cas_conflicts;
    sdk::CounterId bytes_sent, bytes_received, clamped_sizes;
    // These are declared only where they apply.
    sdk::CounterId filled_keys{}, trace_repeats{};
    std::optional<sdk::CounterId> keys_served;
  };

  Workload(sdk::Setup& setup, const Store& store);

  /// The plugin adds its own, and declares them.
  [[nodiscard]] ll_traits traits() const;
  /// What each of so many servers is to hold.
  [[nodiscard]] Footprint footprint(std::uint32_t servers) const;
  /// Whether the load sends values, and not only the preloading.
  [[nodiscard]] bool stores_values() const;
  /// Warns of what the counters of a trial show.
  void review(sdk::Inspection& inspection) const;

  Placement placement;
  PoolSettings pool;
  bool can_scan;
  std::optional<Trace> trace;  ///< One of these two and `keyspace` is set.
  std::optional<ycsb::Records> records;
  Mix mix;
  bool has_counters;  ///< Keys for incr and decr.
  std::optional<Keyspace> keyspace;
  sdk::Distribution keys_per_get;
  bool gets_single_keys;
  std::uint32_t pipeline;
  sdk::Distribution append_size;
  sdk::Distribution ttl;
  bool has_ttl;
  bool verifies;
  std::optional<sdk::OperationId> fill;  ///< Set by `set_on_miss`.
  bool adds_new_keys = false;
  bool preloads = false;
  std::uint64_t key_count = 0;  ///< Zero for a trace.
  std::uint64_t keys_to_prepare = 0;
  Counters counters;
  sdk::MetricId hit_ratio;
  double mean_item_size = 0;  ///< Key and value; zero for a trace.

 private:
  void read_source(const sdk::Option& options);
  void read_add_keys(const sdk::Option& option);
  void review_hit_ratio(sdk::Inspection& inspection) const;
};

}  // namespace loadline::kv
