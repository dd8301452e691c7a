#include "net/site.hpp"

#include <curl/curl.h>
#include <re2/re2.h>

#include <map>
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

std::map<std::string, std::string> attributes_in(std::string_view tag) {
  static const RE2 attribute(R"re(([^\s=/"']+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+)))?)re",
                             RE2::Latin1);
  std::map<std::string, std::string> all;
  re2::StringPiece rest(tag);
  for (std::string name, doubly, singly, bare;
       RE2::FindAndConsume(&rest, attribute, &name, &doubly, &singly, &bare);) {
    all.try_emplace(lower_case(name),
                    unescaped(doubly.append(singly).append(bare), Context::kHtml));
  }
  return all;
}

}  // namespace

Site::Site(http::Origin origin, const std::string& authority)
    : origin_(std::move(origin)),
      base_url_((origin_.is_tls ? "https://" : "http://") +
                (authority.empty() ? origin_.authority : authority) + origin_.base_path),
      root_(root_of(base_url_)),
      host_line_("Host: " + origin_.authority + "\r\n") {
  Url url;
  if (authority.empty() || !url.set(base_url_)) return;
  origin_.authority = authority;
  origin_.host = url.get(CURLUPART_HOST);
  if (origin_.host.starts_with('[')) origin_.host = origin_.host.substr(1, origin_.host.size() - 2);
}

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

PageLinks find_assets(std::string_view html) {
  // Comments and the insides of scripts are matched too, so as to skip what they hold.
  static const RE2 tags(
      R"re((?is)<!--.*?-->|<noscript\b.*?</noscript|<template\b.*?</template|)re"
      R"re(<script\b((?:"[^"]*"|'[^']*'|[^>])*?)>.*?</script|<(img|link|base)\b((?:"[^"]*"|'[^']*'|[^'">])*)>)re",
      RE2::Latin1);
  static const RE2 wanted_link(R"((?i)\b(?:stylesheet|modulepreload|preload)\b)", RE2::Latin1);
  PageLinks links;
  re2::StringPiece rest(html);
  for (std::string script, kind, other; RE2::FindAndConsume(&rest, tags, &script, &kind, &other);) {
    std::map<std::string, std::string> attributes = attributes_in(script += other);
    kind = lower_case(kind);
    if (kind == "base" && links.base.empty()) links.base = attributes["href"];
    const bool is_wanted =
        kind != "base" && (kind != "link" || RE2::PartialMatch(attributes["rel"], wanted_link));
    const std::string& link = attributes[kind == "link" ? "href" : "src"];
    if (is_wanted && !link.empty() && !link.starts_with("data:")) links.assets.push_back(link);
  }
  return links;
}

}  // namespace loadline::web
