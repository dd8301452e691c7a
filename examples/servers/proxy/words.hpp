#pragma once

#include <algorithm>
#include <charconv>
#include <optional>
#include <string_view>
#include <vector>

namespace loadline::proxy {

/// Parts a line at spaces. `line` is without its line feed.
inline void split_line(std::string_view line, std::vector<std::string_view>& words) {
  words.clear();
  if (line.ends_with('\r')) line.remove_suffix(1);
  for (std::size_t start = 0; start < line.size();) {
    const std::size_t end = std::min(line.find(' ', start), line.size());
    if (end > start) words.push_back(line.substr(start, end - start));
    start = end + 1;
  }
}

/// Refuses long runs of leading zeros too, which would make a line too long for a server.
template <class Number>
std::optional<Number> number_in(std::string_view word) {
  Number number{};
  const auto [end, error] = std::from_chars(word.begin(), word.end(), number);
  return error == std::errc{} && end == word.end() && word.size() <= 20 ? std::optional(number)
                                                                        : std::nullopt;
}

}  // namespace loadline::proxy
