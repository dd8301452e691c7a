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
  const double busy = trial.load.rate.value_or(0) * to_seconds(trial.mean_activity_time);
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

}  // namespace

std::vector<std::string> reserve_resources(const Plan& plan, const Scenario& scenario,
                                           const TrialPlan& lightest, const TrialPlan& heaviest) {
  const std::uint64_t fewest_clients = own_clients(plan, lightest);
  const std::uint64_t most_clients = own_clients(plan, heaviest);
  const auto needed_for = [&](std::uint64_t clients) {
    constexpr std::uint64_t kForTheHarness = 32;
    constexpr std::uint64_t kForAWorker = 3;
    return clients * scenario.workload.traits.descriptors_per_client +
           kForAWorker * scenario.load.threads + kForTheHarness;
  };
  const std::uint64_t limit = raise_descriptor_limit(needed_for(most_clients));
  const auto shortfall = [&](std::uint64_t clients) {
    return fmt::format(
        "{0} clients need {1} file descriptors, and the limit is {2}. Raise the hard limit (ulimit "
        "-n {1}, as root), or use fewer clients.",
        clients, needed_for(clients), limit);
  };
  // Of clients made on demand there is only an estimate. A trial that does run out says so.
  if (needed_for(fewest_clients) > limit && !(lightest.clients_on_demand && lightest.load.rate))
    throw MeasureError(shortfall(fewest_clients));

  std::vector<std::string> warnings;
  if (needed_for(most_clients) > limit) warnings.push_back(shortfall(most_clients));
  if (const std::optional<std::uint64_t> ports = local_port_count();
      ports && *ports < most_clients) {
    warnings.push_back(fmt::format(
        "{} clients need a local port each, and there are {}. Widen net.ipv4.ip_local_port_range.",
        most_clients, *ports));
  }
  return warnings;
}

std::vector<std::string> reserve_resources(const Plan& plan) {
  const Scenario& scenario = plan.scenario();
  const SearchPlan search = plan.search.value_or(SearchPlan());
  return plan.is_for_search
             ? reserve_resources(plan, scenario, scenario.search_trial(search, {search.from}),
                                 scenario.search_trial(search, {search.to}))
             : reserve_resources(plan, scenario, scenario.trial(), scenario.trial());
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
