#include "http/url.hpp"

#include <curl/curl.h>

#include <algorithm>
#include <cctype>
#include <memory>

#include "http/syntax.hpp"

namespace loadline::http {
namespace {

class Url {
 public:
  /// Relative to what it holds.
  bool set(const std::string& text) {
    return text.find('\0') == std::string::npos &&
           curl_url_set(handle_.get(), CURLUPART_URL, text.c_str(), 0) == CURLUE_OK;
  }
  [[nodiscard]] std::string get(CURLUPart part, unsigned flags = 0) const {
    char* text = nullptr;
    curl_url_get(handle_.get(), part, &text, flags);
    const std::unique_ptr<char, void (*)(void*)> owned(text, curl_free);
    return text != nullptr ? text : "";
  }

 private:
  std::unique_ptr<CURLU, void (*)(CURLU*)> handle_{curl_url(), curl_url_cleanup};
};

/// Browsers leave more of a query alone than of a path, and a signature may depend on that.
std::string encoded_link(std::string_view link) {
  constexpr std::string_view kKeptInQuery = "|^`{}\\";
  const std::size_t query = std::min(link.find('?'), link.size());
  std::string encoded;
  append_percent_encoded(encoded, link.substr(0, query), Escape::kUnsafe);
  for (const char& letter : link.substr(query)) {
    if (kKeptInQuery.find(letter) != std::string_view::npos) {
      encoded += letter;
    } else {
      append_percent_encoded(encoded, {&letter, 1}, Escape::kUnsafe);
    }
  }
  return encoded;
}

}  // namespace

std::string resolve_url(const std::string& base, std::string_view link) {
  const std::string_view wanted = trimmed(link.substr(0, link.find('#')));
  if (wanted.empty()) return base;
  Url url;
  return url.set(base) && url.set(encoded_link(wanted)) ? url.get(CURLUPART_URL) : "";
}

std::string root_of(const std::string& url) {
  Url parts;
  if (!parts.set(url)) return "";
  std::string root = parts.get(CURLUPART_SCHEME) + "://" + parts.get(CURLUPART_HOST) + ":" +
                     parts.get(CURLUPART_PORT, CURLU_DEFAULT_PORT);
  std::ranges::transform(root, root.begin(),
                         [](unsigned char letter) { return std::tolower(letter); });
  return root;
}

std::string host_of(const std::string& url) {
  Url parts;
  const std::string host = parts.set(url) ? parts.get(CURLUPART_HOST) : "";
  return host.starts_with('[') ? host.substr(1, host.size() - 2) : host;
}

std::string target_of(const std::string& url) {
  return url.substr(url.find('/', url.find("://") + 3));
}

}  // namespace loadline::http
