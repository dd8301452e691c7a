#include "core/load/dispatcher.hpp"

#include <algorithm>
#include <limits>
#include <random>

#include "core/base/quantity.hpp"
#include "core/load/time_splitter.hpp"
#include "core/load/trial_plan.hpp"

namespace loadline {
namespace {

constexpr int kMostDropsInATurn = 4096;
constexpr int kMostOwnDropsAtTheEnd = 5'000'000;

std::vector<double> weights_of(const Figures& figures) {
  std::vector<double> weights;
  weights.reserve(figures.operations.size());
  for (const Figures::Operation& operation : figures.operations)
    weights.push_back(operation.weight);
  if (std::ranges::max(weights) <= 0) weights.front() = 1;
  return weights;
}

}  // namespace

Dispatcher::Dispatcher(const TrialPlan& plan, WorkerShare share, const Figures& figures,
                       Recorder& recorder, Worker* worker)
    : plan_(plan),
      share_(share),
      recorder_(recorder),
      worker_(worker),
      thinks_(!plan.load.rate && plan.load.think_time.quantile(1) > 0),
      client_shape_(plan.load.rate || plan.load.shape.empty() ? LoadShape()
                                                              : plan.load.whole_shape()),
      free_(thinks_ || !client_shape_.empty() || (!plan.load.rate && plan.load.ramp_up > 0)
                ? FreeSlots::Order::kByTime
                : FreeSlots::Order::kAsPushed),
      random_(derive_seed(plan.load.seed, plan.number, Stream::kArrivals, share.index)),
      unsent_kinds_(weights_of(figures)),
      most_clients_(static_cast<std::uint32_t>(share.part_of(plan.load.most_clients()))),
      allowed_clients_(most_clients_),
      steps_left_(std::numeric_limits<std::uint64_t>::max()),
      failure_watch_(plan.load.timeout) {
  if (plan.prepare_steps) {
    next_step_ = share.first_of(*plan.prepare_steps);
    steps_left_ = share.part_of(*plan.prepare_steps);
  }
  under_way_ = std::min(draw_clients_under_way(), most_clients_);
  const auto first = plan.clients_on_demand
                         ? under_way_ + 1
                         : static_cast<std::uint32_t>(share.part_of(plan.load.clients));
  clients_ = plan.grows() ? std::clamp(first, 1U, std::max(1U, most_clients_)) : most_clients_;
  for (std::uint32_t depth = 0; depth < plan.activities_per_client; ++depth) {
    for (std::uint32_t client = 0; client < clients_; ++client) add_slot(client);
  }
}

/// As many as would be busy at a random moment of a long run.
std::uint32_t Dispatcher::draw_clients_under_way() {
  const auto length = static_cast<double>(plan_.mean_activity_time);
  if (length <= 0 || plan_.load.ramp_up > 0 || plan_.load.count > 0) return 0;
  std::mt19937_64 engine(random_.bits());
  if (!plan_.load.rate) {
    const double think = plan_.load.think_time.mean();
    const double busy =
        length / (plan_.load.thinks_from_start ? std::max(length, think) : length + think);
    std::uint32_t running = most_clients_;
    while (running > 0 && level_for(running - 1) >= client_shape_.level_at(0)) --running;
    return std::binomial_distribution<std::uint32_t>(running, busy)(engine);
  }
  const double part =
      share_of(most_clients_, plan_.load.most_clients()) * plan_.load.shape.level_at(0);
  const double mean =
      std::min(*plan_.load.rate * part * length / kSecond, 2.0 * most_clients_ + 100);
  return std::poisson_distribution<std::uint32_t>(mean)(engine);
}

Activity& Dispatcher::add_slot(std::uint32_t client) {
  Activity& activity = activities_.emplace_back();
  activity.worker = worker_;
  activity.client = client;
  free_.reserve(activities_.size());
  return activity;
}

void Dispatcher::keep_a_slot_free() {
  if (!free_.empty() || clients_ >= allowed_clients_) return;
  for (std::uint32_t depth = 0; depth < plan_.activities_per_client; ++depth) {
    Activity& activity = add_slot(clients_);
    activity.ready = allowed_since_;
    activity.dropped_work_seen = dropped_work_;
    free_.push({std::max(start_, ideally_allowed_since_), &activity});
  }
  ++clients_;
}

void Dispatcher::allow_growth(Nanos now) {
  if (!plan_.load.adds_clients() || plan_.clients_on_demand || holds_ == 0) return;
  if (clients_ >= allowed_clients_ && free_.empty()) {
    allowed_since_ = now;
    ideally_allowed_since_ = now - last_behind_;
  }
  const double rate = plan_.load.rate.value_or(0) *
                      share_of(most_clients_, plan_.load.max_clients) *
                      plan_.load.shape.level_at(now - start_ - plan_.load.lead_in());
  const double busy = rate * hold_sum_ / holds_ / kSecond / plan_.activities_per_client;
  // A generator that is behind uses up any number of clients, and more would only slow it further.
  const double by_steps = last_behind_ < LoopTime::kStall ? 1.25 * clients_ + 8 : clients_;
  allowed_clients_ =
      static_cast<std::uint32_t>(std::min<double>(most_clients_, std::max(2 * busy, by_steps)));
  keep_a_slot_free();
}

void Dispatcher::begin(Nanos start, Nanos end, OwnArrivals own) {
  start_ = start;
  end_ = end;
  if (plan_.load.rate) schedule_.emplace(plan_.load, share_, random_.bits(), start, std::move(own));
  window_start_ = start + plan_.load.lead_in();
  if (plan_.load.count > 0) steps_left_ = own_count();
  for (std::size_t index = under_way_; index < activities_.size(); ++index) {
    activities_[index].ready = start;
    // Thinking clients start part-way through a think time, not all at once.
    double first_wait = static_cast<double>(draw_think_time()) * random_.share();
    if (!schedule_ && client_shape_.empty()) {
      first_wait += static_cast<double>(plan_.load.ramp_up) * activities_[index].client / clients_;
    }
    free_.push({next_turn(activities_[index], start + static_cast<Nanos>(first_wait)),
                &activities_[index]});
  }
}

/// In proportion to its share of the load, so that all workers end at about the same time.
std::uint64_t Dispatcher::own_count() const {
  const std::uint64_t count = plan_.load.count;
  if (schedule_ && schedule_->is_shared_equally())
    return count / share_.count + (share_.index < count % share_.count ? 1 : 0);
  const std::uint64_t clients = plan_.load.most_clients();
  return count * share_.end_of(clients) / clients - count * share_.first_of(clients) / clients;
}

/// Whether all that is left waits for activities that failed long ago, and that the plugin has not
/// finished.
bool Dispatcher::is_stuck(Nanos now) const {
  if (steps_left_ > 0 && !free_.empty()) return false;
  return std::ranges::all_of(activities_, [&](const Activity& each) {
    return !each.running ||
           (each.failures_in_a_row > 0 && now - each.behind_at > failure_watch_.patience());
  });
}

bool Dispatcher::settle_count(Nanos now) {
  if (start_ == kNever || now < window_start_) return false;
  if (all_steps_done()) return true;
  const FailureWatch::Totals totals{recorder_.live().ok, recorder_.live().failed,
                                    recorder_.measurements().unanswered};
  const bool is_hopeless =
      !schedule_ && steps_left_ > 0 && failure_watch_.is_hopeless(now, totals, activities_.size());
  if (!is_hopeless && !is_stuck(now)) return false;
  // In many parts, since each part is of one kind.
  const std::uint64_t stride = 1 + steps_left_ / 1000;
  while (steps_left_ > 0) record_unsent(now, plan_.load.timeout, plan_.load.timeout, stride);
  return true;
}

Activity* Dispatcher::take(Nanos now) {
  if (next_due() > now) return nullptr;
  Activity* activity = take_slot(now);
  if (activity == nullptr) return nullptr;
  steps_left_ -= activity->due >= window_start_ ? 1 : 0;
  activity->step = next_step_++;
  activity->running = true;
  activity->has_operation = false;
  activity->behind = last_behind_ = now - activity->ideal_start;
  activity->behind_at = now;
  return activity;
}

Activity* Dispatcher::take_slot(Nanos now) {
  if (resumed_ < under_way_) [[unlikely]] {
    Activity& resumed = activities_[resumed_++];
    resumed.due = resumed.ready = resumed.ideal_start = start_;
    return &resumed;
  }
  Activity* activity = free_.top().activity;
  if (!schedule_) {
    activity->due = activity->ready = activity->ideal_start = free_.top().time;
    recorder_.count_arrivals(activity->due, 1);
  } else if (take_arrival(*schedule_, now) == nullptr) {
    return nullptr;
  }
  took_arrival_ = true;
  free_.pop();
  keep_a_slot_free();
  return activity;
}

Activity* Dispatcher::take_arrival(ArrivalSchedule& schedule, Nanos now) {
  Activity& activity = *free_.top().activity;
  const bool could_grow = plan_.clients_on_demand && clients_ < most_clients_;
  const auto ideal_start = [&] {
    if (could_grow) return schedule.next();
    const Nanos ideal_free = free_.top().time + dropped_work_ - activity.dropped_work_seen;
    return std::max(schedule.next(), std::min(ideal_free, now));
  };
  for (int draws = 0; schedule.next() < std::min(end_, now - plan_.load.timeout); ++draws) {
    if (draws == kMostDropsInATurn || steps_left_ == 0) return nullptr;
    const std::uint64_t times = schedule.drop_stride();
    record_unsent(schedule.next(), plan_.load.timeout, ideal_start() - schedule.next(), times);
    const Nanos work = last_hold_ * static_cast<Nanos>(times) / std::ssize(activities_);
    dropped_work_ = std::min(dropped_work_ + work, kNever);
    schedule.advance(times);
  }
  if (next_due() > now) return nullptr;
  activity.due = schedule.next();
  recorder_.count_arrivals(activity.due, 1);
  activity.ready = could_grow ? activity.due : std::max(activity.ready, activity.due);
  activity.ideal_start = ideal_start();
  activity.dropped_work_seen = dropped_work_;
  return &activity;
}

void Dispatcher::release(Activity& activity, Nanos now, Nanos pause) {
  activity.running = false;
  activity.ready = now;
  if (schedule_) {
    const Nanos ideal_end = std::max(now - activity.behind, activity.ideal_start);
    last_hold_ = ideal_end - activity.ideal_start;
    ++holds_;
    hold_sum_ += static_cast<double>(last_hold_);
    free_.push({ideal_end, &activity});
  } else {
    const Nanos spent = plan_.load.thinks_from_start ? now - activity.due : 0;
    activity.think_time = std::max(pause, draw_think_time() - spent);
    if (pause > 0) [[unlikely]] {
      free_.order_by_time();
    }
    const Nanos due = now + activity.think_time;
    free_.push({client_shape_.empty() ? due : next_turn(activity, due), &activity});
  }
}

double Dispatcher::level_for(std::uint32_t client) const {
  const std::uint64_t all = plan_.load.clients;
  return (static_cast<double>(share_.turn_of(client, all)) + 0.5) / static_cast<double>(all);
}

/// `due`, or a later time if the shape has no place for the client then.
Nanos Dispatcher::next_turn(const Activity& activity, Nanos due) {
  if (client_shape_.empty()) return due;
  const double level = level_for(activity.client);
  while (true) {
    const Nanos allowed = client_shape_.next_above(level, due - start_);
    if (allowed == kNever) return kNever;
    if (start_ + allowed == due) return due;
    // Clients that come in together start part-way through a think time, as at the start.
    due = start_ + allowed +
          static_cast<Nanos>(static_cast<double>(draw_think_time()) * random_.share());
  }
}

bool Dispatcher::has_backlog() const {
  return schedule_ ? schedule_->next() < end_ && steps_left_ > 0 : next_due() != kNever;
}

void Dispatcher::drop_backlog(Nanos now) {
  const auto wait_since = [&](Nanos due) {
    return std::clamp<Nanos>(now - due, 0, plan_.load.timeout);
  };
  for (int draws = 0; schedule_ && has_backlog(); ++draws) {
    // Drawn arrivals are dropped in strides, but a plugin's own must each be asked for.
    if (draws == kMostOwnDropsAtTheEnd && schedule_->is_plugins_own()) {
      recorder_.measurements().add_fault(
          {Fault::Kind::kOutOfResources,
           "The generator could not even count the arrivals at this pace.",
           "Lower the rate or the speed."});
      return;
    }
    const Nanos due = schedule_->next();
    const auto stride = schedule_->drop_stride();
    schedule_->advance(stride);
    record_unsent(due, wait_since(due), now - due - last_behind_, stride);
  }
  resumed_ = under_way_;
  for (; has_backlog(); free_.pop()) record_unsent(next_due(), wait_since(next_due()), 0, 1);
}

void Dispatcher::record_unsent(Nanos due, Nanos wait, Nanos ideal_wait, std::uint64_t times) {
  if (due >= window_start_) {
    times = std::min(times, steps_left_);
    steps_left_ -= times;
  }
  Sample sample = TimeSplitter::split_unsent(wait, ideal_wait, plan_.load.timeout);
  sample.kind = static_cast<std::uint32_t>(unsent_kinds_.pick(random_));
  sample.counted = recorder_.schedule(sample.kind, due, times);
  sample.times = times;
  sample.due = due;
  recorder_.count_arrivals(due, times);
  recorder_.record(sample);
}

Nanos Dispatcher::draw_think_time() {
  if (!thinks_) return 0;
  const double nanos = plan_.load.think_time.quantile(random_.share());
  return static_cast<Nanos>(std::min(nanos, static_cast<double>(kLongestDuration)));
}

}  // namespace loadline
