#pragma once

#include <string>
#include <vector>

#include "core/spec/node.hpp"
#include "plugins/video/prefetch/policy.hpp"

namespace loadline::origin {

struct Settings {
  /// Throws InputError.
  explicit Settings(const Node& flags);

  /// Of a file, over the reference. One if its name does not tell.
  [[nodiscard]] double relative_bit_rate(std::string_view path) const;

  std::optional<prefetch::Policy> policy;  ///< None reads only what was asked for.
  bool is_automatic = false;
  double prefetch_size = 0;
  double reference_bit_rate;
  std::vector<std::pair<std::string, double>> bit_rates;  ///< By a text in the path.
  bool is_simulated;
  prefetch::DiskModel disk;
  std::uint64_t cache_size;
  double time_scale;
};

}  // namespace loadline::origin
