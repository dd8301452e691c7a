#pragma once

#include <bit>
#include <cstdint>

#include "loadline/plugin.h"

namespace loadline::web {

/// Which row is at `position` when `size` rows are taken over and over, in a new order each time
/// through. It needs no memory, so every process that has the seed agrees.
inline std::uint64_t shuffled_row(std::uint64_t position, std::uint64_t size, std::uint64_t seed) {
  constexpr int kPasses = 6;
  std::uint64_t key = seed + position / size;
  key = ll_random_next(&key);
  const auto half = static_cast<unsigned>(std::bit_width(size)) / 2 + 2;
  const std::uint64_t mask = (std::uint64_t{1} << half) - 1;
  // A Feistel network permutes a larger range. Applied until the result is a row, it permutes rows.
  std::uint64_t row = position % size;
  do {
    std::uint64_t keys = key;
    for (int pass = 0; pass < kPasses; ++pass) {
      std::uint64_t mixed = ll_random_next(&keys) ^ (row & mask);
      row = ((row & mask) << half) | (((row >> half) ^ ll_random_next(&mixed)) & mask);
    }
  } while (row >= size);
  return row;
}

}  // namespace loadline::web
