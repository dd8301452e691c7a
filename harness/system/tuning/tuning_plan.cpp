#include "harness/system/tuning/tuning_plan.hpp"

#include <fmt/core.h>

#include "harness/system/tuning/diagnosis.hpp"

namespace loadline {
namespace {

/// The CPU that takes the queue's interrupts; with fewer queues than CPUs, also its part of the
/// rest.
std::set<int> cpus_of_queue(const std::vector<int>& cpus, int queue, int queues) {
  std::set<int> own;
  for (auto index = static_cast<std::size_t>(queue) % cpus.size(); index < cpus.size();
       index += static_cast<std::size_t>(queues))
    own.insert(cpus[index]);
  return own;
}

}  // namespace

std::vector<SettingChange> plan_tuning(const HostState& host, const HostState::Interface* interface,
                                       const std::vector<int>& cpus) {
  std::vector<SettingChange> changes;
  const auto set = [&](const std::string& path, const std::string& value) {
    if (!host.value(path).empty() && host.value(path) != value)
      changes.push_back({path, host.value(path), value});
  };
  const auto set_mask = [&](const std::string& path, const std::set<int>& wanted) {
    if (cpus_in_mask(host.value(path)) != wanted) set(path, cpu_mask(wanted));
  };
  if (interface != nullptr) {
    for (const HostState::Interrupt& interrupt : interface->interrupts) {
      set(affinity_file(interrupt.number),
          std::to_string(cpus[static_cast<std::size_t>(interrupt.queue) % cpus.size()]));
    }
    for (int queue = 0; queue < interface->transmit_queues; ++queue) {
      set_mask(xps_file(interface->name, queue),
               cpus_of_queue(cpus, queue, interface->transmit_queues));
    }
    // Steering in software costs more than it gains where most CPUs have a queue.
    const bool steers = 2 * static_cast<std::size_t>(interface->receive_queues) <= cpus.size();
    for (int queue = 0; queue < interface->receive_queues; ++queue) {
      set_mask(rps_file(interface->name, queue),
               steers ? cpus_of_queue(cpus, queue, interface->receive_queues) : std::set<int>());
    }
  }
  for (const int cpu : host.cpus) {
    set(governor_file(cpu), "performance");
    for (const std::string& path : host.deep_idle_switches(cpu)) set(path, "1");
  }
  for (const auto& [path, least] : {std::pair{kListenQueue, kAmpleListenQueue},
                                    {kReceiveBuffers, kAmpleSocketBuffer},
                                    {kSendBuffers, kAmpleSocketBuffer}}) {
    if (host.number(path) < least) set(path, fmt::format("{:.0f}", least));
  }
  if (port_count(host) < kAmplePorts) set(kPortRange, "32768 65535");
  return changes;
}

}  // namespace loadline
