#include "http/request.hpp"

#include <array>
#include <charconv>

namespace loadline::http {

bool Request::is_idempotent() const {
  return method == "GET" || is_head() || method == "PUT" || method == "DELETE" ||
         method == "OPTIONS" || method == "TRACE";
}

void Request::append_head(std::string& out) const {
  using namespace std::string_view_literals;
  ((out += method) += ' ') += target;
  (out += is_http_1_0 ? " HTTP/1.0\r\n"sv : " HTTP/1.1\r\n"sv) += headers;
  if (body && !is_chunked) out += "Content-Length: " + std::to_string(body->size()) + "\r\n";
  out += "\r\n"sv;
}

void Request::append_whole(std::string& out) const {
  append_head(out);
  if (!is_chunked) {
    if (body) out += *body;
    return;
  }
  if (body && !body->empty()) {
    std::array<char, 16> digits{};
    out.append(digits.begin(), std::to_chars(digits.begin(), digits.end(), body->size(), 16).ptr);
    out.append("\r\n").append(*body).append("\r\n");
  }
  out += "0\r\n\r\n";
}

}  // namespace loadline::http
