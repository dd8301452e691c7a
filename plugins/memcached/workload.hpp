#pragma once

#include <vector>

#include "keyspace.hpp"
#include "loadline/sdk/inspection.hpp"

namespace loadline::memcached {

/// The keys under `workload`; the table ends with an empty row.
const ll_option* option_table();

/// A spec's `workload`, checked and ready to draw from.
struct Workload {
  struct MixEntry {
    Verb verb;
    sdk::OperationId id;
  };

  struct Counters {
    sdk::CounterId hits;
    sdk::CounterId misses;
    sdk::CounterId bytes_sent;
    sdk::CounterId bytes_received;
    sdk::CounterId clamped_sizes;
  };

  explicit Workload(sdk::Setup& setup);
  void inspect(sdk::Inspection& inspection) const;

  Keyspace keyspace;
  std::vector<MixEntry> mix;
  sdk::WeightedChoice mix_choice;
  sdk::Distribution keys_per_get;
  bool gets_single_keys = true;
  bool preloads;
  Counters counters;
  sdk::MetricId hit_ratio;
};

inline constexpr double kMaxKeysPerGet = 10'000;

}  // namespace loadline::memcached
