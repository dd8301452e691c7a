#pragma once

#include "loadline/sdk/text.hpp"

// Writing the parts of a URL.
namespace loadline::sdk {

/// Writes %XX for each byte but ASCII's letters and digits, and those in `kept`.
inline void append_percent_encoded(std::string& out, std::string_view text, std::string_view kept) {
  constexpr std::string_view kDigits = "0123456789ABCDEF";
  for (const char letter : text) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool is_letter = (byte | 32U) >= 'a' && (byte | 32U) <= 'z';
    if (is_letter || (byte >= '0' && byte <= '9') || kept.find(letter) != std::string_view::npos) {
      out += letter;
    } else {
      out.append({'%', kDigits[byte >> 4U], kDigits[byte & 15U]});
    }
  }
}

/// Adds a relative path as a browser would, to a URL that ends in a slash and whose own path starts
/// at `root`.
inline void append_url_path(std::string& url, std::size_t root, std::string_view path) {
  for (bool has_more = true; has_more;) {
    has_more = path.find('/') != std::string_view::npos;
    const std::string_view segment = take_field(path, '/');
    const std::string dots = replaced(lower_case(segment.substr(0, 7)), "%2e", ".");
    if (dots == ".." && url.size() > root + 1) url.resize(url.rfind('/', url.size() - 2) + 1);
    if (dots == "." || dots == "..") continue;
    append_percent_encoded(url, segment, R"(!#$%&'()*+,-.:;=?@[\]_~)");
    if (has_more) url += '/';
  }
}

}  // namespace loadline::sdk
