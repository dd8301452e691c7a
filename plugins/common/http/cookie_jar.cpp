#include "http/cookie_jar.hpp"

#include <algorithm>

#include "http/syntax.hpp"
#include "loadline/sdk/text.hpp"

namespace loadline::http {
namespace {

/// Browsers have these limits too.
constexpr std::size_t kLongestCookie = 4096;
constexpr std::size_t kMostCookies = 180;

std::string_view path_of(std::string_view target) { return target.substr(0, target.find('?')); }

bool is_within(std::string_view path, std::string_view folder) {
  return path.starts_with(folder) &&
         (path.size() == folder.size() || folder.ends_with('/') || path[folder.size()] == '/');
}

bool is_in_domain(std::string_view host, std::string_view domain) {
  if (host.size() <= domain.size()) return equals_ignoring_case(host, domain);
  const bool is_address = host.find_first_not_of("0123456789.") == std::string_view::npos;
  const std::size_t start = host.size() - domain.size();
  return !is_address && domain.find('.') != std::string_view::npos && host[start - 1] == '.' &&
         equals_ignoring_case(host.substr(start), domain);
}

/// Browsers trust these as they do TLS.
bool is_own_machine(std::string_view host) {
  const bool is_loopback =
      host.starts_with("127.") && host.find_first_not_of("0123456789.") == std::string_view::npos;
  return is_loopback || host == "::1" || equals_ignoring_case(host, "localhost") ||
         host.ends_with(".localhost");
}

bool has_cookie(std::string_view cookies, std::string_view name) {
  while (!cookies.empty()) {
    std::string_view pair = sdk::take_field(cookies, ';');
    if (trimmed(sdk::take_field(pair, '=')) == name) return true;
  }
  return false;
}

/// Appends those of `cookies` whose names `overruling` lacks.
void append_cookies(std::string& out, std::string_view cookies, std::string_view overruling) {
  while (!cookies.empty()) {
    const std::string_view pair = trimmed(sdk::take_field(cookies, ';'));
    if (pair.empty() || has_cookie(overruling, trimmed(pair.substr(0, pair.find('='))))) continue;
    out.append(out.empty() ? "" : "; ").append(pair);
  }
}

}  // namespace

std::string joined_cookies(std::string_view first, std::string_view second, bool first_wins) {
  if (second.empty()) return std::string(first);
  std::string all;
  append_cookies(all, first, first_wins ? "" : second);
  append_cookies(all, second, first_wins ? first : "");
  return all;
}

void CookieJar::read_attributes(Cookie& cookie, std::string_view attributes, std::int64_t now) {
  constexpr std::uint64_t kLongestAge = 400ULL * 86'400;
  bool has_max_age = false;
  while (!attributes.empty()) {
    std::string_view value = sdk::take_field(attributes, ';');
    const std::string_view name = trimmed(sdk::take_field(value, '='));
    value = trimmed(value);
    const auto is = [&](std::string_view known) { return equals_ignoring_case(name, known); };
    if (is("Secure")) {
      cookie.is_secure = true;
    } else if (is("Path") && value.starts_with('/')) {
      cookie.path = value;
    } else if (is("Domain")) {
      cookie.domain = value.substr(value.starts_with('.') ? 1 : 0);
    } else if (is("Expires") && !has_max_age) {
      cookie.expires = parse_date(value).value_or(cookie.expires);
    } else if (const auto age = parse_count(value.substr(value.starts_with('-') ? 1 : 0));
               is("Max-Age") && age) {
      has_max_age = true;
      cookie.expires =
          value.starts_with('-') ? 0 : now + static_cast<std::int64_t>(std::min(*age, kLongestAge));
    }
  }
}

bool CookieJar::may_set(const Cookie& cookie, std::string_view host) const {
  const bool is_trusted = is_tls_ || is_own_machine(host);
  if (cookie.name.starts_with("__Host-") && (!cookie.domain.empty() || cookie.path != "/"))
    return false;
  const bool must_be_secure =
      cookie.name.starts_with("__Host-") || cookie.name.starts_with("__Secure-");
  return (cookie.is_secure ? is_trusted : !must_be_secure) &&
         (cookie.domain.empty() || is_in_domain(host, cookie.domain));
}

void CookieJar::take(std::string_view line, Place place, std::int64_t now) {
  std::string_view pair = sdk::take_field(line, ';');
  if (pair.find('=') == std::string_view::npos || pair.size() > kLongestCookie ||
      !is_field_value(pair))
    return;
  const std::string_view name = trimmed(sdk::take_field(pair, '='));
  const std::string_view path = path_of(place.target);
  Cookie cookie{std::string(name), std::string(trimmed(pair)), "",
                std::string(path.substr(0, std::max<std::size_t>(path.rfind('/'), 1)))};
  read_attributes(cookie, line, now);
  if (name.empty() || !may_set(cookie, place.host)) return;
  cookie.is_host_only = cookie.domain.empty();
  if (cookie.is_host_only) cookie.domain = place.host;
  const auto same = std::ranges::find_if(cookies_, [&](const Cookie& each) {
    return each.name == name && each.is_host_only == cookie.is_host_only &&
           each.path == cookie.path && equals_ignoring_case(each.domain, cookie.domain);
  });
  if (same != cookies_.end()) {
    *same = std::move(cookie);
  } else {
    if (cookies_.size() == kMostCookies) cookies_.erase(cookies_.begin());
    const auto shorter = std::ranges::find_if(
        cookies_, [&](const Cookie& each) { return each.path.size() < cookie.path.size(); });
    cookies_.insert(shorter, std::move(cookie));
  }
  std::erase_if(cookies_, [&](const Cookie& each) { return each.expires <= now; });
}

void CookieJar::append_to(std::string& out, Place place, std::int64_t now) const {
  const std::string_view path = path_of(place.target);
  for (const Cookie& cookie : cookies_) {
    const bool is_for_host = cookie.is_host_only ? equals_ignoring_case(place.host, cookie.domain)
                                                 : is_in_domain(place.host, cookie.domain);
    if (!is_for_host || cookie.expires <= now || !is_within(path, cookie.path)) continue;
    if (!out.empty()) out += "; ";
    ((out += cookie.name) += '=') += cookie.value;
  }
}

std::vector<std::string> CookieJar::values() const {
  std::vector<std::string> all;
  all.reserve(cookies_.size());
  for (const Cookie& cookie : cookies_) all.push_back(cookie.value);
  return all;
}

}  // namespace loadline::http
