#include "select/scanner.hpp"

#include <algorithm>
#include <charconv>
#include <stdexcept>

namespace loadline::web {

std::string_view Scanner::advance(std::size_t size) {
  const std::string_view taken = rest_.substr(0, size);
  rest_.remove_prefix(taken.size());
  return taken;
}

bool Scanner::take(std::string_view word) {
  if (!rest_.starts_with(word)) return false;
  advance(word.size());
  return true;
}

std::string_view Scanner::take_run(std::string_view letters, std::size_t most) {
  return advance(std::min(rest_.substr(0, most).find_first_not_of(letters), most));
}

void Scanner::expect(std::string_view word) {
  if (!take(word)) fail("expected " + std::string(word));
}

void Scanner::enter() {
  if (++depth_ > 32) fail("brackets are nested over 32 deep");
}

void Scanner::fail(const std::string& fault) const {
  const auto starts_character = [](char byte) { return (byte & 0xC0) != 0x80; };
  const auto before =
      std::ranges::count_if(text_.substr(0, text_.size() - rest_.size()), starts_character);
  throw std::invalid_argument(
      (at_end() ? "at its end" : "at character " + std::to_string(before + 1)) + ", " + fault);
}

bool starts_name(char letter) {
  const auto byte = static_cast<unsigned char>(letter);
  return byte >= 0x80 || byte == '_' || ((byte | 0x20U) >= 'a' && (byte | 0x20U) <= 'z');
}

std::uint32_t hex_value(std::string_view digits) {
  std::uint32_t value = 0;
  std::from_chars(digits.begin(), digits.end(), value, 16);
  return value;
}

void append_utf8(std::string& out, std::uint32_t code_point) {
  const unsigned more = code_point < 0x80      ? 0
                        : code_point < 0x800   ? 1
                        : code_point < 0x10000 ? 2
                                               : 3;
  out += static_cast<char>((more == 0 ? 0 : 0xFF80U >> more) | (code_point >> (6 * more)));
  for (unsigned left = more; left-- > 0;)
    out += static_cast<char>(0x80U | ((code_point >> (6 * left)) & 0x3FU));
}

}  // namespace loadline::web
