#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <string_view>

/// Gives an enumeration's values their public names, in order.
#define LOADLINE_NAMES(Enum, ...) \
  constexpr auto names_of(Enum /*any*/) { return std::to_array<const char*>({__VA_ARGS__}); }

namespace loadline {

template <class Enum>
constexpr const char* name_of(Enum value) {
  return names_of(value).at(static_cast<std::size_t>(value));
}

template <class Enum>
constexpr std::optional<Enum> value_named(std::string_view name) {
  const auto names = names_of(Enum{});
  const auto index = static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
  return index < names.size() ? std::optional(static_cast<Enum>(index)) : std::nullopt;
}

}  // namespace loadline
