#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <utility>
#include <vector>

#include "loadline/plugin.h"

namespace loadline::sdk {

/// A repeatable random stream. It is not for secrets.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  std::uint64_t bits() { return ll_random_next(&state_); }
  /// Uniform, and never 0 or 1.
  double share() {
    return (static_cast<double>(static_cast<std::int64_t>(bits() >> 12U)) + 0.5) * 0x1p-52;
  }
  /// Uniform in [0, count).
  std::uint64_t below(std::uint64_t count) {
    __extension__ using Wide = unsigned __int128;
    return static_cast<std::uint64_t>((Wide{bits()} * count) >> 64U);
  }

 private:
  std::uint64_t state_;
};

/// Picks an index with a chance in proportion to its weight.
class WeightedChoice {
 public:
  WeightedChoice() = default;
  /// No weight is negative, and one is above zero.
  explicit WeightedChoice(std::vector<double> weights) : cumulative_(std::move(weights)) {
    std::partial_sum(cumulative_.begin(), cumulative_.end(), cumulative_.begin());
  }

  std::size_t pick(Random& random) const {
    const double point = random.share() * cumulative_.back();
    return static_cast<std::size_t>(std::ranges::lower_bound(cumulative_, point) -
                                    cumulative_.begin());
  }

 private:
  std::vector<double> cumulative_;
};

}  // namespace loadline::sdk
