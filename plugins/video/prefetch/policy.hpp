#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string_view>

// How much to read from disk at once, after Summers (2016), section 5.6. The simulator and
// loadline-origin share this file, so it depends on nothing.
namespace loadline::prefetch {

enum class Policy : std::uint8_t { kFixed, kProportional, kSquareRoot, kFirstGrow, kFirstGrowSr };
inline constexpr std::array<std::string_view, 5> kPolicyNames{
    "fixed", "proportional", "square-root", "first-grow", "first-grow-sr"};

inline constexpr double kReferenceBitRate = 2e6;

/// A chain of requests, at the moment when it needs more from the disk.
struct Need {
  double chain_bytes = 0;  ///< So far. Zero at its start.
  bool is_at_file_start = false;
  bool is_open_ended = false;
  double relative_bit_rate = 1;  ///< The file's, over the reference.
};

/// In bytes, like `parameter`.
inline double prefetch_size(Policy policy, double parameter, const Need& need) {
  constexpr double kGrowth = 3.35;  // 45% of chains go on for so many times their length
  const bool takes_root = policy == Policy::kSquareRoot || policy == Policy::kFirstGrowSr;
  const double scaled = parameter * (policy == Policy::kProportional ? need.relative_bit_rate
                                     : takes_root ? std::sqrt(need.relative_bit_rate)
                                                  : 1);
  if (policy != Policy::kFirstGrow && policy != Policy::kFirstGrowSr) return scaled;
  if (need.chain_bytes > 0) return std::min(kGrowth * need.chain_bytes, scaled);
  if (!need.is_at_file_start) return 2'936'037;
  return need.is_open_ended ? 1'049'212 : 131'073;
}

/// The defaults are the thesis's disk.
struct DiskModel {
  double seek_time = 1 / 39.4;     ///< Seconds.
  double transfer_rate = 125.5e6;  ///< Bytes a second.

  [[nodiscard]] double time_to_read(double bytes) const {
    return seek_time + bytes / transfer_rate;
  }
};

/// From a part of a name such as "1750k" or "1750kbps", in bits a second.
inline std::optional<double> bit_rate_in(std::string_view name) {
  while (!name.empty()) {
    const std::string_view part = name.substr(0, name.find_first_of("/-_."));
    std::uint32_t kilobits = 0;
    const std::string_view unit(std::from_chars(part.begin(), part.end(), kilobits).ptr,
                                part.end());
    if (kilobits >= 10 && (unit == "k" || unit == "kbps")) return 1e3 * kilobits;  // 4k is no rate
    name.remove_prefix(std::min(name.size(), part.size() + 1));
  }
  return std::nullopt;
}

}  // namespace loadline::prefetch
