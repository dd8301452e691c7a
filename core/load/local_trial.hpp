#pragma once

#include <functional>
#include <vector>

#include "core/io/address.hpp"
#include "core/load/trial_plan.hpp"
#include "core/plugin/workload.hpp"
#include "core/stats/recorder.hpp"

namespace loadline {

struct TrialProgress {
  Nanos elapsed = 0;  ///< Since the warm-up began; negative while clients connect.
  LiveTotals totals;
  Nanos start = kNever;  ///< On the monotonic clock, once it is known.
};

/// Called on the caller's thread about twenty times a second. Returning false stops the trial.
using TrialObserver = std::function<bool(const TrialProgress&)>;

enum class Ending : std::uint8_t { kOnTime, kCutShort, kStopped };

struct TrialResult {
  Measurements measurements;
  Ending ending = Ending::kOnTime;
};

/// Runs one trial on this machine's threads. Faults of the generator are in the result.
TrialResult run_local_trial(const Workload& workload, const std::vector<Server>& servers,
                            const TrialPlan& plan, const TrialObserver& observer);

}  // namespace loadline
