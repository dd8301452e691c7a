#pragma once

#include <string>
#include <string_view>

namespace loadline::http {

/// Where a browser would go for `link` in the document at `base`, or "".
std::string resolve_url(const std::string& base, std::string_view link);
/// The URL's scheme, host and port, as in "http://localhost:80", or "" if it is no URL.
std::string root_of(const std::string& url);
/// Without the brackets of an IPv6 address, or "" if it is no URL.
std::string host_of(const std::string& url);
/// The path and the query of a URL that `resolve_url` gave.
std::string target_of(const std::string& url);

}  // namespace loadline::http
