#pragma once

#include <compare>

#include "model/source.hpp"

namespace loadline::video {

struct StoredChunk {
  std::uint64_t file = 0;
  std::uint64_t first = 0;
  std::uint64_t size = 0;  ///< Zero for the rest of the file.

  auto operator<=>(const StoredChunk&) const = default;
};

/// Up to `count` chunks that simulated viewings asked for most, the most popular last.
std::vector<StoredChunk> popular_chunks(const Source& source, const std::vector<LinkClass>& links,
                                        std::uint64_t count);

}  // namespace loadline::video
