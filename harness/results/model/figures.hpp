#pragma once

#include "core/base/names.hpp"
#include "core/stats/batch_means.hpp"
#include "core/stats/measurements.hpp"
#include "harness/results/model/host.hpp"

// The parts of a trial's result that ranks also send. Units are in the names, as in reports.

namespace loadline {

/// A figure that is undefined or unbounded. JSON has null for it.
inline constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

LOADLINE_FIELDS(Estimate, value, low, high)
LOADLINE_FIELDS(Counts, scheduled, ok, errors, timeouts, unsent, unfinished_)

/// What a result keeps of a histogram.
struct Spread {
  double mean = kUnknown;
  double p50 = kUnknown;
  double p90 = kUnknown;
  double p95 = kUnknown;
  double p99 = kUnknown;
  double p999 = kUnknown;
  double max = kUnknown;
};
LOADLINE_FIELDS(Spread, mean, p50, p90, p95, p99, p999, max)

/// `ticks` make one unit of the result; by default, nanoseconds become microseconds.
template <class AnyHistogram>
Spread spread_of(const AnyHistogram& values, double ticks = 1000) {
  if (values.count() == 0) return {};
  const auto at = [&](double share) { return static_cast<double>(values.quantile(share)) / ticks; };
  return {values.mean() / ticks, at(0.5), at(0.9), at(0.95), at(0.99), at(0.999), at(1)};
}

enum class Role : std::uint8_t { kLoad, kLatency, kMonitor };
LOADLINE_NAMES(Role, "load", "latency", "monitor")

/// One rank's part of a trial.
struct RankResult {
  std::uint64_t rank = 0;
  std::string host_name;
  Role role = Role::kLoad;
  std::uint64_t workers = 0;
  std::uint64_t clients = 0;
  double throughput_per_s = 0;
  Counts counts;
  Spread latency_us;
  Spread send_lag_us;
  double cpu_s = 0;
  double busiest_worker = 0;  ///< The share of the window for which it had work.
  double clock_ahead_s = 0;
  double start_error_us = 0;  ///< The most by which its start can have differed from rank 0's.
  std::uint64_t result_bytes = 0;
  std::optional<WatchedHost> host;
  std::vector<HostSpan> timeline;
};
LOADLINE_FIELDS(RankResult, rank, host_name, role, workers, clients, throughput_per_s, flat_counts,
                latency_us, send_lag_us, cpu_s, busiest_worker, clock_ahead_s, start_error_us,
                result_bytes, host_, timeline_)

}  // namespace loadline
