#include "select/css_text.hpp"

#include <algorithm>

#include "http/syntax.hpp"
#include "select/scanner.hpp"

namespace loadline::web {
namespace {

/// Of the string or escape that `css` starts with, and otherwise 1. A line's end ends a string.
std::size_t css_unit_size(std::string_view css) {
  std::size_t size = css[0] == '\\' ? 2 : 1;
  if (css[0] == '"' || css[0] == '\'') {
    while (size < css.size() && css[size] != css[0] && css[size] != '\n')
      size += css[size] == '\\' ? 2U : 1U;
    ++size;
  }
  return std::min(size, css.size());
}

/// Of a url() with no quotes that `css` starts with, or zero.
std::size_t bare_url_size(std::string_view css) {
  if ((css[0] | 32) != 'u' || !http::equals_ignoring_case(css.substr(0, 4), "url(")) return 0;
  const std::size_t start = css.find_first_not_of(" \t\r\n", 4);
  if (start == std::string_view::npos || css[start] == '"' || css[start] == '\'') return 0;
  std::size_t end = start;
  while (end < css.size() && css[end] != ')') end += css[end] == '\\' ? 2U : 1U;
  return std::min(end + 1, css.size());
}

}  // namespace

std::string_view take_css_until(std::string_view& rest, std::string_view stops) {
  std::size_t at = 0;
  for (std::size_t depth = 0; at < rest.size();) {
    const char letter = rest[at];
    if (depth == 0 && stops.find(letter) != std::string_view::npos) break;
    if (letter == '(' || letter == '[' || letter == '{') ++depth;
    if ((letter == ')' || letter == ']' || letter == '}') && depth > 0) --depth;
    at += std::max(css_unit_size(rest.substr(at)), bare_url_size(rest.substr(at)));
  }
  const std::string_view taken = rest.substr(0, at);
  rest.remove_prefix(at);
  return taken;
}

std::string_view take_css_item(std::string_view& rest, std::string_view stops) {
  const std::string_view item = take_css_until(rest, stops);
  if (!rest.empty()) rest.remove_prefix(1);
  return http::trimmed(item);
}

std::string without_css_comments(std::string_view css) {
  std::string plain;
  while (!css.empty()) {
    std::size_t size = 0;
    if (css.starts_with("/*")) {
      size = std::min(css.find("*/", 2), css.size() - 2) + 2;
    } else if (css.starts_with("<!--") || css.starts_with("-->")) {
      size = css[0] == '<' ? 4 : 3;
    } else {
      size = std::max(css_unit_size(css), bare_url_size(css));
      plain += css.substr(0, size);
    }
    css.remove_prefix(size);
  }
  return plain;
}

std::string css_string_value(std::string_view text) {
  text = http::trimmed(text);
  const char quote = text.starts_with('"') || text.starts_with('\'') ? text[0] : '\0';
  Scanner in(text.substr(quote != '\0' ? 1 : 0));
  std::string value;
  while (in.peek() != quote && !in.at_end()) {
    const bool is_escape = in.take("\\");
    if (is_escape && in.is_at_one_of(kHexDigits)) {
      append_utf8(value, std::min(hex_value(in.take_run(kHexDigits, 6)), 0x10FFFFU));
      in.take_run(" \t\n", 1);
    } else {
      value += in.advance(1);
    }
  }
  return value;
}

}  // namespace loadline::web
