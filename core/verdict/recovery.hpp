#pragma once

#include <optional>
#include <vector>

#include "core/load/trial_plan.hpp"
#include "core/verdict/qos.hpp"

// How long a server took to get well after each change. docs/over-time.md gives the method.
namespace loadline {

struct Recovery {
  Change after;
  Nanos unwell_for = 0;   ///< From the change, as far as the window shows.
  bool has_ended = true;  ///< If not, the window ended before the server was seen to be well.
};

struct Recoveries {
  std::vector<Recovery> each;  ///< In the order of their times.
  /// How long requests kept failing where no change explains it, and no stage's rule judges it.
  Nanos unexplained_failing = 0;
  Nanos resolution = 0;
};

/// Nothing for a change that lies beyond the measured window.
Recoveries find_recoveries(const TrialPlan& plan, const Measurements& measured);

/// For a rule on recovery. One that is missed only because the window ended has `net_met`.
RuleResult evaluate(const QosRule& rule, const Recoveries& recoveries);

}  // namespace loadline
