#pragma once

#include "select/charset.hpp"

namespace loadline::web {

struct BodyCharset {
  const Charset* charset = &utf8_charset();  ///< Also for what is no text, which stays as it is.
  std::size_t mark_size = 0;                 ///< Of its byte-order mark.
  bool is_page = false;                      ///< It is HTML.
};

/// Finds a body's encoding as browsers do: by its byte-order mark, its Content-Type, or its <meta>
/// or XML declaration. Text that declares none is UTF-8 if it can be, and otherwise windows-1252.
BodyCharset charset_of_body(std::string_view content_type, std::string_view body);

/// Whether a Content-Type has that word before its parameters. `word` is in lower case.
bool type_has(std::string_view content_type, std::string_view word);

}  // namespace loadline::web
