#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "core/base/byte_source.hpp"
#include "core/base/encoding.hpp"

namespace loadline {

/// The one way in for text files that users write. It streams a file as lines of UTF-8, whatever
/// its compression, encoding and line ends. Throws InputError.
class TextReader {
 public:
  explicit TextReader(const std::filesystem::path& path);

  /// Without its end, and valid until the next call.
  std::optional<std::string_view> read_line();
  /// Some whole characters, with their line ends as they are. Valid until the next call.
  std::optional<std::string_view> read_piece();
  /// From now on, a line that is not text comes as it is, and one that is too long comes in pieces.
  void tolerate_damage() { tolerates_damage_ = true; }

 private:
  bool read_more();
  std::string_view cleaned(std::string_view line);
  [[noreturn]] void reject(std::string_view message) const;

  std::string name_;
  ByteSource source_;
  std::optional<Utf8Converter> converter_;
  std::string unconverted_;
  std::string text_;
  std::size_t text_used_ = 0;
  std::string repaired_;
  std::size_t line_number_ = 0;
  bool tolerates_damage_ = false;
};

/// A whole file, with "\n" after every line.
std::string read_text_file(const std::filesystem::path& path, std::size_t max_bytes);

}  // namespace loadline
