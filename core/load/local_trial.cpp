#include "core/load/local_trial.hpp"

#include <fmt/core.h>
#include <pthread.h>
#include <sched.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <future>

#include "core/load/worker.hpp"

namespace loadline {
namespace {

/// Makes the calling thread a worker's. Returns its CPU, or -1.
int adopt_thread(const LoadPlan& load, std::uint32_t index) {
  pthread_setname_np(pthread_self(), "loadline-worker");
  sigset_t asynchronous;
  sigemptyset(&asynchronous);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGPIPE}) {
    sigaddset(&asynchronous, signal);
  }
  pthread_sigmask(SIG_BLOCK, &asynchronous, nullptr);
  if (load.cpus.empty()) return -1;
  const int cpu = load.cpus[index % load.cpus.size()];
  cpu_set_t only;
  CPU_ZERO(&only);
  CPU_SET(static_cast<std::size_t>(cpu), &only);
  return sched_setaffinity(0, sizeof only, &only) == 0 ? cpu : -1;
}

Measurements run_worker(const TrialContext& trial, WorkerShare share, WorkerStatus& status) {
  try {
    // Pinned first, so that the worker's memory lies next to its core.
    const int cpu = adopt_thread(trial.plan.load, share.index);
    Measurements measurements = Worker(trial, share, status).run();
    measurements.workers.front().cpu = cpu;
    return measurements;
  } catch (const std::exception& error) {
    trial.control.request_stop(read_clock());
    Measurements nothing(trial.workload.figures(), trial.plan.qos, trial.plan.load.duration);
    nothing.window = 0;
    nothing.add_fault(fmt::format("Worker {} could not run: {}.", share.index, error.what()));
    return nothing;
  }
}

LiveTotals totals_of(const std::vector<WorkerStatus>& statuses) {
  LiveTotals totals;
  for (const WorkerStatus& status : statuses) {
    totals.ok += status.ok;
    totals.failed += status.failed;
    totals.latency_sum += status.latency_sum;
  }
  return totals;
}

/// Starts the workers once all are ready, and stops them early if there is cause.
class Supervisor {
 public:
  Supervisor(TrialControl& control, const std::vector<WorkerStatus>& statuses,
             const TrialObserver& observer)
      : control_(control), statuses_(statuses), observer_(observer) {}

  void wait_for(const std::future<Measurements>& worker) {
    using std::chrono::milliseconds;
    while (worker.wait_for(milliseconds(control_.start == kNever ? 1 : 50)) !=
           std::future_status::ready) {
      const Nanos now = read_clock();
      if (control_.start == kNever && all(&WorkerStatus::ready)) {
        control_.start = now + 5 * kMillisecond;
      }
      const bool go_on = observer_({now - control_.start, totals_of(statuses_), control_.start});
      if (control_.stop == kNever && (!go_on || all(&WorkerStatus::hopeless))) {
        cut_short_ = go_on;
        control_.request_stop(now);
      }
    }
  }

  [[nodiscard]] Ending ending(const Measurements& measurements, const TrialPlan& plan) const {
    const bool is_whole = !plan.prepare_steps && measurements.window == plan.load.duration;
    if (control_.stop == kNever || is_whole) return Ending::kOnTime;
    return cut_short_ ? Ending::kCutShort : Ending::kStopped;
  }

 private:
  [[nodiscard]] bool all(std::atomic<bool> WorkerStatus::* flag) const {
    return std::ranges::all_of(statuses_, [&](auto& status) { return (status.*flag).load(); });
  }

  TrialControl& control_;
  const std::vector<WorkerStatus>& statuses_;
  const TrialObserver& observer_;
  bool cut_short_ = false;
};

}  // namespace

TrialResult run_local_trial(const Workload& workload, const std::vector<Server>& servers,
                            const TrialPlan& plan, const TrialObserver& observer) {
  const auto count =
      static_cast<std::uint32_t>(std::min<std::uint64_t>(plan.load.threads, plan.load.clients));
  TrialControl control;
  const TrialContext trial{workload, servers, plan, control};
  std::vector<WorkerStatus> statuses(count);
  std::vector<std::future<Measurements>> workers;
  Supervisor supervisor(control, statuses, observer);
  try {
    for (std::uint32_t index = 0; index < count; ++index) {
      workers.push_back(std::async(std::launch::async, run_worker, std::cref(trial),
                                   WorkerShare{index, count}, std::ref(statuses[index])));
    }
    for (const std::future<Measurements>& worker : workers) supervisor.wait_for(worker);
  } catch (...) {
    control.request_stop(read_clock());  // or the futures would wait for a start that never comes
    throw;
  }
  TrialResult result{workers.front().get()};
  for (std::size_t index = 1; index < count; ++index) {
    result.measurements.merge(workers[index].get());
  }
  result.ending = supervisor.ending(result.measurements, plan);
  return result;
}

}  // namespace loadline
