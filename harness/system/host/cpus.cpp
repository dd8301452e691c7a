#include "harness/system/host/cpus.hpp"

#include <sched.h>

#include <algorithm>

namespace loadline {

std::vector<int> allowed_cpus(int thread) {
  cpu_set_t set;
  CPU_ZERO(&set);
  sched_getaffinity(thread, sizeof set, &set);
  std::vector<int> cpus;
  for (std::size_t cpu = 0; cpu < CPU_SETSIZE; ++cpu) {
    if (CPU_ISSET(cpu, &set)) cpus.push_back(static_cast<int>(cpu));
  }
  return cpus;
}

std::vector<int> choose_worker_cpus(const std::vector<int>& allowed, std::size_t threads) {
  return {allowed.end() - static_cast<std::ptrdiff_t>(std::min(threads, allowed.size())),
          allowed.end()};
}

std::vector<int> choose_service_cpus(const std::vector<int>& allowed,
                                     const std::vector<int>& workers) {
  std::vector<int> rest = allowed;
  std::erase_if(rest, [&](int cpu) { return std::ranges::count(workers, cpu) > 0; });
  return rest.empty() ? allowed : rest;
}

bool run_on(const std::vector<int>& cpus) {
  cpu_set_t set;
  CPU_ZERO(&set);
  for (const int cpu : cpus) CPU_SET(static_cast<std::size_t>(cpu), &set);
  return sched_setaffinity(0, sizeof set, &set) == 0;
}

}  // namespace loadline
