#pragma once

#include <algorithm>
#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "loadline/sdk/trim.hpp"

namespace loadline {

inline std::string to_lower(std::string_view text) { return sdk::lower_case(text); }

using sdk::replaced;
using sdk::trim;

std::string join(std::span<const std::string> words, std::string_view separator);

/// What `function`, which may be a member, gives for each item.
template <class Items, class Function>
auto collect(const Items& items, Function function) {
  std::vector<std::decay_t<std::invoke_result_t<Function, decltype(*items.begin())>>> all;
  for (const auto& item : items) all.push_back(std::invoke(function, item));  // NOLINT(perf*)
  return all;
}

std::vector<std::string> split(std::string_view text, char separator);

inline void add_once(std::vector<std::string>& texts, const std::string& text) {
  if (std::ranges::count(texts, text) == 0) texts.push_back(text);
}

inline void append(std::vector<std::string>& texts, const std::vector<std::string>& more) {
  texts.insert(texts.end(), more.begin(), more.end());
}

/// A sentence that offers the nearest of `choices`, if one is near, and lists them.
std::string suggest(std::string_view wrong, std::span<const std::string> choices);

/// Untrusted bytes as one line of at most so many printable characters, with secrets masked.
std::string printable(std::string_view bytes, std::size_t max_length);

}  // namespace loadline
