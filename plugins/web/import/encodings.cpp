#include "import/encodings.hpp"

#include <algorithm>

#include "http/syntax.hpp"

namespace loadline::web::importing {

bool is_text(std::string_view bytes) { return is_utf8(bytes) && !has(bytes, {"\0", 1}); }

std::string form_decoded(std::string_view text) {
  std::string spaced(text);
  std::ranges::replace(spaced, '+', ' ');
  return http::percent_decoded(spaced);
}

std::string replaced(std::string_view text, std::string_view part, std::string_view with) {
  std::string out;
  for (std::size_t at = 0; (at = text.find(part)) != std::string_view::npos;) {
    out.append(text.substr(0, at)).append(with);
    text.remove_prefix(at + part.size());
  }
  return out.append(text);
}

}  // namespace loadline::web::importing
