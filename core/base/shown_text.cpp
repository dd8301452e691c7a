#include "core/base/shown_text.hpp"

#include <clocale>
#include <cwchar>

#include "loadline/sdk/characters.hpp"

namespace loadline {
namespace {

/// The user's own locale plays no part. On a system without this one, each character has a column.
std::size_t take_columns(std::string_view& rest) {
  static auto* const unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const char32_t code = sdk::take_character(rest).value_or(U'?');
  if (code < 0x80 || unicode == nullptr) return 1;
  auto* const own = uselocale(unicode);
  const int width = wcwidth(static_cast<wchar_t>(code));
  uselocale(own);
  return width < 0 ? 1 : static_cast<std::size_t>(width);
}

}  // namespace

std::string without_controls(std::string_view text, std::string_view kept) {
  const auto is_control = [](unsigned char byte) { return byte < ' ' || byte == 0x7F; };
  std::string shown;
  while (!text.empty()) {
    const std::string_view run(text.begin(), std::ranges::find_if(text, is_control));
    shown += sdk::printable(run);
    text.remove_prefix(run.size());
    if (text.empty()) break;
    shown += kept.find(text.front()) != std::string_view::npos ? text.front() : ' ';
    text.remove_prefix(1);
  }
  return shown;
}

std::size_t columns_of(std::string_view text) {
  std::size_t columns = 0;
  while (!text.empty()) columns += take_columns(text);
  return columns;
}

std::string_view within_columns(std::string_view text, std::size_t columns) {
  std::size_t used = 0;
  for (std::string_view rest = text; !rest.empty();) {
    const std::size_t size = text.size() - rest.size();
    used += take_columns(rest);
    if (used > columns) return text.substr(0, size);
  }
  return text;
}

}  // namespace loadline
