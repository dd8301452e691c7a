#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace loadline::http {

/// One user's cookies for one server, by RFC 6265. Times are in seconds since 1970.
class CookieJar {
 public:
  /// What a request asked for. The host has no port.
  struct Place {
    std::string_view host;
    std::string_view target;
  };

  explicit CookieJar(bool is_tls) : is_tls_(is_tls) {}

  /// `line` is a value of Set-Cookie, in the reply to a request for `place`.
  void take(std::string_view line, Place place, std::int64_t now);
  /// Appends "NAME=VALUE" for each cookie that `place` gets, with "; " between them and after
  /// anything that `out` has.
  void append_to(std::string& out, Place place, std::int64_t now) const;
  void clear() { cookies_.clear(); }
  [[nodiscard]] bool empty() const { return cookies_.empty(); }
  [[nodiscard]] std::vector<std::string> values() const;

 private:
  struct Cookie {
    std::string name;
    std::string value;
    std::string domain;
    std::string path;
    std::int64_t expires = INT64_MAX;
    bool is_secure = false;
    bool is_host_only = false;
  };

  static void read_attributes(Cookie& cookie, std::string_view attributes, std::int64_t now);
  [[nodiscard]] bool may_set(const Cookie& cookie, std::string_view host) const;

  bool is_tls_;
  std::vector<Cookie> cookies_;  ///< As they are sent: longer paths first, and then older ones.
};

/// One value of Cookie from two. A name that both have is taken from only one of them.
std::string joined_cookies(std::string_view first, std::string_view second, bool first_wins);

}  // namespace loadline::http
