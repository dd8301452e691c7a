#pragma once

#include <array>
#include <cstddef>

/// Gives an enumeration's values their public names, in order.
#define LOADLINE_NAMES(Enum, ...) \
  constexpr auto names_of(Enum /*any*/) { return std::to_array<const char*>({__VA_ARGS__}); }

namespace loadline {

template <class Enum>
constexpr const char* name_of(Enum value) {
  return names_of(value).at(static_cast<std::size_t>(value));
}

}  // namespace loadline
