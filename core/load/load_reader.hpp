#pragma once

#include "core/load/trial_plan.hpp"
#include "core/load/workload.hpp"
#include "core/spec/node.hpp"

namespace loadline {

inline constexpr std::uint64_t kMaxClients = 10'000'000;

/// Of a spec's `load`, which may be null. A plugin is told this before the rest can be read.
Nanos read_timeout(const Node* load);

/// Arrivals per second: "20000", "20k", "30/min" or "50/10s".
double read_rate(const Node& node);

/// A factor by which to multiply a load.
double read_scale(const Node& node);

/// CPU numbers and ranges: "[2, 4-7]".
std::vector<int> read_cpus(const Node& node);

/// What the defaults of `load` depend on, besides the plugin.
struct LoadContext {
  std::uint64_t fresh_seed = 0;
  std::uint64_t descriptors = UINT64_MAX;  ///< How many the process may open.
  bool search_varies_rate = false;
};

/// Reads `load`, and writes into it what was left out, so that the spec repeats the run.
LoadPlan read_load(Node& load, const Traits& traits, const LoadContext& context);

}  // namespace loadline
