#pragma once

#include <cstdint>
#include <string>

#include "core/spec/quantity.hpp"

// Short names for what the sentences about a trial are made of.
namespace loadline {

/// Zero of nothing.
template <class Part, class Whole>
double share_of(Part part, Whole whole) {
  return whole > 0 ? static_cast<double>(part) / static_cast<double>(whole) : 0;
}

inline std::string percent_text(double share) { return format_quantity(share, LL_UNIT_SHARE); }
inline std::string count_text(std::uint64_t count) {
  return format_number(static_cast<double>(count));
}

template <class Time>
std::string time_text(Time nanos) {
  return format_quantity(static_cast<double>(nanos), LL_UNIT_DURATION);
}

}  // namespace loadline
