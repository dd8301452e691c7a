#pragma once

#include <cstddef>
#include <vector>

namespace loadline {

/// The CPUs that a thread may run on; by default the calling one.
std::vector<int> allowed_cpus(int thread = 0);

/// The last `threads` of `allowed`: the first CPUs tend to take the interrupts.
std::vector<int> choose_worker_cpus(const std::vector<int>& allowed, std::size_t threads);

/// What the workers leave, or all of `allowed` if they leave none.
std::vector<int> choose_service_cpus(const std::vector<int>& allowed,
                                     const std::vector<int>& workers);

/// Restricts the calling thread. Returns whether that worked.
bool run_on(const std::vector<int>& cpus);

}  // namespace loadline
