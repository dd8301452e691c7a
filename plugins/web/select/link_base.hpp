#pragma once

#include "http/url.hpp"
#include "select/charset.hpp"

namespace loadline::web {

/// Resolves the links of one page.
class LinkBase {
 public:
  /// `base` is the page's <base href>, or "". `charset` is the one that it came in.
  LinkBase(const std::string& page_url, std::string_view base, const Charset* charset)
      : charset_(for_sending(charset)),
        url_(http::resolve_url(page_url, with_query_in(base, charset_))) {
    if (url_.empty()) url_ = page_url;
  }

  /// Empty if the link is not valid.
  [[nodiscard]] std::string url_of(std::string_view link) const {
    return http::resolve_url(url_, with_query_in(link, charset_));
  }

 private:
  const Charset* charset_;
  std::string url_;
};

}  // namespace loadline::web
