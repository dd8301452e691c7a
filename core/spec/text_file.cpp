#include "core/spec/text_file.hpp"

#include <fmt/core.h>
#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <fstream>
#include <optional>

#include "core/spec/input_error.hpp"

namespace loadline {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return std::nullopt;
  std::string input(bytes);
  std::string output(bytes.size() * 3, '\0');  // one byte gives at most three
  char* from = input.data();
  char* to = output.data();
  std::size_t input_left = input.size();
  std::size_t output_left = output.size();
  iconv(converter, &from, &input_left, &to, &output_left);
  iconv_close(converter);
  if (input_left != 0) return std::nullopt;
  output.resize(output.size() - output_left);
  return output;
}

const char* marked_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32";
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) return "UTF-16";
  // Without a mark, UTF-16 shows in the zero half of its first character.
  if (bytes.size() >= 2 && bytes[0] != '\0' && bytes[1] == '\0') return "UTF-16LE";
  if (bytes.size() >= 2 && bytes[0] == '\0' && bytes[1] != '\0') return "UTF-16BE";
  return nullptr;
}

std::string with_plain_line_ends(std::string_view text) {
  std::string plain;
  plain.reserve(text.size());
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] != '\r') {
      plain += text[at];
    } else if (text.substr(at + 1, 1) != "\n") {
      plain += '\n';
    }
  }
  return plain;
}

}  // namespace

std::string decode_text(std::string_view bytes, std::string_view name) {
  const char* marked = marked_encoding(bytes);
  std::optional<std::string> decoded = to_utf8(bytes, marked != nullptr ? marked : "UTF-8");
  if (!decoded && marked == nullptr) decoded = to_utf8(bytes, "WINDOWS-1252");
  if (!decoded || decoded->find('\0') != std::string::npos) {
    throw InputError(fmt::format("{}: this is not a text file. Save it as UTF-8 text.", name));
  }
  std::string_view text = *decoded;
  constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
  while (text.starts_with(kByteOrderMark)) text.remove_prefix(kByteOrderMark.size());
  if (text.ends_with('\x1A')) text.remove_suffix(1);  // the end-of-file mark of DOS tools
  return with_plain_line_ends(text);
}

std::string read_text_file(const std::filesystem::path& path, std::size_t max_bytes) {
  std::ifstream file(path, std::ios::binary);
  std::string bytes;
  std::array<char, 16384> block{};
  while (file && bytes.size() <= max_bytes) {
    file.read(block.data(), block.size());
    bytes.append(block.data(), static_cast<std::size_t>(file.gcount()));
  }
  if (bytes.size() > max_bytes) {
    throw InputError(fmt::format("{}: the file is over the limit of {} KiB. Is it the right one?",
                                 path.string(), max_bytes / 1024));
  }
  if (!file.eof()) {
    throw InputError(fmt::format("{}: cannot read the file: {}. Check the path.", path.string(),
                                 std::strerror(errno)));
  }
  return decode_text(bytes, path.string());
}

}  // namespace loadline
