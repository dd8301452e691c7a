#pragma once

#include "http/figures.hpp"
#include "http/reply.hpp"
#include "http/request.hpp"

namespace loadline::http {

class Engine;

/// One request and its reply at a time. Its owner fills in the request and derives from it to hear
/// news. An engine calls the functions, which also record the client's figures.
class Exchange {
 public:
  explicit Exchange(Engine& engine) : engine_(engine) {}
  Exchange(const Exchange&) = delete;
  Exchange& operator=(const Exchange&) = delete;
  virtual ~Exchange() = default;

  // Set by the owner.
  Request request;
  std::uint64_t body_to_keep = 0;
  /// If this is set, the exchange is paced: it gets news of every read, and more is read only as
  /// Client::allow says. It must not use HTTP/2.
  std::uint64_t first_allowance = LL_NO_LIMIT;

  // What has become of it.
  Reply reply;
  Failure failure;
  std::uint64_t bytes_read = 0;  ///< As an allowance counts them.
  std::uint32_t resends = 0;     ///< After a kept connection had ended.
  std::uint32_t refusals = 0;    ///< Times that it went again, as the server had not taken it.
  std::uint32_t connects = 0;    ///< Connections that were opened for it.
  bool is_running = false;
  bool had_excess = false;  ///< More followed the reply's end. libcurl does not tell.

  [[nodiscard]] bool is_paced() const { return first_allowance != LL_NO_LIMIT; }

  /// Of a streamed body, only what its last attempt has handed to the connection.
  [[nodiscard]] std::uint64_t body_bytes_sent() const {
    return request.is_streamed() ? body_taken_ : request.body.value_or("").size();
  }

  void begin(sdk::Operation operation);
  // These four are for a streamed body.
  void rewind_body() { body_taken_ = 0; }
  [[nodiscard]] bool has_body_left() const {
    return request.is_streamed() && body_taken_ < request.body_size();
  }
  /// Puts its next bytes into `out`, and gives how many. Nothing if a file has failed, which ends
  /// the trial.
  std::optional<std::size_t> take_body(std::span<char> out);
  /// The reply has come early, and does not refuse the rest.
  [[nodiscard]] bool is_to_finish_body() const { return has_body_left() && reply.status < 300; }
  void note_opening(const ll_opening& opening, bool is_tls);
  void note_first_byte(ll_ns sent_at);
  void note_head();
  /// Whether it may go out again, after its kept connection has ended.
  [[nodiscard]] bool may_resend() const {
    return bytes_read == 0 && resends == 0 && request.is_idempotent();
  }
  /// The same, and if so, that is counted.
  bool take_resend();
  /// The same, after HTTP/2 has said that the server did not act on it. `has_served_others`: the
  /// server only ended a connection that had done its share.
  bool take_refusal(bool has_served_others);
  void report_progress() {
    if (is_paced()) on_news();
  }
  /// `failure` is set by now, if it has one.
  void end();

 private:
  /// It has ended, or it is paced and has read more.
  virtual void on_news() = 0;

  Engine& engine_;
  sdk::Operation operation_;
  std::uint64_t body_taken_ = 0;
  ll_ns sent_at_ = 0;
  ll_ns first_byte_at_ = 0;
  std::uint32_t unexplained_refusals_ = 0;
};

}  // namespace loadline::http
