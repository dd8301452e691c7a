#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace loadline {

/// A control group's limit on the CPU time of all its processes together, in either version.
struct CpuQuota {
  /// Running totals, in seconds.
  struct Totals {
    double used = 0;       ///< Zero if the group keeps no count.
    double exhausted = 0;  ///< The periods in which it ran out.
    double throttled = 0;  ///< On each CPU, added up.
  };

  std::filesystem::path group;  ///< Its folder.
  double cores = 0;
  double period = 0;  ///< Seconds.

  [[nodiscard]] Totals read() const;
};

/// Those of a process's group and of the groups above it, as far as they are mounted here. The
/// tightest is first. `root` holds proc and sys, and `process` is a number or "self".
std::vector<CpuQuota> cpu_quotas_of(const std::filesystem::path& root, const std::string& process);

/// The tightest of this process, in cores.
std::optional<double> own_cpu_quota(const std::filesystem::path& root);

}  // namespace loadline
