#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "http/body_file.hpp"

namespace loadline::http {

/// How much of a body with files a connection holds at a time.
inline constexpr std::size_t kBodyPiece = std::size_t{64} * 1024;

/// A file whose bytes come before byte `at` of a body's text.
struct FileInBody {
  std::size_t at = 0;
  const BodyFile* file = nullptr;
};

/// One request, ready to send. What it views outlives the exchange.
struct Request {
  std::string_view method = "GET";
  std::string target;   ///< The path and the query.
  std::string headers;  ///< Lines with their ends. Host is among them, and Content-Length is not.
  std::optional<std::string_view> body;
  std::vector<FileInBody>
      files;  ///< In their order. With any, there is a body, and it is streamed.
  bool is_http_1_0 = false;
  bool is_chunked = false;  ///< The headers say these two.
  bool closes_connection = false;

  [[nodiscard]] bool is_head() const { return method == "HEAD"; }
  /// Whether it may be sent again when nobody knows if the server acted on it (RFC 9110, 9.2.2).
  [[nodiscard]] bool is_idempotent() const;
  [[nodiscard]] bool is_streamed() const { return !files.empty(); }
  /// With its files.
  [[nodiscard]] std::uint64_t body_size() const;
  /// Fills `out` from this offset of the body. Gives what is wrong with a file, or "".
  [[nodiscard]] std::string read_body(std::uint64_t offset, std::span<char> out) const;

  /// Makes it the request that follows a redirect of this status.
  void redirect(int status, std::string new_target);

  /// These three give it as HTTP/1 has it.
  void append_head(std::string& out) const;
  void append_body_piece(std::string& out, std::string_view piece, bool is_last) const;
  /// For one that is not streamed.
  void append_whole(std::string& out) const;
};

}  // namespace loadline::http
