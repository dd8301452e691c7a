#include "net/site.hpp"

namespace loadline::web {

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

http::Failure Site::refusal_of_redirect(const std::string& url, int redirects) const {
  constexpr int kMostRedirects = 10;
  if (!owns(url)) {
    return {"a redirect to another site, " + http::root_of(url).substr(0, 80) +
                ". Name that one, or expect the status",
            LL_ERROR_WRONG_REPLY};
  }
  if (redirects == kMostRedirects) return {"over ten redirects", LL_ERROR_WRONG_REPLY};
  return {};
}

}  // namespace loadline::web
