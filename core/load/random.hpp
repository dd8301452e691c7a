#pragma once

#include <cstdint>
#include <initializer_list>

#include "loadline/plugin.h"

namespace loadline {

/// What a random stream is for. No two uses share one.
enum class Stream : std::uint8_t { kArrivals, kWorker, kClient };

/// The seed of one stream of one trial, from the run's recorded seed.
inline std::uint64_t derive_seed(std::uint64_t seed, std::uint64_t trial, Stream stream,
                                 std::uint64_t index) {
  for (const std::uint64_t part : {trial, static_cast<std::uint64_t>(stream), index}) {
    seed = ll_random_next(&seed) ^ part;
  }
  return ll_random_next(&seed);
}

}  // namespace loadline
