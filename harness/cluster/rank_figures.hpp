#pragma once

#include "core/stats/measurements.hpp"
#include "harness/cluster/layout.hpp"
#include "harness/results/analysis/spread.hpp"
#include "harness/system/monitor/host_figures.hpp"

namespace loadline {

/// One rank's part of a trial.
struct RankFigures {
  // The rank's own account.
  Counts counts;
  std::uint64_t workers = 0;
  std::uint64_t clients = 0;
  double throughput = 0;
  Spread latency;
  Spread send_lag;
  Nanos cpu_time = 0;
  double busiest = 0;  ///< The share of the window for which one of its workers had work.
  /// The most by which its start can have differed from rank 0's.
  Nanos start_error = 0;
  HostRecord host;  ///< Empty unless it watched.
  // Rank 0 adds these.
  std::string host_name;
  Role role = Role::kLoad;
  Nanos clock_ahead = 0;
  std::uint64_t result_bytes = 0;
};

}  // namespace loadline
