#include "harness/experiment/resources.hpp"

#include <fmt/core.h>

#include "harness/host/limits.hpp"
#include "harness/measure_error.hpp"

namespace loadline {

std::vector<std::string> reserve_resources(const Plan& plan, std::uint64_t fewest_clients,
                                           std::uint64_t most_clients) {
  const auto needed_for = [&](std::uint64_t clients) {
    constexpr std::uint64_t kForTheHarness = 32;
    return clients * plan.workload->traits().descriptors_per_client + plan.load.threads +
           kForTheHarness;
  };
  const std::uint64_t limit = raise_descriptor_limit(needed_for(most_clients));
  const auto shortfall = [&](std::uint64_t clients) {
    return fmt::format(
        "{0} clients need {1} file descriptors, and the limit is {2}. Raise the hard limit "
        "(ulimit -n {1}, as root), or use fewer clients.",
        clients, needed_for(clients), limit);
  };
  if (needed_for(fewest_clients) > limit) throw MeasureError(shortfall(fewest_clients));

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

}  // namespace loadline
