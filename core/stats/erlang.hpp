#pragma once

#include <cstdint>

namespace loadline {

/// Erlang's C formula: the chance that a random arrival finds all `servers` busy, where `offered`
/// is the arrival rate times the service time.
inline double chance_of_waiting(double offered, std::uint64_t servers) {
  const double intensity = offered / static_cast<double>(servers);
  if (intensity >= 1) return 1;
  // The loss formula by its recursion, which needs no factorial.
  double loss = 1;
  for (std::uint64_t count = 1; count <= servers; ++count)
    loss = offered * loss / (static_cast<double>(count) + offered * loss);
  return loss / (1 - intensity * (1 - loss));
}

}  // namespace loadline
