#pragma once

#include <string>
#include <string_view>

// The coarse structure of CSS: its strings, brackets and comments.
namespace loadline::web {

/// Takes what precedes the first of `stops` that is in no string or bracket, or all of `rest`.
/// The stop stays.
std::string_view take_css_until(std::string_view& rest, std::string_view stops);
/// The same, but it drops the stop, and trims what it gives.
std::string_view take_css_item(std::string_view& rest, std::string_view stops);

std::string without_css_comments(std::string_view css);
/// What a string or the inside of url() stands for: without its quotes and escapes.
std::string css_string_value(std::string_view text);

}  // namespace loadline::web
