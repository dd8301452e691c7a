#pragma once

#include "core/verdict/judgement.hpp"
#include "harness/cluster/cluster.hpp"
#include "harness/run/plan.hpp"
#include "harness/system/monitor/monitor.hpp"
#include "harness/system/services/event_runner.hpp"

namespace loadline {

/// All that was seen of one trial.
struct Observations {
  MergedTrial measured;
  HostRecord host{};
  std::vector<FiredEvent> events{};
  std::vector<Inspection> inspections{};  ///< For each scenario.
  std::vector<std::string> dead_services{};
};

/// A trial that has run and been judged, with what the choice of the next one needs.
struct Trial {
  TrialResult result;
  Judgement judgement;
  bool left_backlog = false;  ///< The server may still hold requests.
};

/// Judges each scenario, and all of them together.
Trial conclude(const Plan& plan, const TrialPlans& plans, const Observations& seen);

}  // namespace loadline
