#pragma once

#include <charconv>
#include <cmath>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// A view that one of these returns is into the text that it was given. They give quotes no
// meaning, so read a file that a spreadsheet may have saved with table_file.hpp.
namespace loadline::sdk {

/// Without spaces, tabs, line feeds and no-break spaces at either end.
inline std::string_view trim(std::string_view text) {
  using namespace std::string_view_literals;
  for (std::size_t before = 0; before != text.size();) {
    before = text.size();
    for (const std::string_view blank : {" "sv, "\t"sv, "\n"sv, "\u00A0"sv, "\u202F"sv}) {
      if (text.starts_with(blank)) text.remove_prefix(blank.size());
      if (text.ends_with(blank)) text.remove_suffix(blank.size());
    }
  }
  return text;
}

/// Takes what precedes the first `separator`, or all of `rest`. Drops the separator.
inline std::string_view take_field(std::string_view& rest, char separator) {
  const std::string_view field = rest.substr(0, rest.find(separator));
  rest.remove_prefix(field.size() + (field.size() < rest.size() ? 1 : 0));
  return field;
}

/// Takes a line, and gives it without its LF or CRLF.
inline std::string_view take_line(std::string_view& rest) {
  const std::string_view line = take_field(rest, '\n');
  return line.substr(0, line.size() - (line.ends_with('\r') ? 1 : 0));
}

/// Splits the first line of `text` at runs of spaces.
inline void split_words(std::string_view text, std::vector<std::string_view>& words) {
  words.clear();
  for (text = take_line(text); !text.empty();) {
    if (const std::string_view word = take_field(text, ' '); !word.empty()) words.push_back(word);
  }
}

/// Changes only ASCII's letters, whatever the locale.
inline std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return lower;
}

/// With `replacement` for each `part`, which is not empty.
inline std::string replaced(std::string_view text, std::string_view part,
                            std::string_view replacement) {
  std::string changed;
  for (std::size_t at = 0; (at = text.find(part)) != std::string_view::npos;) {
    changed.append(text.substr(0, at)).append(replacement);
    text.remove_prefix(at + part.size());
  }
  changed += text;
  return changed;
}

/// A finite number such as -2, +1.5 or 3e4, with no unit and no blanks.
inline std::optional<double> plain_number(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc{} || end != text.end() || !std::isfinite(number)) return std::nullopt;
  return number;
}

}  // namespace loadline::sdk
