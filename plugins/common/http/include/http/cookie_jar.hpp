#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "http/origin.hpp"

namespace loadline::http {

/// One user's cookies for one site, by RFC 6265. Times are in seconds since 1970.
class CookieJar {
 public:
  /// It outlives the jar.
  explicit CookieJar(const Origin& origin) : origin_(origin) {}

  /// `line` is a value of Set-Cookie, in the reply to a request for `target`.
  void take(std::string_view line, std::string_view target, std::int64_t now);
  /// Appends "NAME=VALUE" for each cookie that `target` gets, with "; " between them and after
  /// anything that `out` has from `start` on.
  void append_to(std::string& out, std::size_t start, std::string_view target,
                 std::int64_t now) const;
  void clear() { cookies_.clear(); }
  [[nodiscard]] bool empty() const { return cookies_.empty(); }
  [[nodiscard]] std::vector<std::string> values() const;

 private:
  struct Cookie {
    std::string name;
    std::string value;
    std::string domain;  ///< Empty if it is for the host alone.
    std::string path;
    std::int64_t expires = INT64_MAX;
    bool is_secure = false;
  };

  static void read_attributes(Cookie& cookie, std::string_view attributes, std::int64_t now);
  [[nodiscard]] bool may_set(const Cookie& cookie) const;

  const Origin& origin_;
  std::vector<Cookie> cookies_;  ///< As they are sent: longer paths first, and then older ones.
};

}  // namespace loadline::http
