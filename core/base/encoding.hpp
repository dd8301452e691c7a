#pragma once

#include <iconv.h>

#include <optional>
#include <string>
#include <string_view>

namespace loadline {

/// Converts to UTF-8, piece by piece.
class Utf8Converter {
 public:
  explicit Utf8Converter(const char* encoding) : state_(iconv_open("UTF-8", encoding)) {}
  Utf8Converter(const Utf8Converter&) = delete;
  Utf8Converter& operator=(const Utf8Converter&) = delete;
  ~Utf8Converter();

  /// Moves `input` to the end of `output`, but for an unfinished character. False if it is invalid.
  bool convert(std::string& input, std::string& output);

 private:
  [[nodiscard]] bool is_open() const;
  iconv_t state_;
};

/// UTF-16 or UTF-32, if a file's first bytes show one; else null.
const char* wide_encoding_of(std::string_view start);

/// The line, with bytes that are not UTF-8 read as Windows-1252. Nothing if that would be a guess:
/// three such bytes in a row, outside a # comment, are another script's code page.
std::optional<std::string> repair_legacy_bytes(std::string_view line);

}  // namespace loadline
