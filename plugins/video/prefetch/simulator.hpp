#pragma once

#include <span>
#include <vector>

#include "prefetch/policy.hpp"

namespace loadline::video {

/// Times are in seconds from the trace's start.
struct SimulatedChain {
  double start = 0;
  double end = 0;
  double bytes = 0;
  prefetch::Need need{};  ///< At its start.
  std::uint32_t disk = 0;
};

struct PrefetchCost {
  double peak_disk = 0;    ///< The busiest disk's utilisation, in its busiest minute.
  double peak_memory = 0;  ///< The mean bytes of buffers, in the fullest minute.
  double disk_bytes = 0;
  double seeks = 0;
};

/// Each chain reads at an even pace, and has one buffer of its last prefetch's size until 40 s
/// after its end. Chains share nothing, and nothing is evicted.
PrefetchCost simulate_prefetching(std::span<const SimulatedChain> chains, prefetch::Policy policy,
                                  double parameter, const prefetch::DiskModel& disk);

}  // namespace loadline::video
