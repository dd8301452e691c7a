#include "harness/results/analysis/disturbance.hpp"

#include <algorithm>

#include "core/base/quantity.hpp"

namespace loadline {
namespace {

/// Only cores without a worker count, since what our own workers take is no neighbour's doing.
Disturbance disturbance_of(const HostFigures::Service& service, const OtherHost& host,
                           double seconds) {
  constexpr double kTickError = 0.02;  // seconds, for each core: the kernel counts in hundredths
  double busy = 0;
  double stolen = 0;
  for (const int number : service.cpus) {
    const auto cpu = host.figures.cpus.find(number);
    if (cpu == host.figures.cpus.end()) continue;
    if (std::ranges::count(host.spare_cpus, number) > 0)
      busy += cpu->second.busy - kTickError / seconds;
    stolen = std::max(stolen, cpu->second.steal - kTickError / seconds);
  }
  double by_services = 0;
  for (const auto& [name, other] : host.figures.services) {
    if (std::ranges::find_first_of(other.cpus, service.cpus) != other.cpus.end())
      by_services += other.cpu;
  }
  // A wait for a core may be for the server's own threads, and other work may have found it idle.
  // Threads wait while they are throttled too, whoever has the core then.
  const double to_programs =
      std::clamp(busy - by_services, 0.0, service.core_wait) * std::max(0.0, 1 - service.throttled);
  const double lost = to_programs + stolen + service.throttled;
  const char* cause = 2 * to_programs >= lost      ? "other programs"
                      : stolen > service.throttled ? "the hypervisor"
                                                   : "its control group's CPU quota";
  const double fullness =
      std::max(service.busiest_thread + lost, share_of(service.cpu + lost, service.cpus.size()));
  return {"", cause, lost, service.cpu, fullness >= 0.7};
}

}  // namespace

std::optional<Disturbance> find_disturbance(const std::vector<OtherHost>& hosts, double seconds) {
  std::optional<Disturbance> worst;
  for (const OtherHost& host : hosts) {
    for (const auto& [name, service] : host.figures.services) {
      Disturbance own = disturbance_of(service, host, seconds);
      own.server = host.name.empty() ? name : name + " on " + host.name;
      if (!worst || own.lost > worst->lost) worst = own;
    }
  }
  return worst;
}

}  // namespace loadline
