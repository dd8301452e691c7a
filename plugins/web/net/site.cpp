#include "net/site.hpp"

#include <re2/re2.h>

#include <map>

#include "script/escape.hpp"

namespace loadline::web {
namespace {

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
      root_(http::root_of(base_url_)),
      host_line_("Host: " + origin_.authority + "\r\n") {
  if (authority.empty() || root_.empty()) return;
  origin_.authority = authority;
  origin_.host = http::host_of(base_url_);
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
