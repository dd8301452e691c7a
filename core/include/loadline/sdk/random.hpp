#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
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

/// Picks an index with a chance in proportion to its weight, in constant time (the alias method).
class WeightedChoice {
 public:
  WeightedChoice() = default;
  /// No weight is negative, and one is above zero.
  explicit WeightedChoice(const std::vector<double>& weights) {
    const double mean =
        std::accumulate(weights.begin(), weights.end(), 0.0) / static_cast<double>(weights.size());
    const auto heaviest =
        static_cast<std::size_t>(std::ranges::max_element(weights) - weights.begin());
    std::vector<std::size_t> light;
    std::vector<std::size_t> heavy;
    columns_.reserve(weights.size());
    for (const double weight : weights) {
      (weight < mean ? light : heavy).push_back(columns_.size());
      columns_.push_back({weight / mean, heaviest});
    }
    // Each light column is topped up to the mean from a heavy one.
    while (!light.empty() && !heavy.empty()) {
      Column& topped = columns_[light.back()];
      light.pop_back();
      topped.other = heavy.back();
      columns_[topped.other].own_share -= 1 - topped.own_share;
      if (columns_[topped.other].own_share >= 1) continue;
      light.push_back(topped.other);
      heavy.pop_back();
    }
  }

  std::size_t pick(Random& random) const {
    const std::size_t index = random.below(columns_.size());
    return random.share() < columns_[index].own_share ? index : columns_[index].other;
  }

 private:
  struct Column {
    double own_share;
    std::size_t other;
  };
  std::vector<Column> columns_;
};

}  // namespace loadline::sdk
