#pragma once

#include <nghttp2/nghttp2.h>

#include <memory>
#include <optional>
#include <vector>

#include "http/exchange.hpp"

namespace loadline::http {

/// The client's side of one HTTP/2 connection, by nghttp2. It does no I/O, and gives no news: its
/// owner takes the exchanges that have ended.
class Http2Session {
 public:
  explicit Http2Session(bool is_tls);
  Http2Session(const Http2Session&) = delete;
  Http2Session& operator=(const Http2Session&) = delete;
  ~Http2Session() = default;

  [[nodiscard]] bool takes_streams() const;
  [[nodiscard]] bool is_empty() const { return streams_.empty(); }
  [[nodiscard]] bool is_over() const { return is_empty() && !takes_streams(); }
  [[nodiscard]] bool is_broken() const { return end_ != Fault::kNone; }
  /// The server has said goodbye, and has accepted some streams before.
  [[nodiscard]] bool has_served_its_share() const { return has_served_its_share_; }

  /// `last_write`, here and below, is when the connection last sent anything.
  void submit(Exchange& exchange, ll_ns last_write);
  /// Gives whether it was here.
  bool cancel(const Exchange& exchange);
  void take(std::string_view bytes, ll_ns last_write);
  void take_close() { end_all(Fault::kClosed); }
  /// Of streamed bodies it gives only a piece, until it hears that the connection has drained.
  void append_output(std::string& out);
  [[nodiscard]] bool awaits_drain() const { return room_ < kBodyPiece; }
  void note_drained(ll_ns last_write) {
    note_write(last_write);
    room_ = kBodyPiece;
  }

  struct Ended {
    Exchange* exchange;
    Fault fault;
  };
  std::optional<Ended> take_ended();

 private:
  struct Stream {
    std::int32_t id = 0;
    Exchange* exchange = nullptr;
    ll_ns sent_at = 0;  ///< Zero while its last frame awaits the next write.
    std::size_t body_sent = 0;
    int status = 0;
    bool has_reply = false;  ///< All of it.
    std::optional<Fault> end{};
  };

  static const nghttp2_session_callbacks* callbacks();
  /// Null if it has ended or was cancelled.
  static Stream* running(void* self, std::int32_t id);
  void note_write(ll_ns last_write);
  ssize_t give_body(Stream& stream, std::span<char> out, std::uint32_t& flags);
  void on_header(Stream& stream, std::string_view name, std::string_view value);
  void on_frame(const nghttp2_frame& frame);
  void fail(Stream& stream, Fault fault);
  void end_all(Fault fault);
  void give_up() { end_all(has_heard_server_ ? Fault::kBadFrames : Fault::kNoHttp2); }

  std::vector<Stream> streams_;
  std::vector<nghttp2_nv> fields_;  ///< Scratch.
  ll_ns last_write_ = 0;
  std::size_t room_ = kBodyPiece;  ///< For bytes of streamed bodies.
  Fault end_ = Fault::kNone;
  bool is_tls_;
  bool has_heard_server_ = false;
  bool has_served_its_share_ = false;
  std::unique_ptr<nghttp2_session, void (*)(nghttp2_session*)> session_{nullptr,
                                                                        nghttp2_session_del};
};

}  // namespace loadline::http
