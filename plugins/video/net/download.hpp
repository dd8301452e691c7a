#pragma once

#include <functional>
#include <memory>

#include "http/client.hpp"
#include "worker_state.hpp"

namespace loadline::video {

/// What the downloads of one viewing share.
struct Access {
  http::Route route;  ///< Its user is the viewing.
  Link link;
  ViewerClock clock;
};

/// One of a viewer's connections. It makes a fetch at the pace of the link, and checks the reply.
class Download final : http::Exchange {
 public:
  /// The download is free again by then.
  using OnDone = std::function<void(Download& download, const http::Failure& failure)>;

  /// The references outlive it.
  Download(WorkerState& worker_state, Access& access, OnDone on_done);

  /// Connects before the viewing's first fetch.
  void connect();
  void start(const Fetch& fetch, sdk::Operation operation);
  /// Drops what it is doing, without a word. Returns the operation, which may be empty.
  sdk::Operation hang_up(bool broken);
  /// Drops an open-ended reply that is not being read.
  void close_stream();
  /// Frees the texts of a fetch that has ended. A stream's viewer is idle most of the time.
  void shrink();

  [[nodiscard]] const Fetch& fetch() const { return fetch_; }
  /// Valid from start until the owner takes it.
  sdk::Operation& operation() { return operation_; }
  /// Of the last fetch's body.
  [[nodiscard]] std::uint64_t bytes_received() const;
  /// These two are for a stream's fetch. The URL is the last after any redirects.
  [[nodiscard]] const std::string& url() const { return url_; }
  std::string take_body() { return std::exchange(body_, {}); }

 private:
  enum class State : std::uint8_t {
    kIdle,
    kAwaitingReply,
    kCrossing,  ///< The reply's first bytes wait out the link's delay.
    kReading,
    kCarrying,  ///< The link is busy with what was read.
    kEnding,    ///< The same, for the last bytes.
    kRefusing   ///< Its URL is on none of the servers.
  };

  void on_news() override;
  bool take_head();
  void take_bytes();
  void take_break();

  void take_route(const http::Origin& origin);
  /// Asks for the fetch, or for what is left of it.
  void send(const Fetch& part);
  void follow_redirect();
  void read_on();
  void allow(std::uint64_t bytes);
  void begin_reply();
  void carry(ll_ns since);
  void on_time();
  void finish();
  void fail(http::Failure why);
  /// Whether the reply has given all that it will for this fetch.
  [[nodiscard]] bool has_all() const;
  [[nodiscard]] std::optional<Fetch> rest() const;

  WorkerState& worker_state_;
  Access& access_;
  OnDone on_done_;
  sdk::Timer timer_;
  std::unique_ptr<http::Client> client_;
  const http::Origin* origin_ = nullptr;  ///< The client's; null until it has a route.
  /// For other servers that a stream's links lead to. Their connections stay open.
  std::vector<std::pair<const http::Origin*, std::unique_ptr<http::Client>>> other_clients_;
  std::string url_;
  std::string body_;  ///< Of a document.
  std::uint32_t redirects_ = 0;
  bool is_redirect_ = false;

  Fetch fetch_;
  Fetch asked_;                  ///< In the latest request.
  std::unique_ptr<Fetch> rest_;  ///< As in ReplyCheck. It is rare, so it takes no room here.
  sdk::Operation operation_;
  State state_ = State::kIdle;
  std::optional<std::uint64_t> body_size_;
  std::uint64_t earlier_bytes_ = 0;  ///< Of the fetch, in replies before this one.
  std::uint64_t seen_ = 0;           ///< Of bytes_read.
  std::uint64_t allowance_ = 0;
  std::uint64_t uncarried_ = 0;  ///< Read, and not yet given to the link.
  ll_ns reading_since_ = 0;
  bool has_head_ = false;
  bool reply_is_open_ = false;
  bool may_retry_ = false;
  bool has_connected_ = false;  ///< And has not hung up since.
};

}  // namespace loadline::video
