#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "loadline/sdk/text.hpp"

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

/// What is done to a value before it is escaped.
enum class Conversion : std::uint8_t {
  kNone,
  kToBase64,
  kToBase64Url,  ///< With the alphabet for URLs, and no padding.
  kFromBase64    ///< What is no base64 stays.
};

std::string converted(std::string_view text, Conversion conversion);
/// Takes either alphabet, with or without padding and line breaks.
std::optional<std::string> from_base64(std::string_view digits);

using sdk::lower_case;

}  // namespace loadline::web
