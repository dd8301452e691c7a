#pragma once

#include <optional>
#include <span>

#include "core/load/trial_plan.hpp"
#include "core/stats/batch_means.hpp"
#include "core/stats/measurements.hpp"
#include "harness/results/model/trial_result.hpp"

// Checks of one trial against itself.
namespace loadline {

/// The interactive law, R = N/X - Z, beside the measurement. Times are in seconds.
struct LawCheck {
  double clients = 0;  ///< Times the pipeline's depth.
  double throughput = 0;
  double think_time = 0;
  double measured = 0;

  [[nodiscard]] double predicted() const;
  /// How far X (R + Z) lies from N, as a share of it.
  [[nodiscard]] double gap() const { return throughput * (measured + think_time) / clients - 1; }
  /// With the gap within 5%, and the two response times within 10%. Nothing if they are not, but
  /// chance over so many cycles could explain that.
  [[nodiscard]] std::optional<bool> holds(double cycles) const;
  [[nodiscard]] LawResult result(double cycles) const;
};

/// Nothing where the law does not apply. `counts_background`: operations of no weight are part of
/// the clients' cycles.
std::optional<LawCheck> check_law(const TrialPlan& plan, const Measurements& measured,
                                  const Figures& figures, bool counts_background);

/// How a figure moved from the first third of a series to the last, as a share of the first.
struct Drift {
  Estimate change;
  /// Whether it is within the tolerance. Nothing if it is not, but may be chance.
  std::optional<bool> is_steady;
};
/// Nothing for under six values.
std::optional<Drift> drift_of(std::span<const double> values, double tolerance);

inline constexpr double kThroughputTolerance = 0.1;
inline constexpr double kLatencyTolerance = 0.25;

/// For a window that ran to its end. Nothing if it has too few requests to tell.
std::optional<SteadinessResult> check_steadiness(const Measurements& measured,
                                                 const Figures& figures);
std::optional<Finding> unsteady_finding(const TrialResult& trial);

/// With an interval from how the window's batches differ.
Estimate estimate_throughput(const Measurements& measured);
/// In nanoseconds, of the latencies that the histogram has.
Estimate estimate_mean_latency(const Measurements& measured);

/// The mean of a metric, in the base of its unit.
Estimate estimate_metric(const Series& metric, ll_unit unit);

/// What the watched servers spent in one whole window of a search.
struct ServerEffort {
  double load = 0;
  double cpu_seconds = 0;
  double successes = 0;
  double seconds = 0;
};

/// On whichever host they were watched.
ServerEffort effort_in(const TrialResult& trial);

/// By how much the speed of busy servers scattered near the peak, as a share. The peak moves with
/// it.
double drift_margin(std::span<const ServerEffort> efforts, double peak);

/// A warning if the same work took them clearly more CPU time in one trial near the peak than in
/// another.
std::optional<std::string> drift_warning(std::span<const ServerEffort> efforts, double peak);

}  // namespace loadline
