#include "core/base/text_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/errors.hpp"

namespace loadline {
namespace {

constexpr std::size_t kLongestLine = std::size_t{1} << 20U;
constexpr std::string_view kNotText = "this is not a text file. Save it as UTF-8 text.";

}  // namespace

TextReader::TextReader(const std::filesystem::path& path) : name_(path), source_(path) {
  while (text_.size() < 4 && source_.append_to(text_)) {
  }
  if (const char* encoding = wide_encoding_of(text_)) {
    unconverted_.swap(text_);
    if (!converter_.emplace(encoding).convert(unconverted_, text_)) reject(kNotText);
  }
}

bool TextReader::read_more() {
  text_.erase(0, std::exchange(text_used_, 0));
  if (!converter_) return source_.append_to(text_);
  const bool has_more = source_.append_to(unconverted_);
  if (!converter_->convert(unconverted_, text_)) reject(kNotText);
  return has_more;
}

std::optional<std::string_view> TextReader::read_line() {
  ++line_number_;
  for (bool has_more = true;; has_more = read_more()) {
    const std::string_view rest = std::string_view(text_).substr(text_used_);
    const std::size_t newline = rest.find('\n');
    const std::size_t end = std::min(newline, rest.substr(0, newline).find('\r'));
    // A last "\r" may be the first half of "\r\n".
    if (has_more && newline == std::string_view::npos &&
        (end >= rest.size() || end + 1 == rest.size())) {
      if (!tolerates_damage_ && rest.find('\0') != std::string_view::npos) reject(kNotText);
      if (rest.size() <= kLongestLine) continue;
      if (!tolerates_damage_) reject("this line is over 1 MiB. Is it the right file?");
    }
    if (rest.empty()) return std::nullopt;
    const std::string_view line = rest.substr(0, end);
    text_used_ += std::min(rest.size(), line.size() + (newline == line.size() + 1 ? 2 : 1));
    return cleaned(line);
  }
}

std::optional<std::string_view> TextReader::read_piece() {
  constexpr std::size_t kPiece = std::size_t{64} << 10U;
  bool has_more = true;
  while (has_more && text_.size() - text_used_ < kPiece) has_more = read_more();
  std::string_view piece = std::string_view(text_).substr(text_used_);
  if (piece.empty()) return std::nullopt;
  if (has_more) {
    // Cut between two plain characters if it can, so that no mark is taken for a file's first.
    const auto is_plain = [](char byte) { return byte >= ' ' && byte <= '~'; };
    const auto starts_character = [](char byte) {
      return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80;
    };
    std::size_t end = piece.size() - 1;
    while (end > 0 && !(is_plain(piece[end]) && is_plain(piece[end - 1]))) --end;
    if (end == 0) {
      for (end = piece.size() - 1; end + 4 > piece.size() && !starts_character(piece[end]);) --end;
    }
    piece = piece.substr(0, end);
  }
  text_used_ += piece.size();
  line_number_ = std::max<std::size_t>(line_number_, 1);
  const auto lines = static_cast<std::size_t>(std::ranges::count(piece, '\n'));
  piece = cleaned(piece);
  line_number_ += lines;
  return piece;
}

std::string_view TextReader::cleaned(std::string_view line) {
  if (line.ends_with('\x1A')) line.remove_suffix(1);  // the end-of-file mark of DOS tools
  unsigned char unusual = 0;
  for (const char byte : line) unusual |= static_cast<unsigned char>((byte - 1) | byte);
  if (unusual < 0x80) return line;  // no zero, and all ASCII

  if (!tolerates_damage_ && line.find('\0') != std::string_view::npos) reject(kNotText);
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";  // on any line, if files were joined
  while (line.starts_with(kByteOrderMark)) line.remove_prefix(kByteOrderMark.size());
  std::optional<std::string> repaired = repair_legacy_bytes(line);
  if (!repaired && tolerates_damage_) return line;
  if (!repaired) reject("this line is in an unknown code page. Save the file as UTF-8.");
  repaired_ = std::move(*repaired);
  return repaired_;
}

void TextReader::reject(std::string_view message) const {
  throw InputError("{}:{}: {}", name_, std::max<std::size_t>(line_number_, 1), message);
}

std::string read_text_file(const std::filesystem::path& path, std::size_t max_bytes) {
  TextReader reader(path);
  std::string text;
  while (const std::optional<std::string_view> line = reader.read_line()) {
    text.append(*line) += '\n';
    if (text.size() <= max_bytes) continue;
    throw InputError("{}: the file is over the limit of {} KiB. Is it the right one?",
                     path.string(), max_bytes / 1024);
  }
  return text;
}

}  // namespace loadline
