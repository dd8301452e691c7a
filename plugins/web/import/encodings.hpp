#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "script/escape.hpp"
#include "select/charset.hpp"

namespace loadline::web::importing {

/// UTF-8 with no NUL.
bool is_text(std::string_view bytes);

/// As in a query or a form, where + is a space.
std::string form_decoded(std::string_view text);
using sdk::replaced;

inline bool has(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}
inline bool is_digit(char byte) { return byte >= '0' && byte <= '9'; }
inline bool is_letter(char byte) { return (byte | 32) >= 'a' && (byte | 32) <= 'z'; }
inline bool is_alphanumeric(char byte) { return is_digit(byte) || is_letter(byte); }

}  // namespace loadline::web::importing
