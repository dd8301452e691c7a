#include "core/load/thread_runner.hpp"

#include <fmt/core.h>
#include <pthread.h>

#include <algorithm>
#include <chrono>
#include <csignal>

#include "core/base/affinity.hpp"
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
  return run_on({cpu}) ? cpu : -1;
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
  for (const Stage& stage : trial.plan.load.stages)
    nothing.stages.emplace_back(trial.workload.figures, trial.plan.qos, stage.length, stage.length)
        .window = 0;
  nothing.add_fault({.text = fmt::format("Worker {} of the plugin {} could not run: {}.",
                                         share.index, trial.workload.plugin.name, cause)});
  return nothing;
}

}  // namespace

ThreadRunner::ThreadRunner(std::span<const TrialPart> parts, Nanos shared_start)
    : part_count_(parts.size()), control_{shared_start} {
  for (const TrialPart& part : parts)
    control_.listening_time =
        std::max(control_.listening_time, part.workload.traits.listening_time);
  try {
    for (std::uint32_t index = 0; index < parts.size(); ++index) {
      const auto& [workload, servers, plan, shares] = parts[index];
      const TrialContext trial{workload, servers, plan, control_};
      for (std::uint32_t number = 0; number < shares.size(); ++number) {
        Thread& thread = threads_.emplace_back();
        thread.part = index;
        thread.result = std::async(std::launch::async, run_worker, trial, shares[number], number,
                                   std::ref(thread.status));
      }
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
  status.done = std::ranges::all_of(threads_, [&](const Thread& thread) {
    return thread.result.wait_until(until) == std::future_status::ready;
  });
  status.stopped = control_.stop != kNever;
  for (auto& [part, worker, result] : threads_) {
    RunnerStatus own{.ready = worker.ready,
                     .workers = 1,
                     .totals = {worker.ok, worker.failed, worker.latency_sum, worker.arrivals}};
    (worker.is_failing ? own.failing : own.not_failing) = 1U << part;
    {
      const std::scoped_lock lock(worker.mutex);
      own.seconds.swap(worker.seconds);
    }
    for (LiveSecond& second : own.seconds) second.scenario = part;
    status.merge(std::move(own));
  }
  return status;
}

Nanos ThreadRunner::start() { return control_.start = read_clock() + 5 * kMillisecond; }

std::vector<std::optional<Measurements>> ThreadRunner::finish() {
  std::vector<std::optional<Measurements>> parts(part_count_);
  for (Thread& thread : threads_) {
    if (std::optional<Measurements>& all = parts[thread.part]) {
      all->merge(thread.result.get());
    } else {
      all = thread.result.get();
    }
  }
  return parts;
}

std::vector<MeasuredTrial> run_local_trial(std::vector<TrialPart> parts,
                                           const TrialObserver& observer) {
  for (TrialPart& part : parts) {
    const LoadPlan& load = part.plan.load;
    const auto count =
        static_cast<std::uint32_t>(std::min<std::uint64_t>(load.threads, load.most_clients()));
    for (std::uint32_t index = 0; index < count; ++index) part.shares.push_back({index, count});
  }
  ThreadRunner runner(parts);
  const Ending ending = supervise(runner, observer);
  std::vector<MeasuredTrial> results;
  for (std::optional<Measurements>& measured : runner.finish())
    results.push_back(conclude_trial(std::move(measured).value_or(Measurements()), ending,
                                     parts[results.size()].plan));
  return results;
}

}  // namespace loadline
