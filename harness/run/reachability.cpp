
#include <fmt/core.h>

#include <algorithm>

#include "core/base/errors.hpp"
#include "harness/cluster/cluster.hpp"
#include "harness/run/plan.hpp"

namespace loadline {
namespace {

bool resolves_to_loopback(const ServerName& name) {
  try {
    return std::ranges::all_of(resolve(name), &Address::is_loopback);
  } catch (const std::runtime_error&) {
    return false;  // whoever looks for the server says so
  }
}

}  // namespace

void require_reachable_servers(const Plan& plan) {
  const std::vector<RankInfo>& members = plan.cluster->members();
  std::size_t rank = 1;
  while (rank < members.size() && (plan.layout.assignments[rank].role == Role::kMonitor ||
                                   members[rank].host_id == members[0].host_id))
    ++rank;
  if (rank == members.size()) return;
  const std::string& own_host = members[0].machine.host;
  for (const ServiceSpec& service : plan.services) {
    if (!service.is_target || (service.socket.empty() && !resolves_to_loopback({service.host, 1})))
      continue;
    plan.spec.require("services")
        .require(service.name)
        .reject(
            "it listens on {}, which {} cannot reach. Give it an address of {} on a network that "
            "you trust (--set services.{}.listen=ADDRESS), or name a running server with --server.",
            service.socket.empty() ? "loopback" : "a Unix socket", name_of_rank(members, rank),
            own_host, service.name);
  }
  std::vector<ServerName> servers;
  for (const Scenario& scenario : plan.scenarios)
    servers.insert(servers.end(), scenario.servers.begin(), scenario.servers.end());
  for (const ServerName& server : servers) {
    // Debian gives a machine's own name a loopback address, which holds on that machine alone.
    const bool is_own_name = server.host != "localhost" &&
                             (server.host == own_host || server.host.starts_with(own_host + "."));
    if (is_own_name || !resolves_to_loopback(server)) continue;
    throw InputError(
        "the server {} would be another one for {}, which is on another host than rank 0. Name it "
        "by an address that every rank can reach.",
        server.text(), name_of_rank(members, rank));
  }
}

}  // namespace loadline
