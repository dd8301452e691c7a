#include "harness/system/tuning/diagnosis.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/quantity.hpp"
#include "harness/system/host/kernel_files.hpp"

namespace loadline {
namespace {

constexpr const char* kTuneIt = "`loadline tune` shows the change.";

void check_cpus(const HostState& host, std::vector<HostFault>& faults) {
  const auto scaled = std::ranges::count_if(host.cpus, [&](int cpu) {
    const std::string governor = host.value(governor_file(cpu));
    return !governor.empty() && governor != "performance";
  });
  if (scaled > 0) {
    faults.push_back(
        {"governor",
         fmt::format("{} CPUs change their frequency with the load, so light loads run slowly.",
                     scaled),
         kTuneIt});
  }
  const auto sleepers = std::ranges::count_if(host.cpus, [&](int cpu) {
    return std::ranges::any_of(host.deep_idle_switches(cpu),
                               [&](const std::string& path) { return host.value(path) == "0"; });
  });
  if (sleepers > 0) {
    faults.push_back({"idle_states",
                      fmt::format("{} CPUs have idle states that take over 10 us to leave, which "
                                  "adds to light loads' latency.",
                                  sleepers),
                      kTuneIt});
  }
  const std::string clock = host.value(kClockSources + std::string("current_clocksource"));
  if (clock == "hpet" || clock == "acpi_pm" || clock == "xen" || clock.ends_with("jiffies")) {
    const bool has_tsc =
        host.value(kClockSources + std::string("available_clocksource")).find("tsc") !=
        std::string::npos;
    faults.push_back({"clock_source",
                      "The clock source is " + clock +
                          ", which is slow or coarse, and is read for every request.",
                      has_tsc ? fmt::format("Write tsc to /{}current_clocksource.", kClockSources)
                              : "Use a machine whose TSC is stable."});
  }
}

void check_limits(const HostState& host, std::vector<HostFault>& faults) {
  constexpr double kAmpleDescriptors = 65'535;
  const auto check = [&](const char* name, double value, double ample, const char* problem,
                         const char* fix) {
    if (value > 0 && value < ample)
      faults.push_back({name, fmt::format(fmt::runtime(problem), format_number(value)), fix});
  };
  check(
      "cpu_quota", host.cpu_quota.value_or(0), static_cast<double>(host.cpus.size()),
      "A control group's CPU quota allows {} cores, and stops the program whenever that is spent.",
      "Lift it (docker's --cpus, a pod's CPU limit, systemd's CPUQuota), and limit the cores with "
      "a cpuset instead.");
  check("descriptors", host.descriptor_limit, kAmpleDescriptors,
        "A process may have {} files open, and so no more connections.",
        "Raise the hard limit: ulimit -Hn as root, or LimitNOFILE for a service.");
  check("ports", port_count(host), kAmplePorts,
        "There are {} local ports, and so no more connections to one server.", kTuneIt);
  check("listen_queue", host.number(kListenQueue), kAmpleListenQueue,
        "A listen queue holds {} connections; each one beyond waits a second.", kTuneIt);
  check("socket_buffers", std::min(host.number(kReceiveBuffers), host.number(kSendBuffers)),
        kAmpleSocketBuffer,
        "A socket can ask for a buffer of only {} bytes, so bursts of datagrams are dropped.",
        kTuneIt);
}

/// How many CPUs take the interface's receive interrupts. One that may go anywhere counts where it
/// has gone most.
std::size_t receiving_cpus(const HostState& host, const HostState::Interface& interface) {
  std::set<int> cpus;
  for (const HostState::Interrupt& interrupt : interface.interrupts) {
    const std::set<int> allowed = cpus_in_list(host.value(affinity_file(interrupt.number)));
    if (!interrupt.receives || allowed.empty()) continue;
    cpus.insert(std::ranges::max(allowed, {}, [&](int cpu) {
      return interrupt.counts.contains(cpu) ? interrupt.counts.at(cpu) : 0;
    }));
  }
  return cpus.size();
}

void check_interface(const HostState& host, const HostState::Interface& interface,
                     std::vector<HostFault>& faults) {
  const std::string& name = interface.name;
  const std::string tune_it = "`loadline tune --interface " + name + "` shows the change.";
  const auto queues = static_cast<std::size_t>(interface.receive_queues);
  if (const std::size_t used = receiving_cpus(host, interface);
      used > 0 && 2 * used <= std::min(queues, host.cpus.size())) {
    faults.push_back({"interrupts",
                      fmt::format("The {} receive queues of {} interrupt only {} of the {} CPUs.",
                                  queues, name, used, host.cpus.size()),
                      tune_it});
  }
  if (queues > 0 && 2 * queues <= host.cpus.size() &&
      cpus_in_mask(host.value(rps_file(name, 0))).empty()) {
    faults.push_back(
        {"receive_queues",
         fmt::format("{} has {} receive queues (RSS) for {} CPUs, and RPS is off.", name, queues,
                     host.cpus.size()),
         fmt::format("Add queues with `ethtool -L {} combined N`. If it has no more, {}", name,
                     tune_it)});
  }
  bool steers_sends = false;
  for (int queue = 0; queue < interface.transmit_queues; ++queue) {
    steers_sends = steers_sends || !cpus_in_mask(host.value(xps_file(name, queue))).empty();
  }
  if (interface.transmit_queues > 1 && !steers_sends) {
    faults.push_back({"transmit_queues",
                      name + " has XPS off, so CPUs contend for its transmit queues.", tune_it});
  }
}

}  // namespace

double port_count(const HostState& host) {
  const std::string range = host.value(kPortRange);
  const Words ends = words_of(range);
  return ends.size() == 2 ? number_at(ends, 1) - number_at(ends, 0) + 1 : 0;
}

std::vector<HostFault> diagnose(const HostState& host, const std::string& build_type) {
  std::vector<HostFault> faults;
  if (!build_type.starts_with("Rel")) {
    faults.push_back({"build", "This is a " + build_type + " build, which is slow.",
                      "Configure it with -DCMAKE_BUILD_TYPE=Release."});
  }
  check_cpus(host, faults);
  check_limits(host, faults);
  for (const HostState::Interface& interface : host.interfaces)
    check_interface(host, interface, faults);
  if (host.runs_irqbalance) {
    faults.push_back({"irqbalance",
                      "irqbalance moves interrupts during a trial, and undoes any tuning.",
                      "Stop it: systemctl stop irqbalance."});
  }
  return faults;
}

}  // namespace loadline
