#include "harness/cluster/rank_runner.hpp"

#include "harness/cluster/wire.hpp"
#include "harness/system/host/interrupt.hpp"

namespace loadline {

RankRunner::RankRunner(Cluster& cluster, const Layout& layout, std::span<const Target> targets,
                       std::size_t first, std::span<const TrialPlan> plans)
    : cluster_(cluster),
      trial_(plans.front()),
      clocks_{{0, 0}},
      statuses_(cluster.members().size(),
                {{.ready = false, .done = false, .not_failing = UINT32_MAX}}) {
  Link& link = cluster.link();
  // One by one, while no worker runs, so that nothing delays a ping.
  for (int rank = 1; rank < link.size(); ++rank) {
    clocks_.push_back(link.read_clock_of(rank));
    cluster.check();
  }
  const LoadPlan& load = trial_.load;
  const Nanos shared_start = read_clock(CLOCK_REALTIME);
  std::vector<message::Begin> orders;
  orders.reserve(layout.assignments.size());
  for (const Assignment& assignment : layout.assignments)
    orders.push_back({trial_.prepare_steps.has_value(),
                      trial_.number,
                      trial_.every_rule_aborts,
                      trial_.is_live,
                      trial_.events,
                      load.ramp_up,
                      load.loads_before,
                      load.warmup,
                      load.duration,
                      load.count > 0,
                      shared_start,
                      assignment,
                      {}});
  for (std::size_t scenario = first; const TrialPlan& plan : plans) {
    const Traits& traits = targets[scenario].scenario->workload.traits;
    const Nanos timeout = std::max(plan.load.timeout, traits.longest_timeout);
    const Nanos further =
        traits.listening_time + (traits.operations_think ? plan.load.thinking_grace() : 0);
    winding_down_ = std::max(winding_down_, 2 * timeout + further + layout.timeout);
    const std::vector<std::vector<WorkerShare>> shares = layout.divide(plan);
    for (std::size_t rank = 0; rank < shares.size(); ++rank)
      orders[rank].parts.push_back(
          {scenario, plan.load.rate, plan.load.clients, plan.cannot_pass != nullptr, shares[rank]});
    ++scenario;
  }
  for (std::size_t rank = 1; rank < orders.size(); ++rank)
    link.send(static_cast<int>(rank), encode(orders[rank]));
  try {
    own_ = std::make_unique<RankTrial>(targets, orders[0]);
  } catch (const std::exception& error) {
    cluster.fail_rank(0, std::string("failed: ") + error.what());
  }
  deadline_ = read_clock() + kSetUpTimeouts * layout.timeout;
}

RunnerStatus RankRunner::watch(Nanos longest_wait) {
  const Nanos until = read_clock() + longest_wait;
  RunnerStatus all;
  while (const auto packet = cluster_.link().receive(std::max<Nanos>(0, until - read_clock()))) {
    const auto rank = static_cast<std::size_t>(packet->from);
    const message::Any news = decode(packet->bytes);
    if (const auto* reply = std::get_if<message::Reply>(&news))
      cluster_.fail_rank(rank, "failed: " + reply->err);
    statuses_[rank] = std::get<message::Status>(news);
    all.merge({.seconds = std::exchange(statuses_[rank].runner.seconds, {})});
  }
  cluster_.check();
  statuses_[0] = own_->status();
  for (const message::Status& status : statuses_) {
    all.merge(status.runner);
    all.stopped = all.stopped || status.is_interrupted;
  }
  const std::uint64_t steps = all.totals.ok + all.totals.failed;
  if (trial_.prepare_steps && std::exchange(steps_done_, steps) != steps)
    deadline_ = std::max(deadline_, read_clock() + winding_down_);
  give_up_on_late_ranks();
  return all;
}

void RankRunner::give_up_on_late_ranks() {
  // When a rank dies, mpirun interrupts the rest a second later, and kills them after another.
  constexpr Nanos kSilenceOnInterrupt = 900 * kMillisecond;
  const bool is_overdue = read_clock() > deadline_;
  for (std::size_t rank = 0; rank < statuses_.size(); ++rank) {
    const RunnerStatus& runner = statuses_[rank].runner;
    if (runner.done) continue;
    if (is_overdue && (own_->has_started() || !runner.ready))
      cluster_.fail_rank(
          rank, "hangs: its workers are overdue. If they are only slow, raise ranks.timeout.");
    if (rank > 0 && interrupted() &&
        cluster_.link().silence_of(static_cast<int>(rank)) > kSilenceOnInterrupt)
      cluster_.fail_rank(rank, "has died or hangs.");
  }
}

template <class Order>
Nanos RankRunner::announce() {
  const Nanos slowest = std::ranges::max(clocks_, {}, &ClockOffset::round_trip).round_trip;
  const Nanos time = read_clock() + 2 * TrialControl::kNotice + 2 * slowest +
                     std::ssize(clocks_) * 200 * kMicrosecond;
  for (std::size_t rank = 1; rank < clocks_.size(); ++rank)
    cluster_.link().send(static_cast<int>(rank), encode(Order{time + clocks_[rank].ahead}));
  return time;
}

Nanos RankRunner::start() {
  const Nanos time = announce<message::Start>();
  own_->start_at(time);
  const LoadPlan& load = trial_.load;
  deadline_ = time + load.lead_in() + load.longest_window() + load.cooldown + winding_down_;
  return time;
}

void RankRunner::stop() {
  const Nanos time = announce<message::Stop>();
  own_->stop_at(time);
  deadline_ = std::min(deadline_, time + winding_down_);
}

Nanos RankRunner::window() const {
  return std::ranges::max(statuses_, {}, &message::Status::window).window;
}

void RankRunner::require_no_lone_interrupt() {
  for (std::size_t rank = 1; rank < statuses_.size() && !interrupted(); ++rank) {
    if (statuses_[rank].is_interrupted) cluster_.fail_rank(rank, "was interrupted.");
  }
}

}  // namespace loadline
