#include "core/load/trial_runner.hpp"

#include "core/load/trial_plan.hpp"

namespace loadline {

void RunnerStatus::merge(const RunnerStatus& other) {
  ready = ready && other.ready;
  is_failing = is_failing && other.is_failing;
  done = done && other.done;
  stopped = stopped || other.stopped;
  totals.ok += other.totals.ok;
  totals.failed += other.totals.failed;
  totals.latency_sum += other.totals.latency_sum;
}

Ending supervise(TrialRunner& runner, const TrialObserver& observer) {
  Nanos start = kNever;
  Ending ending = Ending::kOnTime;
  while (true) {
    const RunnerStatus status = runner.watch((start == kNever ? 1 : 50) * kMillisecond);
    if (status.done) return ending == Ending::kOnTime && status.stopped ? Ending::kStopped : ending;
    if (start == kNever && status.ready) start = runner.start();
    const bool go_on = observer({read_clock() - start, status.totals, start});
    if (ending == Ending::kOnTime && (!go_on || status.stopped || status.is_failing)) {
      ending = go_on && !status.stopped ? Ending::kCutShort : Ending::kStopped;
      runner.stop();
    }
  }
}

MeasuredTrial conclude_trial(Measurements measurements, Ending ending, const TrialPlan& plan) {
  const bool is_whole = !plan.prepare_steps && measurements.window == plan.load.duration;
  return {std::move(measurements), is_whole ? Ending::kOnTime : ending};
}

}  // namespace loadline
