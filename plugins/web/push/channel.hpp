#pragma once

#include "http/reply_reader.hpp"
#include "net/browser.hpp"
#include "push/event_stream.hpp"
#include "push/websocket.hpp"
#include "script/step.hpp"

namespace loadline::web {

class Session;

/// One user's WebSocket, or stream of server-sent events. It is HTTP/1.1 on a connection of its
/// own. No call gives news: that comes later, through the session's Channels.
class Channel {
 public:
  enum class State : std::uint8_t { kClosed, kOpening, kOpen, kReconnecting, kClosing };

  /// The session outlives it.
  Channel(Session& session, ChannelId id);

  /// Closes it if need be, and sends the exchange's request. `step` outlives it.
  void open(const OpenChannel& step, const Exchange& composed, sdk::Operation operation);
  /// These two are for a WebSocket that is open.
  void send(std::string_view message, bool is_binary, sdk::Operation operation);
  void ping(sdk::Operation operation);
  /// A WebSocket then waits for the server's own close. Anything else is closed at once.
  void begin_closing(sdk::Operation operation);
  /// At once, and forgets any failure.
  void close();

  [[nodiscard]] State state() const { return state_; }
  [[nodiscard]] bool awaits_pong() const { return awaits_pong_; }
  /// Why it has ended, unless the user closed it.
  [[nodiscard]] const http::Failure& failure() const { return failure_; }
  /// The reply that refused to open it, or null.
  [[nodiscard]] const http::Reply* refusal() const {
    return state_ == State::kClosed && stream_ && stream_->reply.has_head() ? &stream_->reply
                                                                            : nullptr;
  }
  /// Whether it has been lost since the last call, while it was meant to stay open.
  bool take_loss() { return std::exchange(is_lost_, false); }

  // For its connection.
  void on_open(const ll_opening& opening);
  std::size_t on_data(std::string_view bytes);
  void on_drained() { end(parting_, true); }
  void on_close(const char* cause);

 private:
  /// The HTTP side, which a WebSocket needs only until it is open.
  struct Stream {
    http::Request request;  ///< With no Cookie header.
    std::string body;
    OwnHeaders own;
    int redirects = 0;  ///< In a row.
    http::Reply reply;
    http::ReplyReader reader;
  };

  void send_request(sdk::Operation operation);
  void send_frame(WebSocket::Frame frame, std::string_view data, sdk::Operation operation);
  /// These two give how many bytes they used.
  std::size_t take_upgrade(std::string_view bytes);
  std::size_t take_events(std::string_view bytes);
  void take_frames(std::string_view bytes);
  void follow_redirect();
  /// Takes its cookies, and counts it.
  void note_head(std::string_view head);
  /// These two give whether the connection is still the same afterwards.
  bool become_open();
  bool deliver(const std::vector<Push>& pushes);
  void take_message(const Push& message);
  /// The stream of events is over, and a browser would ask for it again.
  void follow_end_of_events();
  void on_timer();
  /// It has ended, though the user did not close it. `is_loss`: it should have stayed open.
  void end(http::Failure failure, bool is_loss);
  /// Ends a WebSocket soon, for the server's close or its fault.
  void part(http::Failure failure);
  void disconnect();
  void count(sdk::CounterId counter, std::uint64_t amount = 1) const;

  Session& session_;
  ChannelId id_;
  const OpenChannel* step_ = nullptr;
  sdk::Connection<Channel> connection_;
  sdk::Timer timer_;  ///< For reconnecting: first the pause, and then the time limit.
  std::unique_ptr<Stream> stream_;
  std::optional<WebSocket> websocket_;
  std::unique_ptr<EventStreamReader> events_;
  http::Failure failure_;
  http::Failure parting_;  ///< What it will end with once its close frame has left.
  ll_ns due_ = 0;          ///< Of its request.
  ll_ns opened_at_ = 0;
  std::uint32_t connections_ = 0;  ///< Tells a callback that the one it serves is gone.
  std::uint32_t pings_ = 0;
  State state_ = State::kClosed;
  bool is_connecting_ = false;  ///< A request is out, and no head has come.
  bool awaits_pong_ = false;
  bool is_lost_ = false;
};

}  // namespace loadline::web
