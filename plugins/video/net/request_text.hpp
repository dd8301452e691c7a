#pragma once

#include <string>
#include <string_view>

#include "http/origin.hpp"
#include "http/request.hpp"
#include "http/syntax.hpp"
#include "model/viewing.hpp"

namespace loadline::video {

/// A second Cookie joins the first, as a request may have only one (RFC 6265, 5.4).
void add_header(RequestExtras& extras, http::Field field);
/// "a-b", "a-" or "-n". The fetch has a range.
void append_range(std::string& out, const Fetch& fetch);
/// `path` lies below the origin's own, unless the fetch has a URL. `viewing` lets a server's log
/// tell which requests belong together.
void compose(http::Request& request, const Fetch& fetch, std::string_view path,
             const http::Origin& origin, std::uint64_t viewing);

}  // namespace loadline::video
