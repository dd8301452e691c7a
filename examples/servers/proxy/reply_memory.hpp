#pragma once

#include <atomic>
#include <mutex>

#include "core/base/clock.hpp"

namespace loadline::proxy {

/// Bounds the memory of large replies. A worker that finds none left waits, and meanwhile the rest
/// of its reply stays with the server.
class ReplyMemory {
 public:
  static constexpr std::size_t kMostInWorkers = std::size_t{32} << 20U;
  static constexpr std::size_t kMostUnread = std::size_t{64} << 20U;

  /// One worker's part, for one request.
  struct Claim {
    std::size_t bytes = 0;
    Nanos waited = 0;  ///< Which is not the servers' time.
  };

  /// Gives false if the worker has to wait, and to ask again.
  bool take(Claim& claim, std::size_t bytes) {
    const std::scoped_lock lock(mutex_);
    if (has_too_much_unread()) return false;
    if (in_workers_ + bytes > kMostInWorkers) {
      // One claim at a time may pass the limit, or workers with half a reply each would wait
      // forever.
      if (exempt_ != nullptr && exempt_ != &claim) return false;
      exempt_ = &claim;
    }
    in_workers_ += bytes;
    claim.bytes += bytes;
    return true;
  }

  void release(Claim& claim) {
    const std::scoped_lock lock(mutex_);
    in_workers_ -= claim.bytes;
    if (exempt_ == &claim) exempt_ = nullptr;
    claim = {};
  }

  /// For bytes that wait for a client to read them.
  void change_unread(std::size_t from, std::size_t to) {
    if (from != to) unread_ += to - from;
  }
  [[nodiscard]] bool has_too_much_unread() const { return unread_ > kMostUnread; }

 private:
  std::mutex mutex_;
  std::size_t in_workers_ = 0;
  std::atomic<std::size_t> unread_ = 0;
  const Claim* exempt_ = nullptr;
};

}  // namespace loadline::proxy
