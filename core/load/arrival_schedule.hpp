#pragma once

#include <cstdint>

#include "core/load/trial_plan.hpp"
#include "loadline/sdk/random.hpp"

namespace loadline {

/// One worker's open-loop arrivals. Only the next one is drawn, so a backlog takes no memory.
class ArrivalSchedule {
 public:
  /// `load` has a rate, and outlives the schedule.
  ArrivalSchedule(const LoadPlan& load, WorkerShare share, std::uint64_t seed, Nanos start);

  [[nodiscard]] Nanos next() const { return next_; }
  /// Moves past `arrivals` with a single draw.
  void advance(std::uint64_t arrivals = 1);
  /// How many arrivals to drop at a time, so that counting them is cheap at any rate.
  [[nodiscard]] std::uint64_t drop_stride() const { return drop_stride_; }

 private:
  void move_by(double nanos);

  const Distribution& gaps_;
  sdk::Random random_;
  double nanos_per_gap_unit_;
  std::uint64_t drop_stride_;
  Nanos next_;
  double fraction_ = 0;  ///< Of a nanosecond: rounding each gap would bend the rate.
};

}  // namespace loadline
