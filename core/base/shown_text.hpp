#pragma once

#include <cstddef>
#include <string>
#include <string_view>

// UTF-8 text as a terminal or a page shows it.

namespace loadline {

/// With a space for each ASCII control that is not among `kept`, and "?" for whatever else is not
/// printable.
std::string without_controls(std::string_view text, std::string_view kept = "");

/// How many columns of a terminal it fills: two for a wide character, and none for an accent.
std::size_t columns_of(std::string_view text);

/// The longest start that fits into so many columns.
std::string_view within_columns(std::string_view text, std::size_t columns);

}  // namespace loadline
