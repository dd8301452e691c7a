#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <unordered_map>

namespace loadline::video {

struct TextHash {
  using is_transparent = void;  // NOLINT(readability-identifier-naming)
  std::size_t operator()(std::string_view text) const {
    return std::hash<std::string_view>()(text);
  }
};

/// Can be searched without making a string.
template <class Value>
using NameTable = std::unordered_map<std::string, Value, TextHash, std::equal_to<>>;

}  // namespace loadline::video
