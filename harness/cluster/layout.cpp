#include "harness/cluster/layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "core/base/text.hpp"
#include "core/spec/values.hpp"
#include "harness/cluster/link.hpp"
#include "harness/system/host/cpus.hpp"

namespace loadline {
namespace {

constexpr double kDefaultLatencyShare = 0.05;

/// A number is a rank; a host's name, with or without its domain, stands for all ranks there.
std::vector<std::size_t> ranks_named(const Node& node, std::span<const RankInfo> members) {
  const std::string name = to_lower(read_text(node));
  std::vector<std::size_t> ranks;
  std::set<std::string> hosts;
  for (std::size_t rank = 0; rank < members.size(); ++rank) {
    const std::string host = to_lower(members[rank].machine.host);
    hosts.insert(host);
    if (name == std::to_string(rank) || name == host || host.starts_with(name + ".") ||
        name.starts_with(host + "."))
      ranks.push_back(rank);
  }
  if (ranks.empty()) {
    node.reject("no rank is \"{}\". Name one from 0 to {}, or its host. {}", node.text,
                members.size() - 1, suggest(name, std::vector(hosts.begin(), hosts.end())));
  }
  return ranks;
}

void assign_roles(Layout& layout, const Node& ranks, std::span<const RankInfo> members) {
  std::vector<Assignment>& assignments = layout.assignments;
  if (const Node* monitors = ranks.find("monitor")) {
    for (const Node& each : read_list(*monitors)) {
      for (const std::size_t rank : ranks_named(each, members))
        assignments[rank].role = Role::kMonitor;
    }
    if (std::ranges::count(assignments, Role::kLoad, &Assignment::role) == 0)
      monitors->reject("no rank is left to send load. Start more ranks, or name fewer here.");
  }
  if (const Node* latency = ranks.find("latency")) {
    Assignment& assignment = assignments[ranks_named(*latency, members).front()];
    if (std::exchange(assignment.role, Role::kLatency) == Role::kMonitor)
      latency->reject("this rank only monitors. Name another.");
    if (std::ranges::count(assignments, Role::kLoad, &Assignment::role) == 0)
      latency->reject("no other rank is left to supply the load. Start more ranks.");
  }
}

/// The CPUs that a rank's workers may take, best first.
std::vector<int> candidate_cpus(const Node& spec, const LoadPlan& load,
                                std::span<const RankInfo> members, std::size_t rank) {
  const std::vector<int>& allowed = members[rank].machine.cpus;
  if (load.cpus.empty()) return {allowed.rbegin(), allowed.rend()};
  for (const int cpu : load.cpus) {
    if (std::ranges::count(allowed, cpu) > 0) continue;
    spec.require("load").require("cpus").reject(
        "CPU {} is not available to {}. Choose from {} to {}.", cpu, name_of_rank(members, rank),
        allowed.front(), allowed.back());
  }
  return load.cpus;
}

/// Of `count` ranks in all.
std::string workers_of(std::span<const RankInfo> members, std::size_t first, std::size_t count) {
  return "the workers of " + name_of_rank(members, first) +
         (count > 1 ? fmt::format(" and {} more", count - 1) : "");
}

void assign_worker_cpus(Layout& layout, const Node& spec, const LoadPlan& load,
                        std::span<const RankInfo> members) {
  std::map<std::string, std::vector<int>> taken;  // by kernel, once for each worker
  for (std::size_t rank = 0; rank < members.size(); ++rank) {
    Assignment& assignment = layout.assignments[rank];
    if (assignment.role == Role::kMonitor) continue;
    const std::vector<int> candidates = candidate_cpus(spec, load, members, rank);
    std::vector<int>& own = taken[members[rank].kernel_id];
    while (assignment.cpus.size() < (assignment.role == Role::kLatency ? 1 : load.threads)) {
      own.push_back(
          std::ranges::min(candidates, {}, [&](int cpu) { return std::ranges::count(own, cpu); }));
      assignment.cpus.push_back(own.back());
    }
  }
  std::vector<std::size_t> crowded;
  for (std::size_t rank = 0; rank < members.size(); ++rank) {
    Assignment& assignment = layout.assignments[rank];
    const std::vector<int>& own = taken[members[rank].kernel_id];
    assignment.spare_cpus = choose_service_cpus(members[rank].machine.cpus, own);
    const auto is_shared = [&](int cpu) {
      return std::ranges::count(own, cpu) > 1 ||
             (spec.find("services") != nullptr && members[rank].kernel_id == members[0].kernel_id &&
              std::ranges::count(layout.assignments[0].spare_cpus, cpu) > 0);
    };
    assignment.spins = std::ranges::none_of(assignment.cpus, is_shared);
    if (!assignment.spins) crowded.push_back(rank);
  }
  if (crowded.empty()) return;
  layout.warnings.push_back(
      fmt::format("{} have no CPUs to themselves, so they will not spin, and sends will be "
                  "less punctual. Lower load.threads, or start fewer ranks on a machine.",
                  workers_of(members, crowded.front(), crowded.size())));
}

/// Ranks of one host with the same quota are taken to share it, as those of one launcher do.
void heed_quotas(Layout& layout, const Node& spec, std::span<const RankInfo> members) {
  std::map<std::pair<std::string, double>, std::vector<std::size_t>> groups;
  for (std::size_t rank = 0; rank < members.size(); ++rank) {
    if (const std::optional<double> quota = members[rank].machine.cpu_quota)
      groups[{members[rank].host_id, *quota}].push_back(rank);
  }
  std::vector<std::pair<std::size_t, double>> throttled;
  for (const auto& [group, ranks] : groups) {
    std::size_t workers = 0;
    std::set<int> allowed;
    for (const std::size_t rank : ranks) {
      workers += layout.assignments[rank].cpus.size();
      allowed.insert(members[rank].machine.cpus.begin(), members[rank].machine.cpus.end());
    }
    const bool has_services = ranks.front() == 0 && spec.find("services") != nullptr;
    if (!is_quota_too_tight(group.second, workers, has_services, allowed.size())) continue;
    for (const std::size_t rank : ranks) {
      layout.assignments[rank].spins = false;
      throttled.emplace_back(rank, group.second);
    }
  }
  if (throttled.empty()) return;
  const auto [first, cores] = std::ranges::min(throttled);
  layout.warnings.push_back(
      tight_quota_warning(workers_of(members, first, throttled.size()), cores));
}

void choose_watchers(Layout& layout, std::span<const RankInfo> members) {
  std::set<std::string> watched{members[0].host_id};
  for (std::size_t rank = 1; rank < members.size(); ++rank) {
    if (layout.assignments[rank].role != Role::kMonitor) continue;
    layout.assignments[rank].watches = true;
    watched.insert(members[rank].host_id);
  }
  for (std::size_t rank = 1; rank < members.size(); ++rank) {
    if (watched.insert(members[rank].host_id).second) layout.assignments[rank].watches = true;
  }
}

}  // namespace

std::string name_of_rank(std::span<const RankInfo> members, std::size_t rank) {
  return rank < members.size() ? fmt::format("rank {} ({})", rank, members[rank].machine.host)
                               : fmt::format("rank {}", rank);
}

std::uint64_t Layout::workers(std::uint32_t threads) const {
  std::uint64_t count = 0;
  for (const Assignment& assignment : assignments)
    count += std::min<std::size_t>(assignment.cpus.size(), threads);
  return count;
}

std::vector<std::vector<WorkerShare>> Layout::divide(const TrialPlan& trial) const {
  const auto count =
      static_cast<std::uint32_t>(std::min(workers(trial.load.threads), trial.load.most_clients()));
  std::vector<std::vector<WorkerShare>> shares(assignments.size());
  WorkerShare next{0, count, 0};
  const auto latency = std::ranges::find(assignments, Role::kLatency, &Assignment::role);
  if (latency != assignments.end()) {
    next.light_share = trial.prepare_steps ? 0 : latency_share;
    shares[static_cast<std::size_t>(latency - assignments.begin())].push_back(next);
    ++next.index;
  }
  // Round by round, so that few clients still spread over all machines.
  while (next.index < count) {
    for (std::size_t rank = 0; rank < assignments.size() && next.index < count; ++rank) {
      if (shares[rank].size() ==
          std::min<std::size_t>(assignments[rank].cpus.size(), trial.load.threads))
        continue;
      shares[rank].push_back(next);
      ++next.index;
    }
  }
  const auto sends_load = [](const Assignment& each) { return each.role != Role::kMonitor; };
  const auto senders = static_cast<std::uint32_t>(std::ranges::count_if(assignments, sends_load));
  for (std::uint32_t rank = 0, process = 0; rank < assignments.size(); ++rank) {
    for (WorkerShare& share : shares[rank]) {
      share.process = process;
      share.process_count = senders;
    }
    if (sends_load(assignments[rank])) ++process;
  }
  return shares;
}

Layout arrange_ranks(const Node& spec, const LoadPlan& load, std::span<const RankInfo> members) {
  Layout layout{std::vector<Assignment>(members.size()), kDefaultLatencyShare, kDefaultRankTimeout};
  if (const Node* ranks = spec.find("ranks")) {
    allow_keys(*ranks, spec_keys("ranks."));
    if (const Node* share = ranks->find("latency_share")) {
      layout.latency_share = read_positive_quantity(*share, LL_UNIT_SHARE);
      if (layout.latency_share > 0.5) share->reject("this is no light load. Write at most 50%.");
      if (ranks->find("latency") == nullptr) share->reject("no rank has it. Add `latency: RANK`.");
    }
    if (const Node* timeout = ranks->find("timeout")) {
      layout.timeout = read_duration(*timeout);
      if (layout.timeout < kSecond || layout.timeout > 3600 * kSecond)
        timeout->reject("write from 1s to 1h.");
    }
    if (members.empty()) {
      layout.warnings.push_back(ranks->describe("not used: that takes mpirun and two ranks."));
    } else {
      assign_roles(layout, *ranks, members);
    }
  }
  if (members.empty()) return layout;
  assign_worker_cpus(layout, spec, load, members);
  heed_quotas(layout, spec, members);
  choose_watchers(layout, members);
  return layout;
}

}  // namespace loadline
