#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/io/back_off.hpp"
#include "core/io/network.hpp"
#include "core/io/tls.hpp"

namespace loadline {

/// A byte stream to a server that connects on demand.
class StreamConnection final : public Connection {
 public:
  StreamConnection(Network& network, const Server& server, const ll_connection_options& options);

  void write(std::string_view bytes, SendStamp* stamp) override;
  void close(bool broken) override;

 private:
  enum class State : std::uint8_t { kClosed, kBackingOff, kConnecting, kHandshaking, kOpen };

  void flush() override;
  void on_ready(std::uint32_t epoll_events) override;

  void connect_when_allowed();
  void connect();
  void finish_connecting();
  void become_open();
  void send_requests();
  void send_output();
  void receive(bool peer_closed);
  void decrypt(std::string_view bytes);
  void deliver(std::string_view bytes);
  void fail(int error);
  void fail(const char* cause);

  Network& network_;
  Descriptor socket_;
  State state_ = State::kClosed;
  bool awaiting_flush_ = false;
  bool socket_full_ = false;
  std::unique_ptr<TlsSession> tls_;
  std::string unencrypted_;
  std::string output_;  ///< As it goes on the wire.
  std::size_t output_sent_ = 0;
  std::vector<SendStamp*> stamps_;    ///< Of requests not yet sent...
  std::size_t stamps_attempted_ = 0;  ///< ...of which this many wait only for the connect.
  std::string unused_input_;
  ll_connection_options options_;
  const Server& server_;
  BackOff back_off_;
  Timer connect_timer_;
};

}  // namespace loadline
