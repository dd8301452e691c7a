#include "net/request_text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace loadline::video {
namespace {

void append_number(std::string& out, std::uint64_t number) {
  const fmt::format_int digits(number);
  out.append(digits.data(), digits.size());
}

/// `start` is a name with its colon.
auto starts_header(std::string_view start) {
  return [start](std::string_view header) {
    return http::equals_ignoring_case(header.substr(0, start.size()), start);
  };
}

bool has_own_header(const RequestExtras* extras, std::string_view start) {
  return extras != nullptr && std::ranges::any_of(extras->headers, starts_header(start));
}

}  // namespace

void add_header(RequestExtras& extras, http::Field field) {
  const auto cookie = std::ranges::find_if(extras.headers, starts_header("Cookie:"));
  if (cookie != extras.headers.end() && http::equals_ignoring_case(field.name, "Cookie")) {
    cookie->append("; ").append(field.value);
  } else {
    extras.headers.push_back(fmt::format("{}: {}", field.name, field.value));
  }
}

void append_range(std::string& out, const Fetch& fetch) {
  if (fetch.form != Fetch::Form::kSuffix) append_number(out, fetch.first);
  out += '-';
  if (fetch.form == Fetch::Form::kSuffix) append_number(out, fetch.size);
  if (fetch.form == Fetch::Form::kRange) append_number(out, fetch.first + fetch.size - 1);
}

void compose(http::Request& request, const Fetch& fetch, std::string_view path,
             const http::Origin& origin, std::uint64_t viewing) {
  const RequestExtras* extras = fetch.extras;
  request.method = extras != nullptr ? std::string_view(extras->method) : "GET";
  request.target.assign(fetch.url != nullptr ? "" : std::string_view(origin.base_path))
      .append(path);
  request.is_http_1_0 = extras != nullptr && extras->is_http_1_0;
  request.body.reset();
  request.is_chunked = request.closes_connection = false;
  std::string& out = request.headers;
  out.clear();
  if (!has_own_header(extras, "Host:"))
    out.append("Host: ").append(origin.authority).append("\r\n");
  if (!has_own_header(extras, "User-Agent:")) out += "User-Agent: loadline\r\n";
  if (!has_own_header(extras, "X-Playback-Session-Id:")) {
    append_number(out += "X-Playback-Session-Id: ", viewing);
    out += "\r\n";
  }
  if (fetch.content == Fetch::Content::kManifest && !has_own_header(extras, "Accept-Encoding:"))
    out += "Accept-Encoding: gzip\r\n";
  if (fetch.form != Fetch::Form::kWhole) {
    append_range(out += "Range: bytes=", fetch);
    out += "\r\n";
  }
  if (extras == nullptr) return;
  for (const std::string& header : extras->headers) out.append(header).append("\r\n");
  if (extras->body) {
    request.body = *extras->body;
  } else if (request.method == "POST" || request.method == "PUT" || request.method == "PATCH") {
    request.body = "";  // so that it has a Content-Length (RFC 9110, 8.6)
  }
  if (extras->headers.empty()) return;
  request.is_chunked = http::lists_token(out, "Transfer-Encoding", "chunked");
  if (request.is_chunked && !request.body) request.body = "";
  request.closes_connection = http::lists_token(out, "Connection", "close");
}

}  // namespace loadline::video
