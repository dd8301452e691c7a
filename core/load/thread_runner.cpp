#include "core/load/thread_runner.hpp"

#include <fmt/core.h>
#include <pthread.h>
#include <sched.h>

#include <algorithm>
#include <chrono>
#include <csignal>

#include "core/load/worker.hpp"

namespace loadline {
namespace {

/// Makes the calling thread a worker's. Returns its CPU, or -1.
int set_up_thread(const LoadPlan& load, std::uint32_t index) {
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

Measurements run_worker(TrialContext trial, WorkerShare share, std::uint32_t thread,
                        WorkerStatus& status) {
  std::string cause = "an exception of an unknown type";
  try {
    // Pinned first, so that the worker's memory lies next to its core.
    const int cpu = set_up_thread(trial.plan.load, thread);
    Measurements measurements = Worker(trial, share, status).run();
    measurements.workers.front().cpu = cpu;
    return measurements;
  } catch (const std::exception& error) {
    cause = error.what();
  } catch (...) {  // NOLINT(bugprone-empty-catch): a plugin without the SDK may throw anything
  }
  trial.control.request_stop(read_clock());
  Measurements nothing(trial.workload.figures, trial.plan.qos, trial.plan.load.duration);
  nothing.window = 0;
  nothing.add_fault({.text = fmt::format("Worker {} of the plugin {} could not run: {}.",
                                         share.index, trial.workload.plugin.name, cause)});
  return nothing;
}

}  // namespace

ThreadRunner::ThreadRunner(const Workload& workload, const std::vector<Server>& servers,
                           const TrialPlan& plan, const std::vector<WorkerShare>& shares)
    : statuses_(shares.size()) {
  const TrialContext trial{workload, servers, plan, control_};
  try {
    for (std::uint32_t thread = 0; thread < shares.size(); ++thread) {
      workers_.push_back(std::async(std::launch::async, run_worker, trial, shares[thread], thread,
                                    std::ref(statuses_[thread])));
    }
  } catch (...) {
    control_.request_stop(read_clock());  // or they would wait for a start that never comes
    throw;
  }
}

ThreadRunner::~ThreadRunner() { control_.request_stop(read_clock()); }

RunnerStatus ThreadRunner::watch(Nanos longest_wait) {
  const auto until = std::chrono::steady_clock::now() + std::chrono::nanoseconds(longest_wait);
  RunnerStatus status;
  status.done = std::ranges::all_of(workers_, [&](const std::future<Measurements>& worker) {
    return worker.wait_until(until) == std::future_status::ready;
  });
  status.stopped = control_.stop != kNever;
  for (const WorkerStatus& worker : statuses_) {
    status.merge({.ready = worker.ready,
                  .is_failing = worker.is_failing,
                  .totals = {worker.ok, worker.failed, worker.latency_sum}});
  }
  return status;
}

Nanos ThreadRunner::start() { return control_.start = read_clock() + 5 * kMillisecond; }

Measurements ThreadRunner::finish() {
  Measurements all = workers_.front().get();
  for (std::size_t index = 1; index < workers_.size(); ++index) all.merge(workers_[index].get());
  return all;
}

MeasuredTrial run_local_trial(const Workload& workload, const std::vector<Server>& servers,
                              const TrialPlan& plan, const TrialObserver& observer) {
  const auto count = static_cast<std::uint32_t>(
      std::min<std::uint64_t>(plan.load.threads, plan.load.most_clients()));
  std::vector<WorkerShare> shares;
  shares.reserve(count);
  for (std::uint32_t index = 0; index < count; ++index) shares.push_back({index, count});
  ThreadRunner runner(workload, servers, plan, shares);
  const Ending ending = supervise(runner, observer);
  return conclude_trial(runner.finish(), ending, plan);
}

}  // namespace loadline
