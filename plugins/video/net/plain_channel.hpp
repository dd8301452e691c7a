#pragma once

#include "net/channel.hpp"
#include "net/reply_parser.hpp"

namespace loadline::video {

/// HTTP on the host's own connection. A body of known size is dropped in the kernel.
class PlainChannel final : public Channel {
 public:
  /// `scratch` is the worker's, for building requests.
  PlainChannel(sdk::Worker& worker, Listener& listener, std::string& scratch)
      : listener_(listener),
        scratch_(scratch),
        connection_(worker, *this, {.on_first_use = true}) {}

  void take_route(const Route& route, bool connect_now) override;
  void send(const Request& request, sdk::Operation operation) override;
  void allow(std::uint64_t bytes) override { connection_.limit_reads(bytes); }
  void close(bool broken) override;
  std::uint32_t take_connects() override { return std::exchange(connects_, 0); }

 private:
  friend class sdk::Connection<PlainChannel>;

  std::size_t on_data(std::string_view bytes);
  void on_discarded(std::size_t size);
  void on_close(const char* cause);
  void report(std::uint64_t read, std::uint64_t body, bool is_last);

  Listener& listener_;
  std::string& scratch_;
  const http::Origin* origin_ = nullptr;
  ReplyParser parser_;
  std::uint64_t body_left_ = 0;  ///< To be discarded.
  std::size_t unparsed_ = 0;     ///< Bytes that the host will offer again.
  std::uint32_t connects_ = 0;
  bool is_open_ = false;
  bool awaits_reply_ = false;
  bool may_be_stale_ = false;
  sdk::Connection<PlainChannel> connection_;
};

}  // namespace loadline::video
