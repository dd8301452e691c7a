#pragma once

#include <optional>

#include "kv/keys/keyspace.hpp"
#include "kv/mix.hpp"
#include "kv/placement.hpp"
#include "loadline/sdk/inspection.hpp"

namespace loadline::kv {

inline constexpr double kMaxKeysPerGet = 10'000;

/// What a spec's `workload` asks of any store, checked and ready to draw from.
struct Workload {
  /// docs/key-value.md defines them.
  struct Counters {
    Counters(sdk::Setup& setup, const Workload& workload);

    sdk::CounterId hits, misses, not_found, not_stored, cas_conflicts;
    sdk::CounterId bytes_sent, bytes_received, clamped_sizes;
    // These are declared only where they apply.
    sdk::CounterId filled_keys{}, trace_repeats{};
  };

  Workload(sdk::Setup& setup, const Store& store);

  /// The plugin adds its own, and declares them.
  [[nodiscard]] ll_traits traits() const;
  /// What each of so many servers is to hold.
  [[nodiscard]] Footprint footprint(std::uint32_t servers) const;
  /// Warns of what the counters of a trial show.
  void review(sdk::Inspection& inspection) const;

  Placement placement;
  std::optional<Trace> trace;  ///< Either this or `keyspace` is set.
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
  bool preloads = false;
  std::uint64_t keys_to_prepare = 0;
  Counters counters;
  sdk::MetricId hit_ratio;
  double mean_item_size = 0;  ///< Key and value; zero for a trace.

 private:
  void read_source(const sdk::Option& options);
  void review_hit_ratio(sdk::Inspection& inspection) const;
};

}  // namespace loadline::kv
