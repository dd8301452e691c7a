#include "tests/support/simulation.hpp"

#include <deque>

#include "core/load/detail_recorder.hpp"
#include "core/load/dispatcher.hpp"
#include "core/load/load_reader.hpp"
#include "core/load/operations.hpp"
#include "core/verdict/qos.hpp"
#include "tests/support/spec_text.hpp"

namespace loadline::testing {
namespace {

class World {
 public:
  World(const Simulation& model, const TrialPlan& plan, const Figures& figures)
      : model_(model),
        plan_(plan),
        random_(~plan.load.seed),
        recorder_(figures, plan.qos, plan.load.duration, plan.load.timeout, plan.load.clients),
        dispatcher_(plan, {}, figures, recorder_, nullptr),
        operations_(time_, recorder_, plan.load.timeout, nullptr) {
    recorder_.keep_details_for(plan);
  }

  Nanos aborted_at = kNever;
  std::uint64_t live_ok = 0;

  Measurements run() {
    const Nanos start = model_.load.lead_in() - model_.load.ramp_up;
    const Nanos end = start + model_.load.longest_window();
    recorder_.set_window(start, end);
    if (model_.load.count > 0) {
      recorder_.leave_window_open();
    } else if (!model_.load.rate) {
      recorder_.count_earlier_timeouts();
    }
    dispatcher_.begin(0, end);
    while (dispatcher_.has_backlog() || !replies_.empty() || unanswered_ > 0) {
      wait_until(std::min({dispatcher_.next_due(), operations_.next_expiry(),
                           replies_.empty() ? kNever : replies_.front().time,
                           model_.load.adds_clients() ? next_growth_ : kNever}));
      while (!replies_.empty() && replies_.front().time <= time_.now()) receive();
      if (operations_.next_expiry() <= time_.now())
        operations_.expire(time_.now(), [this](Operation& each) { give_up(each); });
      if (time_.now() >= next_growth_) run_housekeeping(start, end);
      while (Activity* activity = dispatcher_.take(time_.now())) send(*activity);
    }
    take_live_second();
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

  void run_housekeeping(Nanos start, Nanos end) {
    dispatcher_.allow_growth(time_.now());
    if (model_.load.count > 0) dispatcher_.settle_count(time_.now());
    next_growth_ = time_.now() + 10 * kMillisecond;
    if (time_.now() < end) recorder_.usage().server_queue = operations_.server_queue_time();
    if (plan_.cannot_pass != nullptr && time_.now() < std::min(end, aborted_at) &&
        plan_.cannot_pass(plan_, recorder_, time_.now() - start))
      aborted_at = time_.now();
    if (time_.now() >= next_live_second_) take_live_second();
  }

  void take_live_second() {
    next_live_second_ = time_.now() + kSecond;
    if (!plan_.is_live) return;
    for (const LiveSecond::Operation& each :
         recorder_.details()->take_live(recorder_.measurements()))
      live_ok += each.counts.ok;
  }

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
    const bool refused =
        model_.server_refusing.skip(start) != start || (is_slow && model_.slow_is_an_error);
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
  const TrialPlan& plan_;
  sdk::Random random_;
  LoopTime time_{0};
  Recorder recorder_;
  Dispatcher dispatcher_;
  Operations operations_;
  std::deque<Reply> replies_;
  Nanos server_free_ = 0;
  Nanos next_growth_ = 0;
  Nanos next_live_second_ = 0;
  int unanswered_ = 0;
};

}  // namespace

Simulation::Result Simulation::run() const {
  Figures figures{{{"request", 1}}, {}, {}};
  if (slow_is_an_operation) figures.operations.push_back({"slow"});
  TrialPlan plan{.load = load,
                 .qos = read_qos(yaml(qos), figures, load.stages),
                 .activities_per_client = pipeline,
                 .clients_on_demand = clients_on_demand,
                 .mean_activity_time = mean_activity_time,
                 .is_live = is_live,
                 .events = events};
  if (std::ranges::any_of(plan.qos, &QosRule::aborts)) plan.cannot_pass = cannot_pass_any;
  World world(*this, plan, figures);
  Measurements measurements = world.run();
  Judgement judgement = judge(plan, measurements, nullptr, disturbance);
  return {std::move(measurements), std::move(judgement), world.aborted_at, world.live_ok};
}

LoadPlan load_from(const std::string& text) {
  Traits traits{};
  traits.default_clients = 16;
  traits.most_clients = kMaxClients;
  Node load = yaml("load: " + text).require("load");
  if (load.find("warmup") == nullptr) load.put("warmup", yaml("0s"));
  return read_load(load, traits, {.fresh_seed = 1});
}

}  // namespace loadline::testing
