#pragma once

#include <optional>
#include <string>
#include <vector>

#include "http/origin.hpp"

namespace loadline::web {

/// One of the spec's servers, with the name by which it knows itself.
class Site {
 public:
  /// `authority` is the workload's Host header, or empty.
  Site(http::Origin origin, const std::string& authority);

  [[nodiscard]] const http::Origin& origin() const { return origin_; }
  /// With no slash at its end.
  [[nodiscard]] const std::string& base_url() const { return base_url_; }
  [[nodiscard]] bool owns(const std::string& url) const { return root_of(url) == root_; }

  /// The URL's scheme, host and port, or "" if it is none.
  static std::string root_of(const std::string& url);
  /// Where a browser would go for `link` on the page at `base`, or "".
  static std::string resolve(const std::string& base, const std::string& link);

 private:
  http::Origin origin_;
  std::string base_url_;
  std::string root_;
};

struct PageLinks {
  std::string base;  ///< What the others are relative to; "" for the page itself.
  std::vector<std::string> assets;
};

/// The styles, scripts and images that a browser fetches for a page.
PageLinks find_assets(std::string_view html);

}  // namespace loadline::web
