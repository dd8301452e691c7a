#include "harness/run/resources.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/errors.hpp"
#include "core/verdict/wording.hpp"
#include "harness/system/host/limits.hpp"

namespace loadline {

namespace {

std::uint64_t clients_at_once(const TrialPlan& trial) {
  if (!trial.clients_on_demand || !trial.load.rate) return trial.load.clients;
  const double busy = trial.load.rate.value_or(0) * trial.load.shape.highest() *
                      to_seconds(trial.mean_activity_time);
  return static_cast<std::uint64_t>(
      std::min(busy + 1, static_cast<double>(trial.load.most_clients())));
}

/// Another rank that runs short says so in its trial.
std::uint64_t own_clients(const Plan& plan, const TrialPlan& trial) {
  const std::uint64_t all = clients_at_once(trial);
  if (plan.cluster == nullptr) return all;
  const std::vector<std::vector<WorkerShare>> shares = plan.layout.divide(trial);
  std::uint64_t own = 0;
  for (const WorkerShare& share : shares[0]) own += share.part_of(all);
  return own;
}

/// What one trial takes of this process.
struct Demand {
  std::uint64_t clients = 0;
  std::uint64_t descriptors = 32;  ///< So many are for the harness.
  bool is_estimate = false;        ///< Clients are made on demand.
};

Demand demand_of(const Plan& plan, const TrialPlans& trial) {
  constexpr std::uint64_t kForAWorker = 3;
  Demand demand;
  for (std::size_t index = 0; index < trial.size(); ++index) {
    const TrialPlan& own = trial[index];
    const std::uint64_t clients = own_clients(plan, own);
    demand.clients += clients;
    demand.descriptors += clients * plan.scenarios[index].workload.traits.descriptors_per_client +
                          kForAWorker * own.load.threads;
    demand.is_estimate = demand.is_estimate || (own.clients_on_demand && own.load.rate);
  }
  return demand;
}

}  // namespace

std::vector<std::string> reserve_resources(const Plan& plan, const TrialPlans& lightest,
                                           const TrialPlans& heaviest) {
  const Demand least = demand_of(plan, lightest);
  const Demand most = demand_of(plan, heaviest);
  const std::uint64_t limit = raise_descriptor_limit(most.descriptors);
  const auto shortfall = [&](const Demand& demand) {
    return fmt::format(
        "{0} clients need {1} file descriptors, and the limit is {2}. Raise the hard limit (ulimit "
        "-n {1}, as root), or use fewer clients.",
        demand.clients, demand.descriptors, limit);
  };
  // A trial that does run out, against the estimate, says so.
  if (least.descriptors > limit && !least.is_estimate) throw MeasureError(shortfall(least));

  std::vector<std::string> warnings;
  if (most.descriptors > limit) warnings.push_back(shortfall(most));
  if (const std::optional<std::uint64_t> ports = local_port_count();
      ports && *ports < most.clients) {
    warnings.push_back(fmt::format(
        "{} clients need a local port each, and there are {}. Widen net.ipv4.ip_local_port_range.",
        most.clients, *ports));
  }
  return warnings;
}

std::vector<std::string> reserve_resources(const Plan& plan) {
  const SearchPlan search = plan.search.value_or(SearchPlan());
  return plan.is_for_search ? reserve_resources(plan, plan.search_trial({search.from}),
                                                plan.search_trial({search.to}))
                            : reserve_resources(plan, plan.trial(), plan.trial());
}

std::optional<Finding> port_forecast(const Scenario& scenario, const Measurements& measured,
                                     std::span<const Server> servers, std::size_t ranks) {
  constexpr double kTimeWaitSeconds = 60;

  const auto holds_ports = [](const Server& server) {
    return !server.parts.is_unix() && !reuses_closed_ports(server.address.is_loopback());
  };
  const std::optional<std::uint64_t> ports = local_port_count();
  if (!ports || measured.window <= 0 || std::ranges::none_of(servers, holds_ports))
    return std::nullopt;
  // Each rank has ports of its own for each server. A client's first connections are no turnover.
  const std::uint64_t first = measured.clients * scenario.workload.traits.descriptors_per_client;
  const auto turnover = static_cast<double>(measured.connections_opened -
                                            std::min(first, measured.connections_opened));
  const auto routes = static_cast<double>(servers.size() * std::max<std::size_t>(1, ranks));
  const double rate = turnover / routes / to_seconds(scenario.load.lead_in() + measured.window);
  if (rate * kTimeWaitSeconds <= static_cast<double>(*ports)) return std::nullopt;
  return finding<wording::kPortsRunningOut>(Effect::kNote, rate, *ports,
                                            static_cast<double>(*ports) / rate);
}

}  // namespace loadline
