#pragma once

#include <string>

#include "core/load/trial_plan.hpp"
#include "core/verdict/judgement.hpp"

namespace loadline::testing {

/// A stretch of simulated time.
struct Stretch {
  Nanos from = 0;
  Nanos to = 0;

  /// The first time at or after `time` that lies outside.
  [[nodiscard]] Nanos skip(Nanos time) const { return from <= time && time < to ? to : time; }
};

/// A trial on a fake clock: the real dispatcher, accounting and verdict, between a model of the
/// generator and a server with one queue.
struct Simulation {
  LoadPlan load;
  std::uint32_t pipeline = 1;
  bool clients_on_demand = false;
  Nanos mean_activity_time = 0;
  std::string qos = "[]";
  Distribution service_time = Distribution::constant(10 * kMicrosecond);
  Nanos network_delay = 0;     ///< There and back.
  Nanos cost_per_request = 0;  ///< The generator's.
  Stretch server_frozen;
  Stretch server_refusing;
  Stretch generator_frozen;

  struct Result {
    Measurements measurements;
    Judgement judgement;
  };
  [[nodiscard]] Result run() const;
};

}  // namespace loadline::testing
