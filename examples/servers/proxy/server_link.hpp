#pragma once

#include <atomic>
#include <stop_token>

#include "core/io/address.hpp"
#include "examples/servers/proxy/reply.hpp"
#include "examples/servers/proxy/reply_memory.hpp"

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

/// One worker's connection to one server. Its calls block until the deadline, and a moment more.
class ServerLink {
 public:
  static constexpr std::size_t kLargestReply = std::size_t{32} << 20U;
  /// For a larger one it adds to the worker's claim.
  static constexpr std::size_t kSmallReply = std::size_t{64} << 10U;

  ServerLink(const Server& server, ServerHealth& health, ReplyMemory& memory,
             ReplyMemory::Claim& claim, std::stop_token stop)
      : server_(server), health_(health), memory_(memory), claim_(claim), stop_(std::move(stop)) {}

  void send(Verb verb, std::string_view bytes, Nanos now, Nanos deadline);
  /// Gives kDone, kRefused or kError. Any fault has become a SERVER_ERROR line.
  ReplyReader::State receive();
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
  void connect();
  void grow_buffer();
  /// After a call that did not finish the job, and returned `result`. Fails if there is no hope.
  void check_progress(ssize_t result);
  void fail(std::string_view cause);
  void fail_for_silence();

  const Server& server_;
  ServerHealth& health_;
  ReplyMemory& memory_;
  ReplyMemory::Claim& claim_;
  std::stop_token stop_;
  Descriptor socket_;
  Verb verb_ = Verb::kGet;
  Nanos deadline_ = 0;
  Nanos last_used_ = 0;
  ReplyReader reader_;
  std::vector<char> buffer_;
  std::size_t filled_ = 0;
  bool has_failed_ = false;
  std::string failure_;
};

}  // namespace loadline::proxy
