#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/io/address.hpp"
#include "core/io/back_off.hpp"
#include "core/io/network.hpp"
#include "loadline/plugin.h"

struct ll_connection {};

namespace loadline {

/// A byte stream to a server that connects on demand. See ll_host for the contract.
class Connection final : public ll_connection, public Sender {
 public:
  /// `network` and `address` outlive the connection.
  Connection(Network& network, const Address& address, const ll_connection_options& options);

  void write(std::string_view bytes, SendStamp* stamp);
  void close(bool broken);

 private:
  enum class State : std::uint8_t { kClosed, kBackingOff, kConnecting, kOpen };

  void flush() override;
  void on_ready(std::uint32_t epoll_events) override;

  void connect_when_allowed();
  void connect();
  void send_output();
  void receive(bool peer_closed);
  void deliver(std::string_view bytes);
  void fail(int error);
  void fail(const char* cause);

  Network& network_;
  Descriptor socket_;
  State state_ = State::kClosed;
  bool awaiting_flush_ = false;
  bool socket_full_ = false;
  std::string output_;
  std::size_t output_sent_ = 0;
  std::vector<SendStamp*> stamps_;    ///< Of requests not yet sent...
  std::size_t stamps_attempted_ = 0;  ///< ...of which this many wait only for the connect.
  std::string unused_input_;
  ll_connection_options options_;
  const Address& address_;
  BackOff back_off_;
  Timer connect_timer_;
};

}  // namespace loadline
