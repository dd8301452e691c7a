#pragma once

#include <string>

#include <functional>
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

/// A spec's `load` in YAML, for a plugin that has 16 clients by default.
LoadPlan load_from(const std::string& text);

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
  /// Multiplies the server's rate. It gets a request's arrival, and its wait in the queue.
  std::function<double(Nanos now, Nanos wait)> speed{};
  Nanos pause_period = 0;  ///< The server is frozen for the last `pause` of each.
  Nanos pause = 0;
  double slow_share = 0;  ///< So many replies are late by `slow_delay`, and hold up no others.
  Nanos slow_delay = 0;
  bool slow_is_an_operation = false;  ///< They are named "slow".
  bool slow_is_an_error = false;
  std::uint32_t answered_clients = UINT32_MAX;  ///< The others never get a reply.
  std::optional<Disturbance> disturbance{};
  std::vector<Change>
      events{};  ///< They only tell the verdict when the stretches above were caused.
  bool is_live = false;

  struct Result {
    Measurements measurements;
    Judgement judgement;
    Nanos aborted_at = kNever;  ///< When a rule with `abort` would have ended it.
    std::uint64_t live_ok = 0;  ///< Summed over the live seconds.
  };
  [[nodiscard]] Result run() const;
};

}  // namespace loadline::testing
