#pragma once

// RE2 on a std::string_view. Some builds of it, such as Debian 13's, take only Abseil's own view.

#include <re2/re2.h>

#include <string_view>

namespace loadline::regex {

inline re2::StringPiece piece_of(std::string_view text) { return {text.data(), text.size()}; }

template <class... Groups>
bool full_match(std::string_view text, const RE2& pattern, Groups*... groups) {
  return RE2::FullMatch(piece_of(text), pattern, groups...);
}

template <class... Groups>
bool partial_match(std::string_view text, const RE2& pattern, Groups*... groups) {
  return RE2::PartialMatch(piece_of(text), pattern, groups...);
}

}  // namespace loadline::regex
