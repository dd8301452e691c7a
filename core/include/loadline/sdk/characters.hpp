#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <string_view>

// Showing text that comes from a file or a server.

namespace loadline::sdk {

/// Takes a UTF-8 character off `rest`, which is not empty. Where none starts, it takes one byte and
/// gives nothing.
inline std::optional<char32_t> take_character(std::string_view& rest) {
  const auto lead = static_cast<unsigned char>(rest.front());
  rest.remove_prefix(1);
  if (lead < 0x80) return lead;
  const std::size_t more = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
  if (lead < 0xC2 || lead > 0xF4 || rest.size() < more) return std::nullopt;
  char32_t code = lead & (0x3FU >> more);
  for (const char byte : rest.substr(0, more)) {
    if ((static_cast<unsigned char>(byte) & 0xC0U) != 0x80) return std::nullopt;
    code = (code << 6U) | (static_cast<unsigned char>(byte) & 0x3FU);
  }
  const bool is_overlong = (more == 2 && code < 0x800) || (more == 3 && code < 0x10000);
  if (is_overlong || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) return std::nullopt;
  rest.remove_prefix(more);
  return code;
}

/// False for controls, line breaks, what changes the direction of text, and unseen spaces. The
/// joiners that some scripts spell with are printable.
inline bool is_printable(char32_t code) {
  const auto is_in = [code](char32_t first, char32_t last) {
    return code >= first && code <= last;
  };
  const bool is_unseen = code < ' ' || is_in(0x7F, 0x9F) || code == 0x61C || code == 0x200B ||
                         is_in(0x200E, 0x200F) || is_in(0x2028, 0x202E) || is_in(0x2060, 0x206F) ||
                         code == 0xFEFF || is_in(0xFFF9, 0xFFFB) || is_in(0xFFFE, 0xFFFF);
  return !is_unseen;
}

/// The first `most` characters as one line of UTF-8, with "?" for each that is not printable.
inline std::string printable(std::string_view bytes, std::size_t most = std::string_view::npos) {
  std::string line;
  for (; !bytes.empty() && most > 0; --most) {
    const std::string_view before = bytes;
    line += is_printable(take_character(bytes).value_or(0))
                ? before.substr(0, before.size() - bytes.size())
                : "?";
  }
  return line;
}

/// At most `size` bytes of the start, which do not end within a character.
inline std::string_view start_of(std::string_view text, std::size_t size) {
  if (size >= text.size()) return text;
  for (std::size_t back = 1; back <= std::min<std::size_t>(size, 3); ++back) {
    std::string_view rest = text.substr(size - back);
    if (take_character(rest) && text.size() - rest.size() > size)
      return text.substr(0, size - back);
  }
  return text.substr(0, size);
}

}  // namespace loadline::sdk
