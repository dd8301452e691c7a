#pragma once

#include <cstdint>
#include <functional>

#include "core/load/trial_plan.hpp"
#include "loadline/sdk/random.hpp"

namespace loadline {

/// A plugin's own times for one worker's arrivals.
struct OwnArrivals {
  double rate = 0;
  std::function<bool(Nanos& time)> next;  ///< As ll_plugin::next_arrival; empty if it has none.
};

/// One worker's open-loop arrivals. Only the next one is drawn, so a backlog takes no memory.
class ArrivalSchedule {
 public:
  /// `load` has a rate, and outlives the schedule.
  ArrivalSchedule(const LoadPlan& load, WorkerShare share, std::uint64_t seed, Nanos start,
                  OwnArrivals own = {});

  [[nodiscard]] Nanos next() const { return next_; }
  /// When a plugin's arrivals ran out, or kNever.
  [[nodiscard]] Nanos end() const { return end_; }
  [[nodiscard]] bool is_plugins_own() const { return static_cast<bool>(own_.next); }
  /// Whether all workers have the same rate. If not, each has its clients' share.
  [[nodiscard]] bool is_shared_equally() const { return is_shared_equally_; }
  /// Moves past `arrivals` with a single draw.
  void advance(std::uint64_t arrivals = 1);
  /// How many arrivals to drop at a time, so that counting them is cheap at any rate.
  [[nodiscard]] std::uint64_t drop_stride() const { return drop_stride_; }

 private:
  void move_by(double nanos);
  void move_to_own_arrival();

  const Distribution& gaps_;
  sdk::Random random_;
  OwnArrivals own_;
  bool is_shared_equally_ = true;
  double nanos_per_unit_ = 1;  ///< Of a gap, or of the plugin's time.
  std::uint64_t drop_stride_ = 1;
  Nanos start_;
  LoadShape shape_;
  Nanos shape_area_ = 0;  ///< How long the plain rate would take to bring the shape's arrivals.
  Nanos shape_length_ = 0;
  Nanos unshaped_ = 0;  ///< When the next arrival would come at the plain rate, from the start.
  Nanos next_;
  Nanos end_ = kNever;
  double fraction_ = 0;  ///< Of a nanosecond: rounding each gap would bend the rate.
};

}  // namespace loadline
