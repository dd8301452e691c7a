#pragma once

#include <optional>

#include "http/reply.hpp"
#include "model/viewing.hpp"

namespace loadline::video {

/// Bytes, of AES-128.
inline constexpr std::uint64_t kKeySize = 16;

struct ReplyCheck {
  http::Failure failure;  ///< None if the head answers the fetch.
  std::optional<std::uint64_t> body_size{};
  /// What is still to ask for, if the server gives only the start of a range (RFC 9110, 15.3.7).
  std::optional<Fetch> rest{};
};

http::Failure endless_document();

/// Of a reply that has its head.
ReplyCheck check_reply(const Fetch& fetch, const http::Reply& reply);

}  // namespace loadline::video
