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

/// Fills a plugin's size-prefixed struct as far as its own `size` reaches, which stays as it is.
template <class Struct>
void write_growable(Struct* given, Struct known) {
  known.size = given->size;
  std::memcpy(given, &known, std::min<std::size_t>(known.size, sizeof known));
}

}  // namespace loadline
