#pragma once

#include <deque>

#include "core/load/live_second.hpp"
#include "core/load/recorder.hpp"
#include "core/load/trial_plan.hpp"

namespace loadline {

/// What only some trials record: each stage's figures, the server's health over time, and live
/// seconds. A Recorder that has one passes its samples on.
class DetailRecorder {
 public:
  static bool is_needed(const TrialPlan& plan) {
    return !plan.load.stages.empty() || plan.has_changes() || plan.is_live;
  }

  /// `plan` outlives it.
  DetailRecorder(const Figures& figures, const TrialPlan& plan);

  void set_window(Nanos start, Nanos end);
  void record(const Sample& sample);
  /// Null for a time outside the window, and if there are no stages.
  Recorder* stage_at(Nanos time);
  [[nodiscard]] const Recorder& stage(std::size_t index) const { return stages_[index]; }
  /// `totals` has the worker's times since it started. What they grew by goes to a stage.
  void note_usage(Nanos now, const WorkerUsage& totals);
  /// All that has been added to `whole` since the last call.
  std::vector<LiveSecond::Operation> take_live(const Measurements& whole);
  void finish(Measurements& whole);

 private:
  [[nodiscard]] std::optional<std::size_t> stage_index_at(Nanos time) const;
  void record_in_stages(Sample sample);
  void record_health(const Sample& sample);

  const TrialPlan& plan_;
  Nanos start_ = kNever;
  Nanos end_ = kNever;
  std::deque<Recorder> stages_;
  std::vector<std::uint64_t> completed_;  ///< By stage.
  Nanos fastest_reply_ = kNever;
  Nanos usage_noted_at_ = kNever;
  WorkerUsage noted_usage_;
  Nanos health_interval_;
  TallyTimeline health_;
  std::vector<BatchHistogram> live_latencies_;  ///< These two are by operation.
  std::vector<Counts> live_counts_taken_;
};

}  // namespace loadline
