#include "net/site.hpp"

#include <curl/curl.h>
#include <re2/re2.h>

#include <memory>

#include "http/syntax.hpp"
#include "script/escape.hpp"

namespace loadline::web {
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

}  // namespace

Site::Site(http::Origin origin, const std::string& authority)
    : origin_(std::move(origin)),
      base_url_((origin_.is_tls ? "https://" : "http://") +
                (authority.empty() ? origin_.authority : authority) + origin_.base_path),
      root_(root_of(base_url_)) {}

std::string Site::root_of(const std::string& url) {
  Url parts;
  if (!parts.set(url)) return "";
  return lower_case(parts.get(CURLUPART_SCHEME) + "://" + parts.get(CURLUPART_HOST) + ":" +
                    parts.get(CURLUPART_PORT, CURLU_DEFAULT_PORT));
}

std::string Site::resolve(const std::string& base, const std::string& link) {
  const std::string_view wanted = http::trimmed(std::string_view(link).substr(0, link.find('#')));
  if (wanted.empty()) return base;
  Url url;
  return url.set(base) && url.set(escaped(wanted, Context::kLink)) ? url.get(CURLUPART_URL) : "";
}

std::vector<std::string> find_assets(std::string_view html) {
  // Comments and the insides of scripts are matched too, so as to skip what they hold.
  static const RE2 tags(R"((?is)<!--.*?-->|(<script\b[^>]*>).*?</script|(<(?:img|link)\b[^>]*>))",
                        RE2::Latin1);
  static const RE2 wanted_link(
      R"((?i)\srel\s*=\s*["']?[\w ]*\b(?:stylesheet|modulepreload|preload)\b)", RE2::Latin1);
  static const RE2 target(R"re((?i)\s(?:src|href)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+)))re",
                          RE2::Latin1);
  constexpr std::size_t kMostAssets = 500;
  std::vector<std::string> links;
  re2::StringPiece rest(html);
  for (std::string script, other;
       links.size() < kMostAssets && RE2::FindAndConsume(&rest, tags, &script, &other);) {
    if (lower_case(other).starts_with("<link") && !RE2::PartialMatch(other, wanted_link)) continue;
    std::string doubly;
    std::string singly;
    std::string bare;
    if (!RE2::PartialMatch(script += other, target, &doubly, &singly, &bare)) continue;
    const std::string link = unescaped(doubly.append(singly).append(bare), Context::kHtml);
    if (!link.empty() && !link.starts_with("data:")) links.push_back(link);
  }
  return links;
}

}  // namespace loadline::web
