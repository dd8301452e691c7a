#pragma once

#include <string_view>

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

}  // namespace loadline::sdk
