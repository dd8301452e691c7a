#pragma once

#include "http/transfer.hpp"
#include "net/channel.hpp"

namespace loadline::video {

/// HTTPS, through libcurl.
class CurlChannel final : public Channel {
 public:
  /// `tls` may be null.
  CurlChannel(http::CurlLoop& loop, const ll_tls* tls, Listener& listener);
  ~CurlChannel() override;

  void take_route(const Route& route, bool connect_now) override;
  void send(const Request& request, sdk::Operation operation) override;
  void allow(std::uint64_t bytes) override;
  void close(bool broken) override;
  std::uint32_t take_connects() override;

 private:
  class Connection;

  http::CurlLoop& loop_;
  const ll_tls* tls_;
  Listener& listener_;
  Route route_;
  /// Shared, since a listener may close the channel while the connection is telling it news.
  std::shared_ptr<Connection> connection_;
};

}  // namespace loadline::video
