#include "harness/cluster/follower.hpp"

#include <fmt/core.h>

#include "core/base/errors.hpp"
#include "harness/cluster/input_files.hpp"
#include "harness/cluster/rank_trial.hpp"
#include "harness/cluster/wire.hpp"
#include "harness/system/host/cpus.hpp"
#include "harness/system/host/interrupt.hpp"
#include "harness/system/host/kernel_files.hpp"
#include "harness/system/monitor/environment.hpp"
#include "harness/system/services/server_lookup.hpp"

namespace loadline {
namespace {

constexpr Nanos kStatusInterval = 200 * kMillisecond;

class Follower {
 public:
  Follower(Link& link, const std::vector<std::string>& plugin_folders,
           const std::function<message::Reply()>& host_command)
      : link_(link), plugin_folders_(plugin_folders), host_command_(host_command) {}

  void turn() {
    const bool is_connecting = trial_ && !trial_->has_started();
    try {
      if (const auto packet = link_.receive((is_connecting ? 5 : 50) * kMillisecond))
        std::visit([this](auto&& order) { handle(std::forward<decltype(order)>(order)); },
                   decode(packet->bytes));
      if (trial_) report_status(*trial_);
    } catch (...) {
      send(reply_for_exception());
    }
  }

 private:
  void send(const message::Any& message) { link_.send(0, encode(message)); }

  void handle(message::Spec sent) {
    targets_.clear();
    if (sent.is_first) copies_.clear();
    copies_.emplace_back(std::move(sent), plugin_folders_);
    send(message::Reply());
  }

  void handle(const message::Servers& order) {
    targets_.clear();
    if (order.assignment.role == Role::kMonitor) copies_.clear();
    link_.keep_to(order.assignment.spare_cpus);
    run_on(order.assignment.spare_cpus);
    for (const std::vector<ServerName>& names : order.names) {
      const Scenario* scenario =
          copies_.empty() ? nullptr : &copies_.at(targets_.size()).scenario();
      // Rank 0 has reached the named servers. Another member of their cluster may be down.
      const bool may_refuse = scenario != nullptr && (scenario->workload.traits.streams_optional ||
                                                      scenario->workload.traits.cluster_hosts);
      // A monitor's host need not reach every server: it looks only for its own.
      targets_.push_back(
          {scenario, scenario != nullptr ? find_servers(names, may_refuse) : local_servers(names)});
    }
    inspect(LL_SERVERS_READY);
    message::Reply reply;
    for (const auto& [scenario, servers] : targets_) {
      for (const Server& server : servers) {
        if (scenario != nullptr && has_host_name(server))
          reply.out += fmt::format("{} {}\n", server.address.host_text(), server.name);
      }
    }
    send(reply);
  }

  void handle(message::HostCommand /*order*/) { send(run_host_command(host_command_)); }

  void handle(const message::Begin& order) {
    if (!order.prepares) inspect(LL_BEFORE_TRIAL);
    last_status_.reset();
    trial_.emplace(targets_, order);
  }

  void handle(message::Start order) {
    if (trial_) trial_->start_at(order.time);
  }

  void handle(message::Stop order) {
    if (trial_) trial_->stop_at(order.time);
  }

  void handle(message::Collect order) {
    if (trial_) send(trial_->finish(order.window));
    trial_.reset();
  }

  template <class Answer>
  void handle(const Answer& /*answer*/) {}

  /// Rank 0 has the same warnings.
  void inspect(ll_moment moment) {
    for (const auto& [scenario, servers] : targets_) {
      if (scenario == nullptr) continue;
      Inspection inspection(servers);
      scenario->workload.inspect(inspection, moment);
      if (inspection.refusal && moment == LL_SERVERS_READY) throw MeasureError(*inspection.refusal);
    }
  }

  void report_status(RankTrial& trial) {
    const message::Status status = trial.status();
    const auto flags = [](const message::Status& each) {
      const RunnerStatus& runner = each.runner;
      return std::tuple(runner.ready, runner.not_failing, runner.done, runner.stopped,
                        each.is_interrupted);
    };
    const bool has_changed =
        !last_status_ || flags(*last_status_) != flags(status) || !status.runner.seconds.empty();
    if (!has_changed && (status.runner.done || read_clock() < next_status_)) return;
    send(status);
    last_status_ = status;
    next_status_ = read_clock() + kStatusInterval;
  }

  Link& link_;
  const std::vector<std::string>& plugin_folders_;
  const std::function<message::Reply()>& host_command_;
  std::deque<ScenarioCopy> copies_;
  std::vector<Target> targets_;
  std::optional<RankTrial> trial_;
  std::optional<message::Status> last_status_;
  Nanos next_status_ = 0;
};

}  // namespace

std::string own_build() {
  return fmt::format("loadline {}, {}", product_version(), fingerprint_of("/proc/self/exe"));
}

RankInfo own_rank_info() {
  RankInfo member{read_environment().machine, read_kernel_file("/proc/sys/kernel/random/boot_id")};
  if (member.kernel_id.empty()) member.kernel_id = member.machine.host;
  std::error_code none;
  member.host_id =
      member.kernel_id + std::filesystem::read_symlink("/proc/self/ns/net", none).string();
  return member;
}

message::Reply reply_for_exception() {
  try {
    throw;
  } catch (const Interrupted&) {
    return {kExitInterrupted, "", "it was interrupted."};
  } catch (const std::exception& error) {
    return {dynamic_cast<const InputError*>(&error) != nullptr ? kExitBadInput : kExitNotMeasured,
            "", error.what()};
  } catch (...) {
    return {kExitNotMeasured, "", "the plugin threw an exception of an unknown type."};
  }
}

message::Reply run_host_command(const std::function<message::Reply()>& host_command) try {
  return host_command();
} catch (...) {
  const message::Reply reply = reply_for_exception();
  return {reply.exit_code, "", "error: " + reply.err + "\n"};
}

void follow(Link& link, const std::vector<std::string>& plugin_folders,
            const std::function<message::Reply()>& host_command) {
  const RankInfo member = own_rank_info();
  link.send(0, fmt::format("{}\n{}\n", own_build(), member.machine.host) + encode(member));
  Follower follower(link, plugin_folders, host_command);
  while (!link.is_shut_down()) follower.turn();
}

}  // namespace loadline
