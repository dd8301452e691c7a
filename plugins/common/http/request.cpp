#include "http/request.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "http/syntax.hpp"

namespace loadline::http {

bool Request::is_idempotent() const {
  return method == "GET" || is_head() || method == "PUT" || method == "DELETE" ||
         method == "OPTIONS" || method == "TRACE";
}

std::uint64_t Request::body_size() const {
  std::uint64_t size = body ? body->size() : 0;
  for (const FileInBody& each : files) size += each.file->size();
  return size;
}

std::string Request::read_body(std::uint64_t offset, std::span<char> out) const {
  std::string fault;
  // Passes over the body's next stretch, and has `read` fill the part of `out` that lies in it.
  const auto pass = [&](std::uint64_t size, auto read) {
    const std::uint64_t skipped = std::min(offset, size);
    const std::size_t wanted = std::min<std::uint64_t>(size - skipped, out.size());
    if (wanted > 0 && fault.empty()) read(skipped, out.first(wanted));
    offset -= skipped;
    out = out.subspan(wanted);
  };
  const auto pass_text = [&](std::string_view text) {
    pass(text.size(), [&](std::uint64_t from, std::span<char> part) {
      text.copy(part.data(), part.size(), from);
    });
  };
  const std::string_view text = body.value_or("");
  std::size_t passed = 0;
  for (const FileInBody& each : files) {
    pass_text(text.substr(passed, each.at - passed));
    passed = each.at;
    pass(each.file->size(),
         [&](std::uint64_t from, std::span<char> part) { fault = each.file->read(from, part); });
  }
  pass_text(text.substr(passed));
  return fault;
}

/// As browsers do, only 307 and 308 send a POST again. A GET that follows has no header about the
/// content (RFC 9110, 15.4).
void Request::redirect(int status, std::string new_target) {
  target = std::move(new_target);
  const bool turns_to_get = status == 303 ? !is_head() : status < 303 && method == "POST";
  if (!turns_to_get) return;
  method = "GET";
  body.reset();
  files.clear();
  is_chunked = false;
  erase_fields(headers, {"Content-", "Digest", "Repr-Digest", "Last-Modified", "Transfer-Encoding",
                         "Expect"});
}

void Request::append_head(std::string& out) const {
  using namespace std::string_view_literals;
  ((out += method) += ' ') += target;
  (out += is_http_1_0 ? " HTTP/1.0\r\n"sv : " HTTP/1.1\r\n"sv) += headers;
  if (body && !is_chunked) out += "Content-Length: " + std::to_string(body_size()) + "\r\n";
  out += "\r\n"sv;
}

void Request::append_body_piece(std::string& out, std::string_view piece, bool is_last) const {
  if (!is_chunked) {
    out += piece;
    return;
  }
  if (!piece.empty()) {
    std::array<char, 16> digits{};
    out.append(digits.begin(), std::to_chars(digits.begin(), digits.end(), piece.size(), 16).ptr);
    out.append("\r\n").append(piece).append("\r\n");
  }
  if (is_last) out += "0\r\n\r\n";
}

void Request::append_whole(std::string& out) const {
  append_head(out);
  if (body || is_chunked) append_body_piece(out, body.value_or(""), true);
}

}  // namespace loadline::http
