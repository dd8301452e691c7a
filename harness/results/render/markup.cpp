#include "harness/results/render/markup.hpp"

#include <algorithm>

#include "core/base/shown_text.hpp"
#include "core/base/text.hpp"
#include "harness/results/json/json.hpp"

namespace loadline {

std::string markup_text(std::string_view text) {
  std::string plain(text);
  if (std::ranges::any_of(text, [](unsigned char byte) { return byte >= 0x80; })) {
    plain = text_in(Json::parse(one_line(plain)));  // mends what is not UTF-8
    for (const char* forbidden : {"\uFFFE", "\uFFFF"}) plain = replaced(plain, forbidden, "\uFFFD");
  }
  std::string escaped;
  for (const char letter : without_controls(plain, "\n")) {
    switch (letter) {
      case '&':
        escaped += "&amp;";
        break;
      case '<':
        escaped += "&lt;";
        break;
      case '>':
        escaped += "&gt;";
        break;
      case '"':
        escaped += "&quot;";
        break;
      default:
        escaped += letter;
    }
  }
  return escaped;
}

}  // namespace loadline
