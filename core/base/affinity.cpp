#include "core/base/affinity.hpp"

#include <array>

namespace loadline {
namespace {

/// The kernel refuses a mask that is too small for all CPUs that it could ever have.
using CpuMask = std::array<cpu_set_t, kMostCpus / CPU_SETSIZE>;

}  // namespace

std::vector<int> allowed_cpus(int thread, int (*ask)(pid_t, std::size_t, cpu_set_t*)) {
  CpuMask mask{};
  std::vector<int> cpus;
  if (ask(thread, sizeof mask, mask.data()) != 0) return cpus;
  for (int cpu = 0; cpu < kMostCpus; ++cpu) {
    if (CPU_ISSET_S(static_cast<std::size_t>(cpu), sizeof mask, mask.data())) cpus.push_back(cpu);
  }
  return cpus;
}

bool run_on(const std::vector<int>& cpus) {
  CpuMask mask{};
  for (const int cpu : cpus) CPU_SET_S(static_cast<std::size_t>(cpu), sizeof mask, mask.data());
  return sched_setaffinity(0, sizeof mask, mask.data()) == 0;
}

}  // namespace loadline
