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

/// Gives each point of the timeline the span that covers its start.
void add_host_timeline(TrialResult& result, const std::vector<HostSpan>& spans);

}  // namespace loadline
