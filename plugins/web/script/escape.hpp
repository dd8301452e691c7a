#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace loadline::web {

/// Where a value lands, and so how it is escaped.
enum class Context : std::uint8_t {
  kText,   ///< Not at all.
  kUrl,    ///< One part of a URL or a form.
  kLink,   ///< A whole URL, whose punctuation keeps its meaning.
  kJson,   ///< Inside a JSON string.
  kHtml,   ///< Or XML.
  kHeader  ///< Control characters are percent-encoded.
};

void append_escaped(std::string& out, std::string_view text, Context context);
std::string escaped(std::string_view text, Context context);

/// Undoes kUrl, kJson or kHtml. What is no valid escape stays.
std::string unescaped(std::string_view text, Context context);

std::string lower_case(std::string_view text);

}  // namespace loadline::web
