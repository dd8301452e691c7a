#pragma once

#include <future>
#include <vector>

#include <deque>
#include "core/io/address.hpp"
#include "core/load/trial_plan.hpp"
#include "core/load/trial_runner.hpp"
#include "core/load/workload.hpp"

namespace loadline {

/// A trial's workers in this process. They connect at once, and then wait for the start.
class ThreadRunner : public TrialRunner {
 public:
  /// What the parts refer to outlives it. The worker of a part's shares[i] runs on the i-th of that
  /// part's CPUs.
  explicit ThreadRunner(std::span<const TrialPart> parts,
                        Nanos shared_start = read_clock(CLOCK_REALTIME));
  ThreadRunner(const ThreadRunner&) = delete;
  ThreadRunner& operator=(const ThreadRunner&) = delete;
  /// Stops the workers, and waits for them.
  ~ThreadRunner() override;

  RunnerStatus watch(Nanos longest_wait) override;
  Nanos start() override;
  void stop() override { control_.request_stop(read_clock()); }
  void start_at(Nanos time) { control_.start = time; }
  void stop_at(Nanos time) { control_.stop_at(time); }

  /// Once, when it is done. For each part; nothing for one that has no worker here.
  std::vector<std::optional<Measurements>> finish();

 private:
  struct Thread {
    std::uint32_t part = 0;
    WorkerStatus status;
    std::future<Measurements> result;  ///< Last, since it waits for the worker when it goes.
  };

  std::size_t part_count_;
  TrialControl control_;
  std::deque<Thread> threads_;
};

/// Runs one trial on this machine's threads, and gives each part's result. It deals out the shares
/// itself. Faults of the generator are in the results.
std::vector<MeasuredTrial> run_local_trial(std::vector<TrialPart> parts,
                                           const TrialObserver& observer);

inline MeasuredTrial run_local_trial(const Workload& workload, const std::vector<Server>& servers,
                                     const TrialPlan& plan, const TrialObserver& observer) {
  return std::move(run_local_trial({{workload, servers, plan}}, observer).front());
}

}  // namespace loadline
