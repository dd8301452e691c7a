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
  void change(const Server& server, const ll_connection_options& options) override;
  void discard(std::uint64_t size) override { to_discard_ = size; }
  void limit_reads(std::uint64_t size) override;
  void rest() override { has_served = is_resting_ = state_ == State::kOpen; }
  void await_drain() override;

 private:
  enum class State : std::uint8_t { kClosed, kBackingOff, kConnecting, kHandshaking, kOpen };

  void flush() override;
  void on_ready(std::uint32_t epoll_events) override;

  void connect_when_allowed();
  void connect();
  void finish_connecting();
  void become_open();

  void account_for_lateness(Nanos could_begin);
  void send_requests();
  void send_output();
  [[nodiscard]] bool is_drained() const {
    return state_ == State::kOpen && output_.empty() && unencrypted_.empty();
  }
  /// Makes the loop report again what the socket is ready for, after the other connections' turns.
  void raise_edge();
  void receive();
  bool read_once();
  void decrypt(std::string_view bytes);
  void deliver(std::string_view bytes);
  std::size_t hand_over(std::string_view bytes);
  void report_discarded(std::size_t size);

  void fail(int error);
  void fail(const char* cause);
  void report_refusal(int error);

  Network& network_;
  Descriptor socket_;
  State state_ = State::kClosed;

  bool socket_full_ = false;
  bool may_have_input_ = false;  ///< An edge has come, and the socket has not been emptied since.
  bool peer_closed_ = false;
  bool was_reset_ = false;  ///< A send has taken that error, so a read will see only an end.
  bool is_resting_ = false;
  bool awaits_drain_ = false;
  bool follows_refusal_ = false;  ///< It was last used while a refusal was being reported.
  std::uint64_t read_allowance_ = LL_NO_LIMIT;
  std::uint64_t to_discard_ = 0;
  std::string unencrypted_;
  std::string output_;  ///< As it goes on the wire.
  std::size_t output_sent_ = 0;
  std::unique_ptr<TlsSession> tls_;   ///< Writes to output_.
  std::vector<SendStamp*> stamps_;    ///< Of requests not yet sent...
  std::size_t stamps_attempted_ = 0;  ///< ...of which this many wait only for the connect.
  Nanos stepped_at_ = 0;              ///< The end of the last step of connecting.
  Nanos began_at_ = 0;                ///< Of the connect, and then of the handshake.
  Nanos connect_time_ = 0;
  std::string unused_input_;
  ll_connection_options options_;
  const Server* server_;
  BackOff back_off_;
  Timer connect_timer_;
};

}  // namespace loadline
