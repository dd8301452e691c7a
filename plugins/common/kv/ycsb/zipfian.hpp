#pragma once

#include <cstdint>

#include "loadline/sdk/random.hpp"

namespace loadline::kv::ycsb {

/// 64-bit FNV-1a of a number's bytes, lowest first, as a signed number without its sign. YCSB
/// scatters both ranks and keys with it.
std::uint64_t scatter(std::uint64_t number);

/// Ranks from 0 by Zipf's law with the exponent 0.99, in the approximation that YCSB uses (Gray et
/// al., 1994). The first two ranks are exact, and the next few get more than their due, so the
/// exact sdk::Zipf would give other hit ratios.
class Zipfian {
 public:
  explicit Zipfian(std::uint64_t count);

  /// `count` never falls.
  void grow_to(std::uint64_t count);
  std::uint64_t draw(sdk::Random& random) const;

 private:
  void fit_tail();

  std::uint64_t count_;
  double weight_sum_;
  double tail_slope_ = 0;
};

}  // namespace loadline::kv::ycsb
