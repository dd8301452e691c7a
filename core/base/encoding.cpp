#include "core/base/encoding.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdint>

namespace loadline {
namespace {

using namespace std::string_view_literals;

bool is_ascii(char byte) { return static_cast<unsigned char>(byte) < 0x80; }

std::optional<std::string> to_utf8(std::string_view bytes, const char* encoding) {
  std::string input(bytes);
  std::string output;
  if (!Utf8Converter(encoding).convert(input, output) || !input.empty()) return std::nullopt;
  return output;
}

}  // namespace

Utf8Converter::~Utf8Converter() {
  if (is_open()) iconv_close(state_);
}

bool Utf8Converter::is_open() const { return reinterpret_cast<std::intptr_t>(state_) != -1; }

bool Utf8Converter::convert(std::string& input, std::string& output) {
  if (!is_open()) return false;
  const std::size_t start = output.size();
  std::size_t input_left = input.size();
  std::size_t room = 3 * input.size();  // one byte gives at most three
  output.resize(start + room);
  char* from = input.data();
  char* to = output.data() + start;
  iconv(state_, &from, &input_left, &to, &room);
  const bool is_valid = input_left == 0 || errno == EINVAL;
  output.resize(output.size() - room);
  input.erase(0, input.size() - input_left);
  return is_valid;
}

const char* wide_encoding_of(std::string_view start) {
  if (start.starts_with("\xFF\xFE\0\0"sv) || start.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32";
  if (start.starts_with("\xFF\xFE") || start.starts_with("\xFE\xFF")) return "UTF-16";
  // Without a mark, UTF-16 shows in the zero half of its first character.
  if (start.size() >= 2 && start[0] != '\0' && start[1] == '\0') return "UTF-16LE";
  if (start.size() >= 2 && start[0] == '\0' && start[1] != '\0') return "UTF-16BE";
  return nullptr;
}

std::optional<std::string> repair_legacy_bytes(std::string_view line) {
  std::string repaired;
  while (!line.empty()) {
    const bool is_plain = is_ascii(line.front());
    const std::string_view run(line.begin(), std::ranges::find(line, !is_plain, is_ascii));
    line.remove_prefix(run.size());
    std::optional<std::string> text = is_plain ? std::string(run) : to_utf8(run, "UTF-8");
    if (!text && run.size() <= 2) text = to_utf8(run, "WINDOWS-1252");
    if (!text && repaired.find('#') == std::string::npos) return std::nullopt;
    repaired += text.value_or("?");
  }
  return repaired;
}

}  // namespace loadline
