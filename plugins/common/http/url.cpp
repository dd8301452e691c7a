#include "http/url.hpp"

#include <curl/curl.h>
#include <idn2.h>

#include <algorithm>
#include <cctype>
#include <memory>

#include "http/syntax.hpp"
#include "loadline/sdk/url.hpp"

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

/// Without its fragment, the blanks around it, and the tabs and line breaks within it.
std::string cleaned_link(std::string_view link) {
  const auto is_blank = [](char letter) { return static_cast<unsigned char>(letter) <= ' '; };
  while (!link.empty() && is_blank(link.front())) link.remove_prefix(1);
  while (!link.empty() && is_blank(link.back())) link.remove_suffix(1);
  std::string clean(link.substr(0, link.find('#')));
  std::erase_if(clean,
                [](char letter) { return letter == '\t' || letter == '\n' || letter == '\r'; });
  const auto query = std::ranges::find(clean, '?');
  std::replace(clean.begin(), query, '\\', '/');
  return clean;
}

/// Browsers leave more of a query alone than of a path, and a signature may depend on that.
constexpr std::string_view kKeptInQuery = R"(!#$%&()*+,-./:;=?@[\]^_`{|}~)";

/// In lower case, or "" if it has none.
std::string scheme_of(std::string_view link) {
  std::string scheme;
  for (const char letter : link) {
    const auto byte = static_cast<unsigned char>(letter);
    if (letter == ':') return scheme;
    const bool fits_later =
        std::isdigit(byte) != 0 || letter == '+' || letter == '-' || letter == '.';
    if (std::isalpha(byte) == 0 && (scheme.empty() || !fits_later)) break;
    scheme += static_cast<char>(std::tolower(byte));
  }
  return "";
}

/// With its host as DNS has it, if that is in another script. libcurl would go by the locale.
std::string ascii_authority(std::string_view authority) {
  const std::size_t start = authority.rfind('@') + 1;
  const std::string_view written = authority.substr(start, authority.find(':', start) - start);
  const std::string host = percent_decoded(written);
  std::string whole(authority);
  char* ascii = nullptr;
  if (std::ranges::any_of(host, [](unsigned char letter) { return letter >= 0x80; }) &&
      idn2_to_ascii_8z(host.c_str(), &ascii, IDN2_NFC_INPUT | IDN2_NONTRANSITIONAL) == IDN2_OK)
    whole.replace(start, written.size(), ascii);
  idn2_free(ascii);
  return whole;
}

/// Takes the host and port that follow a scheme's slashes. Gives a URL up to its path, or "".
std::string take_site(const std::string& scheme, std::string_view& rest) {
  rest.remove_prefix(std::min(rest.find_first_not_of('/'), rest.size()));
  const std::string_view authority = rest.substr(0, rest.find_first_of("/?"));
  rest.remove_prefix(authority.size());
  std::string site = scheme + "://";
  append_percent_encoded(site, ascii_authority(authority), Escape::kUnsafe);
  Url url;
  if (authority.empty() || !url.set(site + "/")) return "";
  site = url.get(CURLUPART_URL);
  return site.substr(0, site.rfind('/'));
}

}  // namespace

/// By the URL standard. libcurl follows RFC 3986, and so reads only the host and the port.
std::string resolve_url(const std::string& base, std::string_view link) {
  const std::string clean = cleaned_link(link);
  if (clean.empty()) return base;
  const std::string base_scheme = scheme_of(base);
  std::string scheme = scheme_of(clean);
  std::string_view rest = std::string_view(clean).substr(scheme.empty() ? 0 : scheme.size() + 1);
  if (scheme.empty()) scheme = base_scheme;
  if (scheme != "http" && scheme != "https") {
    std::string encoded;
    sdk::append_percent_encoded(encoded, clean, kKeptInQuery);
    Url other;
    return other.set(base) && other.set(encoded) ? other.get(CURLUPART_URL) : "";
  }
  const bool has_site = scheme != base_scheme || rest.starts_with("//");
  std::string_view base_target = std::string_view(base).substr(0, base.find('#'));
  base_target.remove_prefix(std::min(scheme.size() + 1, base_target.size()));
  std::string url = take_site(scheme, has_site ? rest : base_target);
  if (url.empty()) return "";
  if (has_site || rest.starts_with('/')) base_target = "";
  const std::size_t root = url.size();
  std::string_view path = rest.substr(0, rest.find('?'));
  std::string_view query = rest.substr(path.size());
  std::string_view base_path = base_target.substr(0, base_target.find('?'));
  if (rest.empty()) query = base_target.substr(base_path.size());
  if (!path.empty()) base_path = base_path.substr(0, base_path.rfind('/') + 1);
  if (path.starts_with('/')) path.remove_prefix(1);
  sdk::append_url_path(url += '/', root, base_path.substr(base_path.empty() ? 0 : 1));
  sdk::append_url_path(url, root, path);
  sdk::append_percent_encoded(url, query, kKeptInQuery);
  return url;
}

std::string root_of(const std::string& url) {
  Url parts;
  if (!parts.set(url)) return "";
  return sdk::lower_case(parts.get(CURLUPART_SCHEME) + "://" + parts.get(CURLUPART_HOST) + ":" +
                         parts.get(CURLUPART_PORT, CURLU_DEFAULT_PORT));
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
