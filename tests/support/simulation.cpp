#include "tests/support/simulation.hpp"

#include <deque>

#include "core/load/dispatcher.hpp"
#include "core/load/operations.hpp"
#include "core/verdict/qos.hpp"
#include "tests/support/spec_text.hpp"

namespace loadline::testing {
namespace {

class World {
 public:
  World(const Simulation& model, const TrialPlan& plan, const Figures& figures)
      : model_(model),
        random_(~plan.load.seed),
        recorder_(figures, plan.qos, plan.load.duration, plan.load.timeout, plan.load.clients),
        dispatcher_(plan, {}, figures, recorder_, nullptr),
        operations_(time_, recorder_, plan.load.timeout, nullptr) {}

  Measurements run() {
    const Nanos start = model_.load.lead_in() - model_.load.ramp_up;
    const Nanos end = start + model_.load.duration;
    recorder_.set_window(start, end);
    if (!model_.load.rate) recorder_.count_earlier_timeouts();
    dispatcher_.begin(0, end);
    while (dispatcher_.has_backlog() || !replies_.empty() || unanswered_ > 0) {
      wait_until(std::min({dispatcher_.next_due(), operations_.next_expiry(),
                           replies_.empty() ? kNever : replies_.front().time,
                           model_.load.adds_clients() ? next_growth_ : kNever}));
      while (!replies_.empty() && replies_.front().time <= time_.now()) receive();
      if (operations_.next_expiry() <= time_.now())
        operations_.expire(time_.now(), [this](Operation& each) { give_up(each); });
      if (time_.now() >= next_growth_) {
        dispatcher_.allow_growth(time_.now());
        next_growth_ = time_.now() + 10 * kMillisecond;
        if (time_.now() < end) recorder_.usage().server_queue = operations_.server_queue_time();
      }
      while (Activity* activity = dispatcher_.take(time_.now())) send(*activity);
    }
    recorder_.measurements().clients = dispatcher_.clients();
    recorder_.usage().has_all_clients = dispatcher_.has_all_clients();
    const auto share_in_window =
        to_seconds(model_.load.duration) / to_seconds(std::max<Nanos>(1, time_.now()));
    WorkerUsage& usage = recorder_.usage();
    usage.stalled = time_.stalled();
    usage.cpu_time = usage.busy = static_cast<Nanos>(
        static_cast<double>(time_.now() - time_.idle() - time_.stalled()) * share_in_window);
    return recorder_.finish();
  }

 private:
  struct Reply {
    Nanos time;
    Operation* operation;
    Activity* activity;
    const char* error;
  };

  void wait_until(Nanos time) {
    time = std::max(time, time_.now());
    time_.advance_after_wait(model_.generator_frozen.skip(time), time - time_.now());
  }

  void send(Activity& activity) {
    dispatcher_.draw_next();
    time_.advance(time_.now() + model_.cost_per_request);
    const bool is_slow = model_.slow_share > 0 && random_.share() < model_.slow_share;
    Operation& operation = operations_.begin(
        activity.client, &activity, is_slow && model_.slow_is_an_operation ? 1 : 0, activity.due);
    if (activity.client >= model_.answered_clients) {
      ++unanswered_;
      return;
    }
    const Nanos start = after_pause(model_.server_frozen.skip(std::max(time_.now(), server_free_)));
    const double speed = model_.speed ? model_.speed(time_.now(), start - time_.now()) : 1;
    server_free_ =
        start + static_cast<Nanos>(model_.service_time.quantile(random_.share()) / speed);
    const bool refused = model_.server_refusing.skip(start) != start;
    const Nanos time = server_free_ + model_.network_delay + (is_slow ? model_.slow_delay : 0);
    auto place = replies_.end();
    while (place != replies_.begin() && std::prev(place)->time > time) --place;
    replies_.insert(place, {time, &operation, &activity, refused ? "refused" : nullptr});
  }

  [[nodiscard]] Nanos after_pause(Nanos time) const {
    const Nanos left = model_.pause > 0 ? model_.pause_period - time % model_.pause_period : kNever;
    return left <= model_.pause ? time + left : time;
  }

  void give_up(Operation& operation) {
    if (operation.client < model_.answered_clients) return;
    --unanswered_;
    Activity& activity = *operation.activity;
    operations_.finish(operation, nullptr);
    dispatcher_.release(activity, time_.now());
  }

  void receive() {
    const Reply reply = replies_.front();
    replies_.pop_front();
    time_.set_event_time(reply.time);
    operations_.finish(*reply.operation, reply.error);
    dispatcher_.release(*reply.activity, time_.now());
  }

  const Simulation& model_;
  sdk::Random random_;
  LoopTime time_{0};
  Recorder recorder_;
  Dispatcher dispatcher_;
  Operations operations_;
  std::deque<Reply> replies_;
  Nanos server_free_ = 0;
  Nanos next_growth_ = 0;
  int unanswered_ = 0;
};

}  // namespace

Simulation::Result Simulation::run() const {
  Figures figures{{{"request", 1}}, {}, {}};
  if (slow_is_an_operation) figures.operations.push_back({"slow"});
  const TrialPlan plan{.load = load,
                       .qos = read_qos(yaml(qos), figures),
                       .activities_per_client = pipeline,
                       .clients_on_demand = clients_on_demand,
                       .mean_activity_time = mean_activity_time};
  Measurements measurements = World(*this, plan, figures).run();
  Judgement judgement = judge(plan, measurements, nullptr, disturbance);
  return {std::move(measurements), std::move(judgement)};
}

}  // namespace loadline::testing
