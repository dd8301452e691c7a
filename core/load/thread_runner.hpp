#pragma once

#include <future>
#include <vector>

#include "core/io/address.hpp"
#include "core/load/trial_plan.hpp"
#include "core/load/trial_runner.hpp"
#include "core/load/workload.hpp"

namespace loadline {

/// A trial's workers in this process. They connect at once, and then wait for the start.
class ThreadRunner : public TrialRunner {
 public:
  /// The references outlive it. The worker of shares[i] runs on the i-th of the plan's CPUs.
  ThreadRunner(const Workload& workload, const std::vector<Server>& servers, const TrialPlan& plan,
               const std::vector<WorkerShare>& shares);
  ThreadRunner(const ThreadRunner&) = delete;
  ThreadRunner& operator=(const ThreadRunner&) = delete;
  /// Stops the workers, and waits for them.
  ~ThreadRunner() override;

  RunnerStatus watch(Nanos longest_wait) override;
  Nanos start() override;
  void stop() override { control_.request_stop(read_clock()); }
  void start_at(Nanos time) { control_.start = time; }
  void stop_at(Nanos time) { control_.stop_at(time); }

  /// Once, when it is done. It has at least one worker.
  Measurements finish();

 private:
  TrialControl control_;
  std::vector<WorkerStatus> statuses_;
  std::vector<std::future<Measurements>> workers_;
};

/// Runs one trial on this machine's threads. Faults of the generator are in the result.
MeasuredTrial run_local_trial(const Workload& workload, const std::vector<Server>& servers,
                              const TrialPlan& plan, const TrialObserver& observer);

}  // namespace loadline
