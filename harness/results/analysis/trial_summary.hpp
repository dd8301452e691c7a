#pragma once

#include "core/load/workload.hpp"
#include "core/plugin/inspection.hpp"
#include "core/verdict/judgement.hpp"
#include "harness/results/model/trial_result.hpp"

// From a trial's measurements to its result.

namespace loadline {

/// `inspection` is the one that followed the trial.
TrialResult summarise_trial(const Workload& workload, const TrialPlan& plan,
                            const MeasuredTrial& trial, const Judgement& judgement,
                            const Inspection& inspection);

/// One scenario's part of a trial.
struct ScenarioOutcome {
  std::string name;
  const Figures& figures;
  const TrialPlan& plan;
  TrialResult result;
};

/// Of all scenarios together, with each one's own result inside. Its operations, counters and
/// metrics are named SCENARIO/NAME. `all` has their measurements joined.
TrialResult summarise_scenarios(std::vector<ScenarioOutcome> scenarios, const MeasuredTrial& all,
                                const Judgement& judgement);

/// Gives each point of the timeline the span that covers its start.
void add_host_timeline(TrialResult& result, const std::vector<HostSpan>& spans);

}  // namespace loadline
