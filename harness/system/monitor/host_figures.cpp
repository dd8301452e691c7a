#include "harness/system/monitor/host_figures.hpp"

#include <algorithm>
#include <cmath>

#include "core/base/quantity.hpp"

namespace loadline {
namespace {

double rough(double value) { return round_to_digits(value, 4); }

template <class Map, class Rate>
Map pair_up(const Map& earlier, const Map& later, Rate rate_of) {
  Map rates;
  for (const auto& [key, now] : later) {
    if (const auto before = earlier.find(key); before != earlier.end())
      rates[key] = rate_of(before->second, now);
  }
  return rates;
}

HostFigures::Named own_figures_between(const HostFigures::Service& earlier,
                                       const HostFigures::Service& later, double seconds) {
  const auto rise = [](double before, double now) { return now - before; };
  const HostFigures::Named weights = pair_up(earlier.weights, later.weights, rise);
  HostFigures::Named figures;
  for (const auto& [name, sum] : pair_up(earlier.own, later.own, rise)) {
    const double weight = weights.contains(name) ? weights.at(name) : seconds;
    if (weight > 0) figures[name] = rough(sum / weight);
  }
  return figures;
}

HostFigures::Named hardware_ratios(const std::map<HardwareEvent, double>& events) {
  if (events.empty()) return {};
  const auto ratio = [&](HardwareEvent top, HardwareEvent bottom, double scale) {
    return events.contains(top) && events.contains(bottom)
               ? rough(scale * events.at(top) / events.at(bottom))
               : std::nan("");
  };
  return {{"instructions_per_cycle", ratio(kInstructions, kCycles, 1)},
          {"l1_data_mpki", ratio(kL1DataMisses, kInstructions, 1000)},
          {"l1_instruction_mpki", ratio(kL1InstructionMisses, kInstructions, 1000)},
          {"data_tlb_mpki", ratio(kDataTlbMisses, kInstructions, 1000)},
          {"instruction_tlb_mpki", ratio(kInstructionTlbMisses, kInstructions, 1000)}};
}

}  // namespace

HostFigures rates_between(const HostFigures& earlier, const HostFigures& later, double seconds) {
  using Figures = HostFigures;
  // A total falls when a process ends or a counter wraps; the kernel's ticks can overshoot a span.
  const auto rate = [&](double before, double now) {
    return rough(std::max(0.0, now - before) / seconds);
  };
  const auto share = [&](double before, double now) { return std::min(1.0, rate(before, now)); };
  const auto cpu = [&](const Figures::Cpu& before, const Figures::Cpu& now) {
    return Figures::Cpu{share(before.busy, now.busy), share(before.io_wait, now.io_wait),
                        share(before.steal, now.steal), rate(before.interrupts, now.interrupts)};
  };
  const auto disk = [&](const Figures::Disk& before, const Figures::Disk& now) {
    return Figures::Disk{share(before.busy, now.busy), rate(before.bytes_read, now.bytes_read),
                         rate(before.bytes_written, now.bytes_written)};
  };
  const auto link = [&](const Figures::Link& before, const Figures::Link& now) {
    return Figures::Link{rate(before.bytes_received, now.bytes_received),
                         rate(before.bytes_sent, now.bytes_sent), share(before.busy, now.busy)};
  };
  const auto service = [&](const Figures::Service& before, const Figures::Service& now) {
    const auto events = pair_up(before.events, now.events, rate);
    std::optional<QuotaFigures> quota;
    if (before.quota && now.quota) {
      // Not every group counts its use, which is at least the service's.
      const double cores = now.quota->cores;
      const double used = std::max(share(before.quota->used, now.quota->used),
                                   share(before.cpu / cores, now.cpu / cores));
      quota = {rough(cores), used, share(before.quota->exhausted, now.quota->exhausted),
               now.quota->group};
    }
    return Figures::Service{rate(before.cpu, now.cpu),
                            share(before.busiest_thread, now.busiest_thread),
                            rate(before.memory, now.memory),
                            events,
                            own_figures_between(before, now, seconds),
                            now.cpus,
                            {},
                            hardware_ratios(events),
                            rate(before.core_wait, now.core_wait),
                            rate(before.throttled, now.throttled),
                            quota};
  };
  return {pair_up(earlier.cpus, later.cpus, cpu),
          rate(earlier.memory_used, later.memory_used),
          rate(earlier.pages_swapped_in, later.pages_swapped_in),
          pair_up(earlier.disks, later.disks, disk),
          pair_up(earlier.links, later.links, link),
          pair_up(earlier.services, later.services, service)};
}

}  // namespace loadline
