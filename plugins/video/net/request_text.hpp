#pragma once

#include <string>
#include <string_view>

#include "http/origin.hpp"
#include "model/viewing.hpp"

namespace loadline::video {

/// A fetch, ready to send.
struct Request {
  const Fetch& fetch;
  std::string_view path;      ///< Below the origin's own.
  std::uint64_t viewing = 0;  ///< Lets a server's log tell which requests belong together.

  [[nodiscard]] bool is_head() const {
    return fetch.extras != nullptr && fetch.extras->method == "HEAD";
  }
};

/// "a-b", "a-" or "-n". The fetch has a range.
void append_range(std::string& out, const Fetch& fetch);
/// All headers but Content-Length, each with its line end.
void append_headers(std::string& out, const Request& request, const http::Origin& origin);
/// As it goes on the wire.
void append_request(std::string& out, const Request& request, const http::Origin& origin);

}  // namespace loadline::video
