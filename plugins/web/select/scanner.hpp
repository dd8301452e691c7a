#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace loadline::web {

/// A position in a query that is being parsed.
class Scanner {
 public:
  /// `text` outlives it.
  explicit Scanner(std::string_view text) : text_(text), rest_(text) {}

  [[nodiscard]] std::string_view rest() const { return rest_; }
  [[nodiscard]] bool at_end() const { return rest_.empty(); }
  /// NUL beyond the end.
  [[nodiscard]] char peek(std::size_t ahead = 0) const {
    return ahead < rest_.size() ? rest_[ahead] : '\0';
  }
  [[nodiscard]] bool is_at_one_of(std::string_view letters) const {
    return !at_end() && letters.find(peek()) != std::string_view::npos;
  }

  std::string_view advance(std::size_t size);
  /// Advances if the rest starts with `word`.
  bool take(std::string_view word);
  /// Takes up to `most` characters from among `letters`.
  std::string_view take_run(std::string_view letters, std::size_t most = SIZE_MAX);
  void expect(std::string_view word);

  /// Brackets are parsed by recursion, so these two bound their depth.
  void enter();
  void leave() { --depth_; }

  /// Throws std::invalid_argument, with the position before `fault`.
  [[noreturn]] void fail(const std::string& fault) const;

 private:
  std::string_view text_;
  std::string_view rest_;
  int depth_ = 0;
};

inline constexpr std::string_view kDigits = "0123456789";
inline constexpr std::string_view kHexDigits = "0123456789abcdefABCDEF";

/// A letter, an underscore, or a byte of a character beyond ASCII.
bool starts_name(char letter);
std::uint32_t hex_value(std::string_view digits);
void append_utf8(std::string& out, std::uint32_t code_point);

}  // namespace loadline::web
