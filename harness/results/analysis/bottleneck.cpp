#include "harness/results/analysis/bottleneck.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/quantity.hpp"

namespace loadline {
namespace {

constexpr double kNearCapacity = 0.85;
/// Losing this much of a core counts as running out of it.
constexpr double kHeavySteal = 0.25;
constexpr double kHeavySwapping = 1000;  ///< Pages a second.

std::string whole_percent(double share) { return fmt::format("{:.0f}%", 100 * share); }

Resource generator_resource(const WorkerUsage& worker, Nanos window) {
  const double occupied = std::min(1.0, share_of(worker.busy + worker.stalled, window));
  return {"generator", "the generator", occupied,
          fmt::format(
              "{} had work for {} of the window, ran for {}, and caused {} of its clients' waiting",
              worker.name(), whole_percent(occupied),
              whole_percent(std::min(1.0, share_of(worker.cpu_time, window))),
              whole_percent(worker.own_wait_share()))};
}

/// A service is short of CPU if one of its threads is, or if the cores that it may use are full,
/// mostly of services, and it is the largest of those.
void add_service_cpu(const std::string& name, const HostFigures::Service& service,
                     const HostFigures& host, std::vector<Resource>& all) {
  double used = 0;
  for (const int number : service.cpus) {
    if (const auto cpu = host.cpus.find(number); cpu != host.cpus.end())
      used += cpu->second.busy + cpu->second.steal;
  }
  double by_services = 0;
  bool is_largest = true;
  for (const auto& [other_name, other] : host.services) {
    by_services += other.cpus == service.cpus ? other.cpu : 0;
    is_largest = is_largest && (other.cpus != service.cpus || other.cpu <= service.cpu);
  }
  const double cores_busy = share_of(used, service.cpus.size());
  const bool has_them = by_services >= 0.6 * used;
  const std::string evidence = fmt::format(
      "it used {:.2f} of its {} {} busy, and its busiest thread ran for {} of the window",
      service.cpu,
      service.cpus.size() == 1 ? "one core, which was"
                               : fmt::format("{} cores, which were", service.cpus.size()),
      whole_percent(cores_busy), whole_percent(service.busiest_thread));
  all.push_back({"service_cpu", "the CPU of " + name,
                 std::max(service.busiest_thread, is_largest && has_them ? cores_busy : 0),
                 evidence});
  constexpr double kLeastUse = 0.1;  // one that wanted the CPU would get more than this
  if (is_largest && !has_them && cores_busy >= kNearCapacity && service.cpu >= kLeastUse &&
      service.busiest_thread < kNearCapacity) {
    all.push_back({"shared_cpu", "the CPU that " + name + " shares with other programs", cores_busy,
                   evidence});
  }
}

/// A quota is for a whole control group, so it goes by the largest service there. One that often
/// runs out holds requests up, however much is left of it on average.
void add_service_quota(const std::string& name, const HostFigures::Service& service,
                       const HostFigures& host, std::vector<Resource>& all) {
  constexpr double kOftenExhausted = 0.25;
  if (!service.quota) return;
  const auto& [cores, used, exhausted, group] = *service.quota;
  double by_services = 0;
  for (const auto& [other_name, other] : host.services) {
    if (!other.quota || other.quota->group != group) continue;
    if (other.cpu > service.cpu) return;
    by_services += other.cpu;
  }
  const double own_share = std::min(1.0, share_of(by_services, cores));
  const double fullness =
      std::max({own_share, used, exhausted, exhausted >= kOftenExhausted ? kNearCapacity : 0});
  const bool is_shared = own_share < 0.6 * std::max(used, exhausted);
  all.push_back({is_shared ? "shared_cpu" : "service_cpu",
                 is_shared ? "the CPU quota that " + name + " shares with other programs"
                           : "the CPU quota of " + name,
                 fullness,
                 fmt::format("it used {:.2f} of the {:.2f} cores that its control group allows, "
                             "and was throttled in {} of the periods",
                             service.cpu, cores, whole_percent(exhausted))});
}

void add_host_resources(const HostFigures& host, bool is_servers, std::vector<Resource>& all) {
  constexpr std::string_view kOwnShare = "_utilisation";
  for (const auto& [name, service] : host.services) {
    add_service_quota(name, service, host, all);
    add_service_cpu(name, service, host, all);
    for (const auto& [figure, value] : service.own) {
      if (!figure.ends_with(kOwnShare)) continue;
      std::string part = figure.substr(0, figure.size() - kOwnShare.size());
      std::ranges::replace(part, '_', ' ');
      all.push_back({"service", fmt::format("the {} of {}", part, name),
                     std::clamp(value, 0.0, 1.0),
                     "it gives the utilisation as " + whole_percent(value)});
    }
  }
  for (const auto& [name, link] : host.links) {
    if (link.busy > 0)
      all.push_back({"network", "the link " + name, link.busy,
                     "it carried " + whole_percent(link.busy) + " of its speed"});
  }
  double steal = 0;
  double io_wait = 0;
  for (const auto& [number, cpu] : host.cpus) {
    steal = std::max(steal, cpu.steal);
    io_wait = std::max(io_wait, cpu.io_wait);
  }
  if (steal >= kHeavySteal) {
    all.push_back({"hypervisor", "the hypervisor", kNearCapacity,
                   "it kept " + whole_percent(steal) + " of a core's time from this machine"});
  }
  if (!is_servers) return;  // this machine's disks are not the server's
  for (const auto& [name, disk] : host.disks) {
    all.push_back(
        {"disk", "the disk " + name, disk.busy,
         fmt::format("it had requests for {} of the window, and a core waited for I/O for {}",
                     whole_percent(disk.busy), whole_percent(io_wait))});
  }
  if (host.pages_swapped_in >= kHeavySwapping) {
    all.push_back({"memory", "memory", 1,
                   fmt::format("{} pages a second came back from swap",
                               format_number(host.pages_swapped_in))});
  }
}

void add_other_host(const OtherHost& host, std::vector<Resource>& all) {
  std::vector<Resource> own;
  add_host_resources(host.figures, host.is_servers || !host.figures.services.empty(), own);
  const bool cpu_is_explained = std::ranges::any_of(own, [](const Resource& each) {
    return each.kind.ends_with("_cpu") && each.utilisation >= kNearCapacity;
  });
  // Interrupts, or a tier that the load does not go to directly.
  double busiest = 0;
  double used = 0;
  for (const auto& [number, cpu] : host.figures.cpus) {
    if (std::ranges::count(host.spare_cpus, number) == 0) continue;
    busiest = std::max(busiest, cpu.busy);
    used += cpu.busy;
  }
  if (host.is_servers && !cpu_is_explained) {
    own.push_back({"host_cpu", "the busiest core", busiest,
                   fmt::format("it was {} busy, and {:.2f} of {} cores were in use",
                               whole_percent(busiest), used, host.spare_cpus.size())});
  }
  for (Resource& resource : own) {
    resource.name += " on " + host.name;
    all.push_back(std::move(resource));
  }
}

/// `candidates` has the fullest first. A service's threads are all busy when they wait for a full
/// core or disk too, so such hardware comes before what it says of itself.
const Resource& first_cause(const std::vector<Resource>& candidates) {
  constexpr double kFull = 0.95;
  const auto hardware =
      std::ranges::find_if(candidates, [](const Resource& each) { return each.kind != "service"; });
  return hardware != candidates.end() && hardware->utilisation >= kFull ? *hardware
                                                                        : candidates.front();
}

}  // namespace

Bottleneck find_bottleneck(const Measurements& measured, const Judgement& judgement,
                           const std::optional<HostFigures>& host,
                           const std::vector<OtherHost>& others) {
  Bottleneck found;
  std::optional<Resource> likely;
  if (measured.workers.empty() || measured.window <= 0 || measured.total_counts().scheduled == 0) {
    found.summary = "The bottleneck cannot be told: nothing was measured.";
    return found;
  }
  const WorkerUsage worker = std::ranges::max(
      measured.workers, {}, [](const WorkerUsage& each) { return each.busy + each.stalled; });
  const Resource generator = generator_resource(worker, measured.window);
  bool saw_a_server = host && !host->services.empty();
  if (host) add_host_resources(*host, saw_a_server, found.candidates);
  for (const OtherHost& other : others) {
    add_other_host(other, found.candidates);
    saw_a_server = saw_a_server || other.is_servers || !other.figures.services.empty();
  }
  std::ranges::stable_sort(found.candidates, std::greater{}, &Resource::utilisation);
  const bool other_is_full =
      !found.candidates.empty() && found.candidates.front().utilisation >= kNearCapacity;

  // A worker that batches less looks busy beside a full server. Its clients' waiting tells who held
  // them up.
  const bool holds_clients_up =
      generator.utilisation >= kNearCapacity && worker.own_wait_share() > 0.5;
  if (holds_clients_up || (judgement.blames_generator() && !other_is_full)) {
    likely = generator;
  } else if (other_is_full) {
    likely = first_cause(found.candidates);
  }
  found.candidates.push_back(generator);
  std::ranges::stable_sort(found.candidates, std::greater{}, &Resource::utilisation);
  for (Resource& each : found.candidates) each.utilisation = round_to_digits(each.utilisation, 4);
  if (!likely) {
    const Resource& fullest = found.candidates.front();
    const char* reason = !saw_a_server ? "The server's own resources were not monitored."
                         : judgement.verdict == Verdict::kFail
                             ? "If there is a limit, it is in something that was not monitored."
                             : "The load may be below any limit.";
    found.summary =
        fmt::format("The bottleneck cannot be told: the busiest resource was {}, at {}. {}",
                    fullest.name, whole_percent(fullest.utilisation), reason);
    return found;
  }
  found.kind = likely->kind;
  found.name = likely->name;
  found.summary = fmt::format("The likely bottleneck is {}: {}.", likely->name, likely->evidence);
  for (const Resource& other : found.candidates) {
    if (other.utilisation < kNearCapacity || other.name == likely->name) continue;
    found.summary += fmt::format(" Also near its capacity: {}, at {}.", other.name,
                                 whole_percent(other.utilisation));
  }
  return found;
}

}  // namespace loadline
