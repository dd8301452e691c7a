#pragma once

#include "core/load/trial_plan.hpp"
#include "core/load/workload.hpp"
#include "core/spec/node.hpp"

namespace loadline {

inline constexpr std::uint64_t kMaxClients = 10'000'000;

/// The default of load.clients where they are made on demand.
inline constexpr std::uint64_t kClientsOnDemand = 1'000'000;

/// Of a spec's `load`, which may be null. A plugin is told this before the rest can be read.
Nanos read_timeout(const Node* load);

/// Arrivals per second: "20000", "20k" or "20000/s".
double read_rate(const Node& node);

/// CPU numbers and ranges: "[2, 4-7]".
std::vector<int> read_cpus(const Node& node);

/// Reads `load`, and writes into it what was left out, so that the spec repeats the run.
LoadPlan read_load(Node& load, const Traits& traits, std::uint64_t fresh_seed);

}  // namespace loadline
