#include "harness/cluster/rank_trial.hpp"

#include "core/base/quantity.hpp"
#include "core/verdict/qos.hpp"
#include "harness/cluster/wire.hpp"
#include "harness/system/host/interrupt.hpp"
#include "harness/system/host/limits.hpp"

namespace loadline {

namespace {

TrialPlan plan_for(const Scenario& scenario, const message::Begin& order,
                   const message::Begin::Part& part) {
  TrialPlan plan = order.prepares ? scenario.preparation(1) : scenario.trial();
  plan.load.rate = part.rate;
  plan.load.clients = part.clients;
  plan.load.ramp_up = order.ramp_up;
  plan.load.loads_before = order.loads_before;
  plan.load.warmup = order.warmup;
  plan.load.duration = order.duration;
  if (!order.assignment.spins) plan.load.spin = 0;
  plan.number = order.number;
  plan.every_rule_aborts = order.every_rule_aborts;
  plan.cannot_pass = part.may_abort ? cannot_pass_any : nullptr;
  plan.is_live = order.is_live;
  plan.events = order.events;
  return plan;
}

}  // namespace

RankTrial::RankTrial(std::span<const Target> targets, const message::Begin& order)
    : lead_in_(order.ramp_up + order.loads_before.length() + order.warmup),
      keeps_timeline_(order.assignment.role == Role::kMonitor) {
  if (order.assignment.watches && !order.prepares) {
    std::vector<Server> servers;
    for (const Target& target : targets)
      servers.insert(servers.end(), target.servers.begin(), target.servers.end());
    monitor_.emplace(find_listeners(servers), order.assignment.spare_cpus,
                     order.has_count ? kNever : order.duration,
                     timeline_interval_for(order.duration));
  }
  if (order.assignment.role == Role::kMonitor) return;
  std::uint64_t descriptors = 1024;  // for MPI, which has some for each rank
  std::vector<TrialPart> parts;
  auto cpu = order.assignment.cpus.begin();
  for (const message::Begin::Part& part : order.parts) {
    const auto& [scenario, servers] = targets[part.scenario];
    TrialPlan& plan = plans_.emplace_back(plan_for(*scenario, order, part));
    plan.load.cpus.assign(cpu, cpu + std::ssize(part.shares));
    cpu += std::ssize(part.shares);
    for (const WorkerShare& share : part.shares)
      descriptors += share.part_of(plan.load.most_clients()) *
                     scenario->workload.traits.descriptors_per_client;
    parts.push_back({scenario->workload, servers, plan, part.shares});
  }
  raise_descriptor_limit(descriptors);
  runner_.emplace(parts, order.shared_start);
}

message::Status RankTrial::status() {
  last_status_.seconds.clear();
  if (runner_ && measured_.empty()) {
    last_status_ = runner_->watch(0);
    if (last_status_.done) measured_ = runner_->finish();
    for (const std::optional<Measurements>& part : measured_)
      window_ = std::max(window_, part ? part->window : 0);
  }
  return {last_status_, window_, interrupted()};
}

void RankTrial::start_at(Nanos time) {
  has_started_ = true;
  if (runner_) runner_->start_at(time);
  if (monitor_) monitor_->start_at(time + lead_in_);
  start_lateness_ = std::max<Nanos>(0, read_clock() - time);
}

void RankTrial::stop_at(Nanos time) {
  if (runner_) runner_->stop_at(time);
}

message::Result RankTrial::finish(Nanos window) {
  message::Result result;
  RankResult& figures = result.figures;
  figures.start_error_us = share_of(start_lateness_, kMicrosecond);
  const HostRecord record = monitor_ ? monitor_->finish(window) : HostRecord();
  if (record.whole.figures) figures.host = record.whole;
  if (keeps_timeline_) figures.timeline = record.spans;
  Measurements all;
  for (const std::optional<Measurements>& part : measured_) {
    result.measurements.push_back(part ? pack(*part) : "");
    if (part) all.join(*part);
  }
  if (all.workers.empty()) return result;
  const OperationMeasurements total = all.total();
  figures.counts = total.counts.reported();
  figures.workers = all.workers.size();
  figures.clients = all.clients;
  figures.throughput_per_s = all.throughput();
  figures.latency_us = spread_of(total.latency.values);
  figures.send_lag_us = spread_of(all.send_lag);
  for (const WorkerUsage& worker : all.workers) {
    figures.cpu_s += to_seconds(worker.cpu_time);
    figures.busiest_worker =
        std::clamp(share_of(worker.busy, all.window), figures.busiest_worker, 1.0);
  }

  return result;
}

}  // namespace loadline
