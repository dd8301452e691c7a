#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "core/load/arrival_schedule.hpp"
#include "core/load/failure_watch.hpp"
#include "core/load/free_slots.hpp"
#include "core/load/recorder.hpp"

namespace loadline {

/// Decides which client starts an activity when, in an open or a closed loop. It is told the time.
///
/// In an open loop an arrival takes the slot that has been free longest. If none is and no
/// more can be made, it waits; after a whole timeout it is dropped as unsent.
class Dispatcher {
 public:
  /// The references outlive the dispatcher. `worker` is only passed on to the activities.
  Dispatcher(const TrialPlan& plan, WorkerShare share, const Figures& figures, Recorder& recorder,
             Worker* worker);

  /// How many clients to make before the start. take() may name the next one after them.
  [[nodiscard]] std::uint32_t clients() const { return clients_; }
  /// So many of the first clients start with an activity in progress, which does not count as an
  /// arrival.
  [[nodiscard]] std::uint32_t clients_under_way() const { return under_way_; }

  /// Arrivals come due in [start, end).
  void begin(Nanos start, Nanos end, OwnArrivals own = {});
  void end_at(Nanos end) { end_ = end; }

  /// When take() will next give an activity, unless one is released first; or kNever.
  [[nodiscard]] Nanos next_due() const {
    if (resumed_ < under_way_) return start_;
    if (free_.empty() || steps_left_ == 0) return kNever;
    const Nanos due = schedule_ ? schedule_->next() : free_.top().time;
    return due < end_ ? due : kNever;
  }
  /// The next activity to start, if one is due. Call draw_next() once it has started.
  Activity* take(Nanos now);
  void draw_next() {
    if (std::exchange(took_arrival_, false) && schedule_) schedule_->advance();
  }
  /// When a plugin's own arrivals ran out, or kNever.
  [[nodiscard]] Nanos arrivals_end() const { return schedule_ ? schedule_->end() : kNever; }
  /// In a closed loop the client waits at least `pause` before its next activity.
  void release(Activity& activity, Nanos now, Nanos pause = 0);
  /// Call it every 10 ms. It lets in as many more clients as the load has needed so far, or else a
  /// quarter more, so that a server's short hiccup does not bring thousands of connections.
  void allow_growth(Nanos now);

  [[nodiscard]] bool has_all_clients() const { return clients_ == most_clients_; }
  [[nodiscard]] std::size_t slots() const { return activities_.size(); }
  [[nodiscard]] bool is_full() const { return free_.empty(); }
  /// Whether something that is due before the end has yet to start.
  [[nodiscard]] bool has_backlog() const;
  [[nodiscard]] bool all_steps_done() const {
    return steps_left_ == 0 && free_.size() == activities_.size();
  }
  /// For a load with a count; call it every 10 ms. Tells whether this worker's part is over. If the
  /// server leaves no hope of that, the rest is recorded as unsent.
  bool settle_count(Nanos now);
  /// Records the backlog as unsent.
  void drop_backlog(Nanos now);

 private:
  std::uint32_t draw_clients_under_way();
  [[nodiscard]] std::uint64_t own_count() const;
  [[nodiscard]] bool is_stuck(Nanos now) const;
  Activity& add_slot(std::uint32_t client);
  void keep_a_slot_free();
  Activity* take_slot(Nanos now);
  Activity* take_arrival(ArrivalSchedule& schedule, Nanos now);
  void record_unsent(Nanos due, Nanos wait, Nanos ideal_wait, std::uint64_t times);
  Nanos draw_think_time();
  /// The level that the shape must pass for the client to run.
  [[nodiscard]] double level_for(std::uint32_t client) const;
  Nanos next_turn(const Activity& activity, Nanos due);

  const TrialPlan& plan_;
  WorkerShare share_;
  Recorder& recorder_;
  Worker* worker_;
  std::deque<Activity> activities_;
  bool thinks_;             ///< A closed loop with think times.
  LoadShape client_shape_;  ///< Empty but for a closed loop whose clients come and go.
  FreeSlots free_;
  std::optional<ArrivalSchedule> schedule_;
  sdk::Random random_;
  sdk::WeightedChoice unsent_kinds_;
  std::uint32_t most_clients_;
  std::uint32_t clients_ = 0;
  std::uint32_t allowed_clients_;  ///< Until the next allow_growth().
  Nanos allowed_since_ =
      0;  ///< These two: when a lack of clients last ended, in real and in ideal time.
  Nanos ideally_allowed_since_ = 0;
  double holds_ = 0;  ///< How many activities have ended, and the sum of their ideal lengths.
  double hold_sum_ = 0;
  std::uint32_t under_way_ = 0;
  std::uint32_t resumed_ = 0;
  bool took_arrival_ = false;
  Nanos start_ = kNever;
  Nanos end_ = 0;
  std::uint64_t next_step_ = 0;
  std::uint64_t steps_left_;  ///< Of a preparation, or of a count.
  Nanos window_start_ = 0;    ///< Earlier arrivals use up no steps.
  FailureWatch failure_watch_;
  Nanos last_hold_ = 0;    ///< How long the latest activity ideally kept its slot.
  Nanos last_behind_ = 0;  ///< How late the latest activity started, against ideal time.
  /// Ideally, dropped arrivals would have been served too. This is each slot's part of that work.
  Nanos dropped_work_ = 0;
};

}  // namespace loadline
