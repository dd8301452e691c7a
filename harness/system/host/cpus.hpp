#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "core/base/affinity.hpp"

namespace loadline {

/// The last `threads` of `allowed`: the first CPUs tend to take the interrupts.
std::vector<int> choose_worker_cpus(const std::vector<int>& allowed, std::size_t threads);

/// What the workers leave, or all of `allowed` if they leave none.
std::vector<int> choose_service_cpus(const std::vector<int>& allowed,
                                     const std::vector<int>& workers);

/// Whether a CPU quota of so many cores would stop workers that spin, or leave the services beside
/// them less than a core. One that covers all `allowed` CPUs never runs out.
bool is_quota_too_tight(double cores, std::size_t workers, bool has_services, std::size_t allowed);

/// The warning for that; `whose` names the workers.
std::string tight_quota_warning(const std::string& whose, double cores);

}  // namespace loadline
