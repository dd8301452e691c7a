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

}  // namespace loadline::web::importing
