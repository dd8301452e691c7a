#include "core/load/trial_runner.hpp"

#include <algorithm>
#include <iterator>

namespace loadline {

void RunnerStatus::merge(RunnerStatus other) {
  ready = ready && other.ready;
  failing |= other.failing;
  not_failing |= other.not_failing;
  workers += other.workers;
  std::ranges::move(other.seconds, std::back_inserter(seconds));
  done = done && other.done;
  stopped = stopped || other.stopped;
  totals.ok += other.totals.ok;
  totals.failed += other.totals.failed;
  totals.latency_sum += other.totals.latency_sum;
  totals.arrivals += other.totals.arrivals;
}

Ending supervise(TrialRunner& runner, const TrialObserver& observer) {
  Nanos start = kNever;
  Ending ending = Ending::kOnTime;
  while (true) {
    const RunnerStatus status = runner.watch((start == kNever ? 1 : 50) * kMillisecond);
    if (start == kNever && status.ready && !status.done) start = runner.start();
    const bool go_on = (status.done && status.seconds.empty()) ||
                       observer({read_clock() - start, status.totals, start, status.workers,
                                 status.seconds, ending != Ending::kOnTime});
    if (status.done) return ending == Ending::kOnTime && status.stopped ? Ending::kStopped : ending;
    if (ending == Ending::kOnTime && (!go_on || status.stopped || status.is_failing())) {
      ending = go_on && !status.stopped ? Ending::kCutShort : Ending::kStopped;
      runner.stop();
    }
  }
}

MeasuredTrial conclude_trial(Measurements measurements, Ending ending, const TrialPlan& plan) {
  const bool is_whole =
      !plan.prepare_steps && plan.load.count == 0 && measurements.window == plan.load.duration;
  return {std::move(measurements), is_whole ? Ending::kOnTime : ending};
}

}  // namespace loadline
