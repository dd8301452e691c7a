#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

// The encodings of the WHATWG Encoding standard, by way of iconv.
namespace loadline::web {

struct Charset {
  enum class Kind : std::uint8_t {
    kUtf8,
    kWide,  ///< UTF-16 or UTF-32.
    kSingleByte,
    kMultiByte,
    kShifting  ///< ASCII's bytes stand for other characters after an escape.
  };

  const char* name;  ///< As the standard spells it.
  Kind kind;
  std::string_view labels;       ///< Their letters and digits, with a space around each label.
  const char* reader = nullptr;  ///< iconv's names, where they differ from the one before.
  const char* writer = nullptr;
};

const Charset& utf8_charset();
/// Null for an unknown label. Case and punctuation do not matter.
const Charset* charset_named(std::string_view label);
/// The one that a Content-Type names, or null.
const Charset* charset_in(std::string_view content_type);
/// That in which a page in `charset` sends its forms and queries. Null stands for UTF-8.
const Charset* for_sending(const Charset* charset);

bool is_ascii(std::string_view bytes);
bool is_utf8(std::string_view bytes);

/// In UTF-8, with U+FFFD for what is not valid. Nothing if this system's iconv lacks the charset.
std::optional<std::string> text_from(std::string_view bytes, const Charset& charset);
/// As a form sends it, with &#8364; for a character that the charset lacks. It stays as it is if
/// `charset` is null, or if it is bytes and no UTF-8.
std::string text_in(std::string_view text, const Charset* charset);
/// The link with its query in that charset. A path is always in UTF-8.
std::string with_query_in(std::string_view link, const Charset* charset);

}  // namespace loadline::web
