#pragma once

#include <functional>

#include "core/stats/recorder.hpp"

namespace loadline {

/// How a trial's workers stand. The defaults are those of no worker at all.
struct CrewStatus {
  bool ready = true;  ///< These three hold for every worker.
  bool hopeless = true;
  bool done = true;
  bool stopped = false;  ///< Some worker has been told to end early, or has decided to.
  LiveTotals totals;

  void merge(const CrewStatus& other);
};

/// The workers of one trial: threads of this process, or those of many ranks.
class Crew {
 public:
  virtual ~Crew() = default;

  /// Waits up to `patience`, and less once all are done.
  virtual CrewStatus watch(Nanos patience) = 0;
  /// Returns the common start, which lies far enough ahead for all to learn of it.
  virtual Nanos start() = 0;
  virtual void stop() = 0;
};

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

/// Starts the crew once it is ready, stops it early if there is cause, and returns when it is done.
Ending supervise(Crew& crew, const TrialObserver& observer);

struct TrialPlan;
/// A stop that came after the window has spoilt nothing.
TrialResult conclude_trial(Measurements measurements, Ending ending, const TrialPlan& plan);

}  // namespace loadline
