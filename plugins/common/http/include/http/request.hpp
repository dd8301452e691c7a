#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace loadline::http {

/// One request, ready to send. What it views outlives the exchange.
struct Request {
  std::string_view method = "GET";
  std::string target;   ///< The path and the query.
  std::string headers;  ///< Lines with their ends. Host is among them, and Content-Length is not.
  std::optional<std::string_view> body;
  bool is_http_1_0 = false;
  bool is_chunked = false;  ///< The headers say so.

  [[nodiscard]] bool is_head() const { return method == "HEAD"; }
  /// Whether it may be sent again when nobody knows if the server acted on it (RFC 9110, 9.2.2).
  [[nodiscard]] bool is_idempotent() const;
  /// These two give it as HTTP/1 has it.
  void append_head(std::string& out) const;
  void append_whole(std::string& out) const;
};

}  // namespace loadline::http
