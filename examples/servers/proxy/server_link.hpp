#pragma once

#include <atomic>

#include "core/io/address.hpp"
#include "examples/servers/proxy/reply.hpp"
#include "examples/servers/proxy/reply_memory.hpp"
#include "examples/servers/proxy/waiter.hpp"
#include "loadline/sdk/task.hpp"

namespace loadline::proxy {

/// Shared by all workers, so that a silent server holds up one of them at a time and not all.
class ServerHealth {
 public:
  /// Whether to try the server. While it is silent, one caller in a while gets to.
  bool admits(Nanos now, Nanos deadline);
  void note_silence(Nanos now) { next_try_ = now + kPause; }
  void note_life() {
    if (next_try_.load(std::memory_order_relaxed) != 0) next_try_ = 0;
  }

 private:
  static constexpr Nanos kPause = 100 * kMillisecond;
  std::atomic<Nanos> next_try_ = 0;  ///< Zero while it answers.
};

/// One worker's connection to one server. Its calls wait until the deadline, and a moment more.
class ServerLink final : EventLoop::Handler {
 public:
  static constexpr std::size_t kLargestReply = std::size_t{32} << 20U;
  /// For a larger one it adds to the worker's claim.
  static constexpr std::size_t kSmallReply = std::size_t{64} << 10U;

  ServerLink(EventLoop& loop, const Server& server, ServerHealth& health, ReplyMemory& memory,
             ReplyMemory::Claim& claim)
      : loop_(loop), server_(server), health_(health), memory_(memory), claim_(claim) {}

  sdk::Task<> send(Verb verb, std::string_view bytes, Nanos now, Nanos deadline);
  /// Gives kDone, kRefused or kError. Any fault has become a SERVER_ERROR line.
  sdk::Task<ReplyReader::State> receive();
  /// Frees what it has added to the claim.
  void discard_reply();

  // Of that reply, until the next send.
  [[nodiscard]] std::string_view values() const { return reply().substr(0, reader_.last_line()); }
  [[nodiscard]] std::string_view last_line() const {
    return has_failed_ ? failure_ : reply().substr(reader_.last_line());
  }
  [[nodiscard]] std::size_t hits() const { return reader_.hits(); }

 private:
  [[nodiscard]] std::string_view reply() const { return {buffer_.data(), filled_}; }
  void on_ready(std::uint32_t epoll_events) override;
  sdk::Task<> connect();
  sdk::Task<> grow_buffer();
  /// Waits for one of the events, and fails if none comes in time.
  sdk::Task<> await(std::uint32_t epoll_events);
  /// After a call that did not finish the job, and returned `result`. Fails if there is no hope.
  void check_progress(ssize_t result);
  void fail(std::string_view cause);
  void fail_for_silence();
  void close();

  EventLoop& loop_;
  const Server& server_;
  ServerHealth& health_;
  ReplyMemory& memory_;
  ReplyMemory::Claim& claim_;
  Waiter waiter_{loop_};
  Descriptor socket_;
  std::uint32_t events_ = 0;  ///< Those that the socket has reported, and that may still hold.
  Verb verb_ = Verb::kGet;
  Nanos deadline_ = 0;
  ReplyReader reader_;
  std::vector<char> buffer_;
  std::size_t filled_ = 0;
  bool has_failed_ = false;
  std::string failure_;
};

}  // namespace loadline::proxy
