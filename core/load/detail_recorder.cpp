#include "core/load/detail_recorder.hpp"

#include <algorithm>
#include <utility>

namespace loadline {
namespace {

constexpr Nanos kFinestHealthInterval = 100 * kMillisecond;
/// A day at a quarter of a second, in 6 MB for each worker.
constexpr Nanos kMostHealthIntervals = 360'000;

}  // namespace

DetailRecorder::DetailRecorder(const Figures& figures, const TrialPlan& plan)
    : plan_(plan),
      completed_(plan.load.stages.size()),
      health_interval_(std::max(kFinestHealthInterval, plan.load.duration / kMostHealthIntervals)),
      health_(plan.has_changes()
                  ? static_cast<std::size_t>((plan.load.duration - 1) / health_interval_ + 1)
                  : 0),
      live_latencies_(plan.is_live ? figures.operations.size() : 0),
      live_counts_taken_(live_latencies_.size()) {
  for (const Stage& stage : plan.load.stages)
    stages_.emplace_back(figures, plan.qos, stage.length, plan.load.timeout, 1,
                         Recorder::Scope::kStage);
}

void DetailRecorder::set_window(Nanos start, Nanos end) {
  start_ = start;
  end_ = end;
  for (std::size_t index = 0; index < stages_.size(); ++index) {
    const Stage& stage = plan_.load.stages[index];
    stages_[index].set_window(start + stage.start, std::min(start + stage.end(), end));
  }
}

std::optional<std::size_t> DetailRecorder::stage_index_at(Nanos time) const {
  if (stages_.empty() || time < start_ || time >= end_) return std::nullopt;
  const std::vector<Stage>& all = plan_.load.stages;
  return std::ranges::upper_bound(all, time - start_, {}, &Stage::end) - all.begin();
}

Recorder* DetailRecorder::stage_at(Nanos time) {
  const std::optional<std::size_t> index = stage_index_at(time);
  return index ? &stages_[*index] : nullptr;
}

void DetailRecorder::record(const Sample& sample) {
  if (!stages_.empty()) record_in_stages(sample);
  if (!sample.counted) return;
  if (!health_.empty() && !sample.generator_fault && !sample.cut_off) record_health(sample);
  if (!live_latencies_.empty() && sample.outcome != Outcome::kError)
    live_latencies_[sample.kind].record(sample.latency, sample.times);
}

void DetailRecorder::record_in_stages(Sample sample) {
  sample.client = 0;  // only the whole window tells who starved
  if (Recorder* stage = sample.counted ? stage_at(sample.due) : nullptr) {
    stage->schedule(sample.kind, sample.due, sample.times);
    stage->record(sample);
  }
  if (sample.outcome != Outcome::kOk) return;
  // As in the whole window, throughput goes by when the answers came.
  fastest_reply_ = std::min(fastest_reply_, sample.latency);
  if (const std::optional<std::size_t> stage = stage_index_at(sample.ended - fastest_reply_))
    ++completed_[*stage];
}

void DetailRecorder::record_health(const Sample& sample) {
  const auto index_at = [&](Nanos time) {
    return std::min(static_cast<std::size_t>((time - start_) / health_interval_),
                    health_.size() - 1);
  };
  const auto times = static_cast<std::uint32_t>(sample.times);
  const Tally added{times, sample.outcome == Outcome::kOk ? 0 : times,
                    sample.outcome == Outcome::kOk ? static_cast<double>(sample.net_latency) : 0};
  const std::size_t first = index_at(sample.due);
  health_[first].merge(added);
  // A closed loop sends nothing while it waits, so the wait speaks for the intervals that it spans.
  if (plan_.load.rate) return;
  for (std::size_t index = first + 1; index < index_at(sample.due + sample.net_latency); ++index)
    health_[index].merge(added);
}

void DetailRecorder::note_usage(Nanos now, const WorkerUsage& totals) {
  if (Recorder* stage = stage_at(std::exchange(usage_noted_at_, now))) {
    WorkerUsage& usage = stage->usage();
    usage.index = totals.index;
    usage.cpu_time += totals.cpu_time - noted_usage_.cpu_time;
    usage.busy += totals.busy - noted_usage_.busy;
    usage.stalled += totals.stalled - noted_usage_.stalled;
  }
  noted_usage_ = totals;
}

std::vector<LiveSecond::Operation> DetailRecorder::take_live(const Measurements& whole) {
  std::vector<LiveSecond::Operation> operations;
  for (std::uint32_t id = 0; id < live_latencies_.size(); ++id) {
    const Counts& now = whole.operations[id].counts;
    const Counts before = std::exchange(live_counts_taken_[id], now);
    const Counts added{now.scheduled - before.scheduled, now.ok - before.ok,
                       now.errors - before.errors,       now.timeouts - before.timeouts,
                       now.unsent - before.unsent,       now.unfinished - before.unfinished};
    if (added.scheduled + added.ok + added.failed() > 0)
      operations.push_back({id, added, std::exchange(live_latencies_[id], {})});
  }
  return operations;
}

void DetailRecorder::finish(Measurements& whole) {
  for (std::size_t index = 0; index < stages_.size(); ++index)
    whole.stages.emplace_back(stages_[index].finish()).completed = completed_[index];
  whole.health = std::move(health_);
  whole.health_interval = health_interval_;
}

}  // namespace loadline
