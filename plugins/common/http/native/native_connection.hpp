#pragma once

#include "http/exchange.hpp"
#include "http/reply_reader.hpp"
#include "native/http2_session.hpp"

namespace loadline::http {

class NativeClient;

/// One of the host's connections. It carries one exchange at a time over HTTP/1, or many over
/// HTTP/2.
class NativeConnection {
 public:
  explicit NativeConnection(NativeClient& client);

  [[nodiscard]] bool is_closed() const { return state_ == State::kClosed; }
  [[nodiscard]] bool is_opening() const { return state_ == State::kOpening; }
  [[nodiscard]] bool is_idle() const { return exchange_ == nullptr && !http2_; }
  [[nodiscard]] bool takes_streams() const { return http2_ && http2_->takes_streams(); }

  /// With nothing to send yet. The operation's time runs from now.
  void open(sdk::Operation operation);
  void send(Exchange& exchange, sdk::Operation operation);
  /// These two do nothing if the exchange is not on this connection.
  void allow(const Exchange& exchange, std::uint64_t bytes);
  void cancel(const Exchange& exchange);
  void close(bool broken);

 private:
  friend class sdk::Connection<NativeConnection>;
  enum class State : std::uint8_t { kClosed, kOpening, kOpen };

  void begin_opening();
  void write(sdk::Operation operation);
  void write_body_piece(sdk::Operation operation);
  void rest();

  void on_open(const ll_opening& opening);
  std::size_t on_data(std::string_view bytes);
  void on_discarded(std::size_t size);
  void on_drained();
  void on_close(const char* cause);

  void follow_read();
  void follow_frames();
  void send_frames(sdk::Operation operation);
  void settle_streams();
  void lose_exchange(Exchange& exchange, const char* cause, bool was_open);

  NativeClient& client_;
  sdk::Connection<NativeConnection> connection_;
  ReplyReader reader_;
  std::unique_ptr<Http2Session> http2_;
  Exchange* exchange_ = nullptr;
  std::size_t unused_ = 0;  ///< Bytes that the host will offer again.
  ll_ns last_sent_at_ = 0;  ///< Of the latest request that had a reply.
  State state_ = State::kClosed;
  bool is_kept_ = false;     ///< It was open before its latest request.
  bool is_resting_ = false;  ///< The host would not count a close as a loss.
  bool offers_http2_ = false;
};

}  // namespace loadline::http
