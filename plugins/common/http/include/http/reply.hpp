#pragma once

#include <memory>
#include <optional>
#include <string>

#include "http/failure.hpp"

namespace loadline::http {

class Decoder;

enum class Version : std::uint8_t { kHttp10, kHttp11, kHttp2 };

/// The most that a reply's heads, interim ones included, or its trailers may take.
inline constexpr std::size_t kLongestHead = std::size_t{256} * 1024;

/// How much of a reply is wanted.
struct Reading {
  std::uint64_t body_to_keep = 0;
  std::uint64_t max_body = UINT64_MAX;  ///< These two are of the decoded body.
  bool decodes = false;
};

/// What has come of one reply, in any version of HTTP.
class Reply {
 public:
  Reply();
  Reply(const Reply&) = delete;
  Reply& operator=(const Reply&) = delete;
  ~Reply();

  /// Forgets the last one.
  void begin(const Reading& reading);
  /// Frees what a thinking user should not hold.
  void shrink();
  /// For an engine that has only `head`: sets what follows from its fields.
  void read_fields();
  /// Joins each header that goes on in the next line (RFC 9112, 5.2).
  void unfold_head();
  /// `bytes` are as they came, but without their framing.
  Fault add_body(std::string_view bytes);
  /// Whether the rest of the body only needs counting, with count_body.
  [[nodiscard]] bool ignores_rest() const {
    return body.size() >= reading_.body_to_keep && !is_to_decode();
  }
  Fault count_body(std::uint64_t size);
  /// For a body that has come to its end without a fault.
  [[nodiscard]] Fault fault_at_end() const;
  [[nodiscard]] bool has_head() const { return status != 0; }
  /// Where a redirect leads, as written, or "" for any other reply.
  [[nodiscard]] std::string_view location() const;

  int status = 0;  ///< Zero until the final head is whole.
  Version version = Version::kHttp11;
  bool sets_cookies = false;
  bool is_encoded = false;
  std::optional<std::uint64_t> content_length;
  std::string head;             ///< The status line and the headers, with their line ends.
  std::string body;             ///< As much as is to be kept.
  std::uint64_t body_size = 0;  ///< Decoded.
  std::uint64_t wire_size = 0;  ///< All heads, and the body as it came.

 private:
  [[nodiscard]] bool is_to_decode() const { return is_encoded && reading_.decodes; }
  Fault add_decoded(std::string_view bytes);

  Reading reading_;
  std::unique_ptr<Decoder> decoder_;  ///< Made at the first byte of an encoded body.
};

}  // namespace loadline::http
