#pragma once

#include <atomic>
#include <cstdint>
#include <functional>

#include <mutex>
#include <span>
#include "core/base/clock.hpp"
#include "core/base/names.hpp"
#include "core/io/address.hpp"
#include "core/load/live_second.hpp"
#include "core/load/recorder.hpp"
#include "core/load/trial_plan.hpp"
#include "core/load/workload.hpp"

namespace loadline {

inline constexpr std::size_t kMostScenarios = 32;

/// One scenario's part in a trial. All parts of a trial have the same window.
struct TrialPart {
  const Workload& workload;
  const std::vector<Server>& servers;
  const TrialPlan& plan;
  std::vector<WorkerShare> shares{};  ///< Of this process's workers.
};

/// How a trial's workers stand. The defaults are those of no worker at all.
struct RunnerStatus {
  bool ready = true;  ///< These two hold for every worker.
  bool done = true;
  bool stopped = false;  ///< Some worker has been told to end early, or has decided to.
  /// A bit for each scenario: it has a worker that cannot pass any more, and one that still can.
  std::uint32_t failing = 0;
  std::uint32_t not_failing = 0;
  std::uint64_t workers = 0;
  LiveTotals totals{};
  std::vector<LiveSecond> seconds{};  ///< That have come in since the last look.

  [[nodiscard]] bool is_failing() const { return (failing & ~not_failing) != 0; }
  void merge(RunnerStatus other);
};

/// The workers of one trial: threads of this process, or those of many ranks.
class TrialRunner {
 public:
  virtual ~TrialRunner() = default;

  /// Waits up to `longest_wait`, and less once all are done.
  virtual RunnerStatus watch(Nanos longest_wait) = 0;
  /// Returns the common start, which lies far enough ahead for all to learn of it.
  virtual Nanos start() = 0;
  virtual void stop() = 0;
};

struct TrialProgress {
  Nanos elapsed = 0;  ///< Since the warm-up began; negative while clients connect.
  LiveTotals totals;
  Nanos start = kNever;  ///< On the monotonic clock, once it is known.
  std::uint64_t workers = 0;
  std::span<const LiveSecond> seconds{};  ///< New since the last call.
  bool is_stopping = false;               ///< It is ending early.
};

/// Called on the caller's thread about twenty times a second. Returning false stops the trial.
using TrialObserver = std::function<bool(const TrialProgress&)>;

enum class Ending : std::uint8_t { kOnTime, kCutShort, kStopped };
LOADLINE_NAMES(Ending, "on_time", "cut_short", "stopped")

struct MeasuredTrial {
  Measurements measurements;
  Ending ending = Ending::kOnTime;
};

/// Starts the runner once it is ready, stops it early if there is cause, and returns when it is
/// done.
Ending supervise(TrialRunner& runner, const TrialObserver& observer);

/// A stop that came after the window has spoilt nothing.
MeasuredTrial conclude_trial(Measurements measurements, Ending ending, const TrialPlan& plan);

/// Times that all workers of a trial follow.
struct TrialControl {
  /// Far enough ahead that every running worker learns of a time before it comes.
  static constexpr Nanos kNotice = 25 * kMillisecond;

  /// The start on a clock that all ranks share: the wall clock, when the trial was ordered.
  Nanos shared_start = 0;
  /// The longest of the parts', since one's clients may hear of what another's have sent.
  Nanos listening_time = 0;
  std::atomic<Nanos> start = kNever;
  std::atomic<Nanos> stop = kNever;

  /// The first request counts.
  void stop_at(Nanos time) {
    Nanos unset = kNever;
    stop.compare_exchange_strong(unset, time);
  }
  void request_stop(Nanos now) { stop_at(now + kNotice); }
};

/// What one worker shows of itself while it runs, on a cache line of its own.
struct alignas(64) WorkerStatus {
  std::atomic<bool> ready = false;
  std::atomic<bool> is_failing = false;
  std::atomic<std::uint64_t> ok = 0;
  std::atomic<std::uint64_t> failed = 0;
  std::atomic<double> latency_sum = 0;
  std::atomic<std::uint64_t> arrivals = 0;
  std::mutex mutex;                 ///< The worker never waits for it while the load runs.
  std::vector<LiveSecond> seconds;  ///< Guarded by `mutex`.
};

}  // namespace loadline
