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
    const Nanos end = model_.load.warmup + model_.load.duration;
    recorder_.set_window(model_.load.warmup, end);
    dispatcher_.begin(0, end);
    while (dispatcher_.has_backlog() || !replies_.empty()) {
      wait_until(std::min({dispatcher_.next_due(), operations_.next_expiry(),
                           replies_.empty() ? kNever : replies_.front().time}));
      while (!replies_.empty() && replies_.front().time <= time_.now()) receive();
      if (operations_.next_expiry() <= time_.now()) operations_.expire(time_.now(), [](auto&) {});
      while (Activity* activity = dispatcher_.take(time_.now())) send(*activity);
    }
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
    Operation& operation = operations_.begin(activity.client, &activity, 0, activity.due);
    const Nanos start = model_.server_frozen.skip(std::max(time_.now(), server_free_));
    server_free_ = start + static_cast<Nanos>(model_.service_time.quantile(random_.share()));
    const bool refused = model_.server_refusing.skip(start) != start;
    replies_.push_back({server_free_ + model_.network_delay, &operation, &activity,
                        refused ? "refused" : nullptr});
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
};

}  // namespace

Simulation::Result Simulation::run() const {
  const Figures figures{{{"request", 1}}, {}, {}};
  const TrialPlan plan{.load = load,
                       .qos = read_qos(yaml(qos), figures),
                       .activities_per_client = pipeline,
                       .clients_on_demand = clients_on_demand,
                       .mean_activity_time = mean_activity_time};
  Measurements measurements = World(*this, plan, figures).run();
  Judgement judgement = judge(plan.qos, measurements, load.rate);
  return {std::move(measurements), std::move(judgement)};
}

}  // namespace loadline::testing
