#pragma once

#include <cstdint>
#include <string_view>

#include <memory>
#include "core/load/client_waits.hpp"
#include "core/load/failure_streak.hpp"
#include "core/load/pause_tracker.hpp"
#include "core/stats/measurements.hpp"

namespace loadline {

enum class Outcome : std::uint8_t { kOk, kError, kTimeout, kUnsent };

/// The end of one operation, or of `times` arrivals that never started.
struct Sample {
  std::uint32_t client = 0;
  std::uint32_t kind = 0;
  Outcome outcome = Outcome::kOk;
  bool counted = false;          ///< What Recorder::schedule said.
  bool generator_fault = false;  ///< A failure that the server did not cause.
  bool cut_off = false;          ///< A failure only because the trial was stopped.
  bool unfinished = false;       ///< As in Counts.
  bool waited_for_client = false;
  std::uint64_t times = 1;
  Nanos due = 0;
  Nanos ended = 0;
  Nanos latency = 0;
  Nanos net_latency = 0;
  Nanos service_time = 0;
  Nanos send_lag = 0;
  Nanos read_lag = 0;
  Nanos own_wait = 0;  ///< See WorkerUsage.
  Nanos other_wait = 0;
  ErrorCause error;
};

/// Running totals from the start of the warm-up, for showing progress.
struct LiveTotals {
  std::uint64_t ok = 0;
  std::uint64_t failed = 0;
  double latency_sum = 0;      ///< Of the successes.
  std::uint64_t arrivals = 0;  ///< Of the window alone.
};

class DetailRecorder;
struct TrialPlan;

/// Adds one worker's samples to its measurements. See Measurements::reserve for when it allocates.
class Recorder {
 public:
  /// A stage's has no timeline, and its histograms grow on use.
  enum class Scope : bool { kWindow, kStage };

  /// `clients`: so many failures in a row, and at least a few, are an outage.
  Recorder(const Figures& figures, const std::vector<QosRule>& rules, Nanos planned_window,
           Nanos timeout, std::uint64_t clients, Scope scope = Scope::kWindow);
  Recorder(const Recorder&) = delete;
  Recorder& operator=(const Recorder&) = delete;
  ~Recorder();

  /// Also records what this plan needs beyond the usual, if anything. The plan outlives it.
  void keep_details_for(const TrialPlan& plan);
  /// Null unless the plan needs them.
  [[nodiscard]] DetailRecorder* details() const { return details_.get(); }

  /// For a load with a count. The batches and the timeline grow with the window, which ends with
  /// the last request or success.
  void leave_window_open() { is_open_ended_ = true; }
  /// Nothing counts before this is called. An `end` past the planned one joins the last batch.
  void set_window(Nanos start, Nanos end);
  [[nodiscard]] bool in_window(Nanos time) const { return start_ <= time && time < end_; }

  /// Enters operations that have come due, and tells whether they count.
  bool schedule(std::uint32_t kind, Nanos due, std::uint64_t times = 1);
  void count_arrivals(Nanos due, std::uint64_t times) {
    if (in_window(due)) measurements_.arrivals += times;
    if (Recorder* stage = stage_at(due)) [[unlikely]] {
      stage->count_arrivals(due, times);
    }
  }
  void record(const Sample& sample);
  /// For a closed loop: a request from before the window counts if it times out after its start.
  void count_earlier_timeouts() { counts_earlier_timeouts_ = true; }
  /// For an operation that counts.
  void record_part(std::uint32_t server, Outcome outcome, Nanos sent, Nanos ended,
                   bool unfinished = false);
  void keep_figures_for(std::size_t servers);
  void count(std::uint32_t counter, Nanos due, std::uint64_t amount);
  void observe(std::uint32_t metric, Nanos due, double value);
  void record_span(std::uint32_t span, Nanos due, Nanos time, ll_outcome outcome);
  void count_net(std::uint32_t counter, Nanos due, std::uint64_t amount, std::uint64_t net_amount);
  void observe_net(std::uint32_t metric, Nanos due, double value, double net_value);

  [[nodiscard]] const LiveTotals& live() const { return live_; }
  [[nodiscard]] Measurements& measurements() { return measurements_; }
  [[nodiscard]] const Measurements& measurements() const { return measurements_; }
  [[nodiscard]] WorkerUsage& usage() { return measurements_.workers.front(); }
  Measurements finish();

 private:
  /// What is normal for one operation.
  struct Usual {
    Nanos limit = kNever;  ///< The loosest that a rule gives it.
    double answers = 0;
    double time_sum = 0;
  };

  [[nodiscard]] std::size_t batch_at(Nanos time);
  std::size_t batch_beyond_span(Nanos time);
  void close_open_window();
  Recorder* stage_at(Nanos time) { return details_ ? find_stage(time) : nullptr; }
  Recorder* find_stage(Nanos time);
  std::size_t point_index_at(Nanos time);
  void add_to_counter(std::uint32_t counter, Nanos due, std::uint64_t amount,
                      std::uint64_t net_amount);
  TimelinePoint& point_at(Nanos time);
  void move_to_point_at(Nanos time);
  void record_send(const Sample& sample, TimelinePoint& point);
  void record_latency(const Sample& sample, TimelinePoint& point, std::uint64_t times,
                      std::uint64_t ok, std::uint64_t net_ok);
  void add_time_in_flight(Nanos from, Nanos to);
  void record_metric(std::uint32_t metric, Nanos due, double value, double net_value);
  void record_success(const Sample& sample);
  void record_failure(Sample sample);
  /// Returns how much of the window was an outage.
  Nanos end_streak(FailureStreak& streak, Nanos time) const;
  void note_slow_answer(const Sample& sample);
  void record_pause(const PauseTracker::Pause& pause);
  [[nodiscard]] Nanos part_in_window(Nanos from, Nanos to) const;

  const Figures& figures_;
  std::unique_ptr<DetailRecorder> details_;
  Measurements measurements_;
  Nanos start_ = kNever;
  Nanos end_ = kNever;
  TimelinePoint* point_ = nullptr;  ///< The one last used, and its interval.
  Nanos point_start_ = kNever;
  Nanos point_end_ = kNever;
  double batches_per_ns_;
  Nanos shortest_silence_ = kNever;
  Nanos fastest_reply_ = kNever;
  LiveTotals live_;
  std::uint64_t outage_streak_;
  Nanos last_success_ = 0;
  Nanos last_due_ = -1;  ///< Of the operations that count.
  bool is_open_ended_ = false;
  bool counts_earlier_timeouts_ = false;
  std::vector<Usual> usual_;
  PauseTracker pauses_;
  ClientWaits client_waits_;
  FailureStreak streak_;
  std::vector<FailureStreak> server_streaks_;
  Nanos outage_ = 0;
  Nanos servers_outage_ = 0;
};

}  // namespace loadline
