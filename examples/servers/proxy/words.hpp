#pragma once

#include <charconv>
#include <optional>
#include <string_view>

namespace loadline::proxy {

/// Refuses long runs of leading zeros too, which would make a line too long for a server.
template <class Number>
std::optional<Number> number_in(std::string_view word) {
  Number number{};
  const auto [end, error] = std::from_chars(word.begin(), word.end(), number);
  return error == std::errc{} && end == word.end() && word.size() <= 20 ? std::optional(number)
                                                                        : std::nullopt;
}

}  // namespace loadline::proxy
