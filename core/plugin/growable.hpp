#pragma once

#include <algorithm>
#include <cstring>

namespace loadline {

/// A plugin's size-prefixed struct as this release knows it: fields that it lacks are zero.
template <class Struct>
Struct read_growable(const Struct* given) {
  Struct known{};
  std::memcpy(&known, given, std::min<std::size_t>(given->size, sizeof known));
  return known;
}

}  // namespace loadline
