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

}  // namespace loadline::web
