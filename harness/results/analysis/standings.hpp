#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "harness/run/trial.hpp"

namespace loadline {

/// How one operation stood against its place in the mix and its own limit.
struct Standing {
  std::string name;
  /// Among the operations of the mix. Both are empty for one outside it.
  std::optional<double> share;
  std::optional<double> target_share;
  std::optional<Violations> violations;
  std::map<std::string, std::uint64_t> counters;  ///< Those named FIGURE.NAME, by figure.
};

std::vector<Standing> standings(const Trial& trial, const Workload& workload);

}  // namespace loadline
