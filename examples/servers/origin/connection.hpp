#pragma once

#include "examples/servers/common/listener.hpp"
#include "examples/servers/origin/http.hpp"
#include "examples/servers/origin/store.hpp"

namespace loadline::origin {

/// One client. It serves requests in turn.
class Connection final : EventLoop::Handler {
 public:
  struct Shared {
    const Settings& settings;
    EventLoop& loop;
    Store& store;
    std::function<void(std::uint64_t connection)> remove;
  };

  Connection(const Shared& shared, Descriptor socket, std::uint64_t number);

  // These may destroy it.
  void begin_reply(const Opening& opening);
  void on_read(bool is_in_memory);
  void close();

  /// When it should be closed, for want of progress.
  [[nodiscard]] Nanos deadline() const { return deadline_; }

 private:
  enum class State : std::uint8_t { kReading, kWaiting, kSending, kDraining };

  void on_ready(std::uint32_t epoll_events) override;
  void receive();
  void take_next_request();
  void send_some();
  /// Sends what is left of the head, then `ready` bytes of the body. Returns as its last call did.
  ssize_t send_head_and(std::uint64_t ready);
  void end_reply();
  void enter(State state);

  const Shared& shared_;
  Descriptor socket_;
  servers::Interest interest_;
  State state_ = State::kReading;
  Nanos deadline_ = 0;
  std::string input_;
  Request request_;
  std::string head_;  ///< What is unsent of it.
  Want body_;
  std::uint64_t granted_ = 0;  ///< Bytes that may go without asking the store.
};

}  // namespace loadline::origin
