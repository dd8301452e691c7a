#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "loadline/plugin.h"

namespace loadline {

/// A value in its unit's base (see ll_unit), or why the text is none and what to write instead.
struct ParsedQuantity {
  std::optional<double> value;
  std::string fault;
};

/// The value is finite, and may be negative.
ParsedQuantity parse_quantity(std::string_view text, ll_unit unit);

/// The value, with the first unit in which the text has one.
std::optional<std::pair<double, ll_unit>> guess_quantity(std::string_view text);

/// The seconds, above zero, in what may follow a rate's "/": "min" or "10s".
std::optional<double> parse_period(std::string_view text);

/// For people: three digits and a fitting unit, as in "1.25 ms", "99.9%" or "118,000".
std::string format_quantity(double value, ll_unit unit);

/// Whole numbers in full, with thousands apart; small fractions to three digits.
std::string format_number(double value);

double round_to_digits(double value, int digits);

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
