#pragma once

#include <optional>
#include <string>
#include <vector>

#include "http/failure.hpp"
#include "http/origin.hpp"
#include "http/url.hpp"

namespace loadline::web {

/// One of the spec's servers, with the name by which it knows itself.
class Site {
 public:
  /// `authority` is the workload's Host header, or empty.
  Site(http::Origin origin, const std::string& authority);

  /// It has that name.
  [[nodiscard]] const http::Origin& origin() const { return origin_; }
  /// With no slash at its end.
  [[nodiscard]] const std::string& base_url() const { return base_url_; }
  [[nodiscard]] const std::string& host_line() const { return host_line_; }
  [[nodiscard]] bool owns(const std::string& url) const { return http::root_of(url) == root_; }
  /// Why a redirect to `url` is not followed, if it is not. So many `redirects` came before it.
  [[nodiscard]] http::Failure refusal_of_redirect(const std::string& url, int redirects) const;

  [[nodiscard]] std::string url_of(std::string_view target) const {
    return std::string(base_url_, 0, base_url_.size() - origin_.base_path.size()).append(target);
  }

 private:
  http::Origin origin_;
  std::string base_url_;
  std::string root_;
  std::string host_line_;  ///< The Host header, with its line end.
};

}  // namespace loadline::web
