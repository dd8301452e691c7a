#include "harness/system/host/cpus.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace loadline {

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

bool is_quota_too_tight(double cores, std::size_t workers, bool has_services, std::size_t allowed) {
  const auto spinning = static_cast<double>(workers);
  return workers > 0 && cores < static_cast<double>(allowed) &&
         (has_services ? cores < spinning + 1 : cores <= spinning);
}

std::string tight_quota_warning(const std::string& whose, double cores) {
  return fmt::format(
      "{} run under a CPU quota of {:.3g} cores, and are throttled whenever it is spent. So they "
      "will not spin, and sends will be less punctual. Lower load.threads, or raise the quota "
      "(docker's --cpus, a pod's CPU limit, systemd's CPUQuota).",
      whose, cores);
}

}  // namespace loadline
