#pragma once

#include <functional>
#include <memory>

#include "net/channel.hpp"
#include "worker_state.hpp"

namespace loadline::video {

/// What the downloads of one viewing share.
struct Access {
  Route route;
  Link link;
  ViewerClock clock;
  std::uint64_t viewing = 0;
};

/// One of a viewer's connections. It makes a fetch at the pace of the link, and checks the reply.
class Download final : Channel::Listener {
 public:
  /// `error` is null for success. The download is free again by then.
  using OnDone = std::function<void(Download& download, const char* error)>;

  /// The references outlive it.
  Download(WorkerState& worker_state, Access& access, OnDone on_done);

  /// Connects before the viewing's first fetch.
  void connect();
  void start(const Fetch& fetch, sdk::Operation operation);
  /// Drops what it is doing, without a word. Returns the operation, which may be empty.
  sdk::Operation hang_up(bool broken);
  /// Drops an open-ended reply that is not being read.
  void close_stream();

  [[nodiscard]] const Fetch& fetch() const { return fetch_; }
  /// Valid from start until the owner takes it.
  sdk::Operation& operation() { return operation_; }
  /// Of the last fetch's body.
  [[nodiscard]] std::uint64_t bytes_received() const;

 private:
  enum class State : std::uint8_t {
    kIdle,
    kAwaitingReply,
    kCrossing,  ///< The reply's first bytes wait out the link's delay.
    kReading,
    kCarrying,  ///< The link is busy with what was read.
    kEnding     ///< The same, for the last bytes.
  };

  void on_head(const ReplyHead& head) override;
  void on_bytes(std::uint64_t read, std::uint64_t body, bool is_last) override;
  void on_broken(const char* cause, bool was_stale) override;

  Channel& channel();
  void send();
  void read_on();
  void allow(std::uint64_t bytes);
  void begin_reply();
  void carry(ll_ns since);
  void on_time();
  void fail(const char* cause);
  [[nodiscard]] bool has_all() const;

  WorkerState& worker_state_;
  Access& access_;
  OnDone on_done_;
  sdk::Timer timer_;
  std::unique_ptr<Channel> plain_;  ///< Each is made when first needed.
  std::unique_ptr<Channel> secure_;
  Channel* channel_ = nullptr;  ///< Null until this viewing has given it a route.

  Fetch fetch_;
  sdk::Operation operation_;
  State state_ = State::kIdle;
  std::optional<std::uint64_t> body_size_;
  std::uint64_t reply_first_ = 0;  ///< Where in its file the reply starts.
  std::uint64_t body_read_ = 0;
  std::uint64_t allowance_ = 0;
  std::uint64_t uncarried_ = 0;  ///< Read, and not yet given to the link.
  ll_ns reading_since_ = 0;
  bool has_head_ = false;
  bool reply_is_open_ = false;
  bool may_retry_ = false;
  bool has_connected_ = false;  ///< And has not hung up since.
};

}  // namespace loadline::video
