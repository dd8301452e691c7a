#include "prefetch/simulator.hpp"

#include <algorithm>

namespace loadline::video {
namespace {

constexpr double kMinute = 60;
constexpr double kBufferKept = 40;

double& minute_of(std::vector<double>& minutes, double time) {
  const auto minute = static_cast<std::size_t>(time / kMinute);
  if (minute >= minutes.size()) minutes.resize(minute + 1);
  return minutes[minute];
}

void hold_memory(std::vector<double>& minutes, double bytes, double from, double to) {
  while (from < to) {
    const double until = std::min(to, (std::floor(from / kMinute) + 1) * kMinute);
    minute_of(minutes, from) += bytes * (until - from) / kMinute;
    from = until;
  }
}

}  // namespace

PrefetchCost simulate_prefetching(std::span<const SimulatedChain> chains, prefetch::Policy policy,
                                  double parameter, const prefetch::DiskModel& disk) {
  constexpr double kLeastRead = 4096;
  PrefetchCost cost;
  std::vector<double> memory;
  std::vector<std::vector<double>> disks;
  for (const SimulatedChain& chain : chains) {
    if (chain.disk >= disks.size()) disks.resize(chain.disk + 1);
    const auto time_at = [&](double bytes) {
      return bytes < chain.bytes ? std::lerp(chain.start, chain.end, bytes / chain.bytes)
                                 : chain.end + kBufferKept;
    };
    for (prefetch::Need need = chain.need; need.chain_bytes < chain.bytes;) {
      const double size = std::max(kLeastRead, prefetch_size(policy, parameter, need));
      const double time = time_at(need.chain_bytes);
      need.chain_bytes += size;
      cost.peak_disk = std::max(
          cost.peak_disk, minute_of(disks[chain.disk], time) += disk.time_to_read(size) / kMinute);
      hold_memory(memory, size, time, time_at(need.chain_bytes));
      cost.disk_bytes += size;
      ++cost.seeks;
    }
  }
  if (!memory.empty()) cost.peak_memory = std::ranges::max(memory);
  return cost;
}

}  // namespace loadline::video
