#pragma once

#include <optional>

#include "keys/keyspace.hpp"
#include "loadline/sdk/inspection.hpp"
#include "mix.hpp"
#include "net/transport.hpp"
#include "server_watch.hpp"

namespace loadline::memcached {

inline constexpr double kMaxKeysPerGet = 10'000;

/// A spec's `workload`, checked and ready to draw from.
struct Workload {
  /// docs/memcached.md defines them.
  struct Counters {
    Counters(sdk::Setup& setup, const Workload& workload);

    sdk::CounterId hits, misses, not_found, not_stored, cas_conflicts;
    sdk::CounterId bytes_sent, bytes_received, clamped_sizes;
    // These are declared only where they apply.
    sdk::CounterId filled_keys{}, trace_repeats{};
    sdk::CounterId late_datagrams{}, stray_datagrams{}, oversize_writes{};
  };

  explicit Workload(sdk::Setup& setup);
  void inspect(sdk::Inspection& inspection);
  /// How many clients one UDP socket has request ids for, when no reply comes.
  [[nodiscard]] std::uint32_t clients_per_socket() const;

  Transport transport;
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
  std::optional<ServerWatch> server_watch;

 private:
  void read_source(const sdk::Option& options);
  void declare_traits(sdk::Setup& setup, double item_size) const;
  void review_hit_ratio(sdk::Inspection& inspection) const;
};

}  // namespace loadline::memcached
