#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "http/failure.hpp"
#include "loadline/sdk/random.hpp"
#include "push/push.hpp"

namespace loadline::web {

/// A client's side of a WebSocket (RFC 6455), on wslay. It does no I/O: what is to be sent is
/// appended to `wire`.
class WebSocket {
 public:
  /// `largest` is the most bytes of a message.
  WebSocket(std::uint64_t largest, std::uint64_t seed);
  WebSocket(const WebSocket&) = delete;
  WebSocket& operator=(const WebSocket&) = delete;
  ~WebSocket();

  /// Puts the lines that do so into a request's headers, in place of any of their names.
  void ask_for_upgrade(std::string& headers) const;
  /// What is wrong with the head of a 101 reply to a request with these headers.
  [[nodiscard]] http::Failure failure_in(std::string_view head, std::string_view headers) const;

  /// Adds what these bytes complete, and answers pings and a close. It is of no use after a
  /// failure.
  http::Failure take(std::string_view bytes, std::vector<Push>& pushes, std::string& wire);

  enum class Frame : std::uint8_t { kText = 1, kBinary = 2, kClose = 8, kPing = 9 };
  void send(Frame frame, std::string_view data, std::string& wire);

 private:
  class Codec;

  std::uint64_t largest_;
  sdk::Random random_;
  std::string key_;
  bool has_sent_close_ = false;
  /// It has 8 KiB of buffers, so it exists only while a message is partly read.
  std::unique_ptr<Codec> codec_;
};

/// The value of Sec-WebSocket-Accept for a key.
std::string websocket_accept_for(std::string_view key);

}  // namespace loadline::web
