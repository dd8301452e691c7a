#include "harness/cluster/rank_trial.hpp"

#include "core/base/quantity.hpp"
#include "core/verdict/qos.hpp"
#include "harness/cluster/wire.hpp"
#include "harness/system/host/interrupt.hpp"
#include "harness/system/host/limits.hpp"

namespace loadline {

RankTrial::RankTrial(const Scenario* scenario, const std::vector<Server>& servers,
                     const message::Begin& order)
    : lead_in_(order.lead_in), keeps_timeline_(order.assignment.role == Role::kMonitor) {
  if (order.assignment.watches && !order.prepares) {
    monitor_.emplace(find_listeners(servers), order.assignment.spare_cpus, order.duration,
                     timeline_interval_for(order.duration));
  }
  if (order.shares.empty()) return;
  trial_ = order.prepares ? scenario->preparation(1) : scenario->trial();
  trial_.load.rate = order.rate;
  trial_.load.clients = order.clients;
  trial_.load.ramp_up = order.ramp_up;
  trial_.load.stages = order.stages;
  trial_.load.warmup = order.warmup;
  trial_.load.duration = order.duration;
  trial_.load.cpus = order.assignment.cpus;
  if (!order.assignment.spins) trial_.load.spin = 0;
  trial_.number = order.number;
  if (order.stops_when_failing) trial_.cannot_pass = cannot_pass_any;
  std::uint64_t descriptors = 1024;  // for MPI, which has some for each rank
  for (const WorkerShare& share : order.shares)
    descriptors += share.part_of(trial_.load.most_clients()) *
                   scenario->workload.traits.descriptors_per_client;
  raise_descriptor_limit(descriptors);
  runner_.emplace(scenario->workload, servers, trial_, order.shares);
}

message::Status RankTrial::status() {
  if (runner_ && !measured_) {
    last_status_ = runner_->watch(0);
    if (last_status_.done) measured_ = runner_->finish();
  }
  return {last_status_, measured_ ? measured_->window : 0, interrupted()};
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
  if (!measured_) return result;
  const OperationMeasurements total = measured_->total();
  figures.counts = total.counts.reported();
  figures.workers = measured_->workers.size();
  figures.clients = measured_->clients;
  figures.throughput_per_s = measured_->throughput();
  figures.latency_us = spread_of(total.latency.values);
  figures.send_lag_us = spread_of(measured_->send_lag);
  for (const WorkerUsage& worker : measured_->workers) {
    figures.cpu_s += to_seconds(worker.cpu_time);
    figures.busiest_worker =
        std::clamp(share_of(worker.busy, measured_->window), figures.busiest_worker, 1.0);
  }
  result.measurements = pack(*measured_);
  return result;
}

}  // namespace loadline
