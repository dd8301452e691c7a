#pragma once

#include <sched.h>

#include <vector>

namespace loadline {

/// The most that Linux can be built for. A cpu_set_t holds only 1,024.
inline constexpr int kMostCpus = 8192;

/// The CPUs that a thread may run on, by default the calling one. None if it has gone.
std::vector<int> allowed_cpus(int thread = 0,
                              int (*ask)(pid_t, std::size_t, cpu_set_t*) = sched_getaffinity);

/// Restricts the calling thread. Returns whether that worked.
bool run_on(const std::vector<int>& cpus);

}  // namespace loadline
