#pragma once

#include <atomic>
#include <condition_variable>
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

  void take(Claim& claim, std::size_t bytes) {
    const Nanos start = read_clock();
    std::unique_lock lock(mutex_);
    const auto fits = [&] { return in_workers_ + bytes <= kMostInWorkers; };
    // One claim at a time may pass the limit, or workers with half a reply each would wait forever.
    has_room_.wait(lock, [&] {
      return is_closed_ ||
             (!has_too_much_unread() && (fits() || exempt_ == nullptr || exempt_ == &claim));
    });
    if (!fits()) exempt_ = &claim;
    in_workers_ += bytes;
    claim.bytes += bytes;
    claim.waited += read_clock() - start;
  }

  void release(Claim& claim) {
    const std::scoped_lock lock(mutex_);
    in_workers_ -= claim.bytes;
    if (exempt_ == &claim) exempt_ = nullptr;
    claim = {};
    has_room_.notify_all();
  }

  /// For bytes that wait for a client to read them.
  void change_unread(std::size_t from, std::size_t to) {
    if (from == to) return;
    const std::scoped_lock lock(mutex_);
    const bool was_over = has_too_much_unread();
    unread_ += to - from;
    if (was_over && !has_too_much_unread()) has_room_.notify_all();
  }
  [[nodiscard]] bool has_too_much_unread() const { return unread_ > kMostUnread; }

  /// From now on nobody waits.
  void close() {
    const std::scoped_lock lock(mutex_);
    is_closed_ = true;
    has_room_.notify_all();
  }

 private:
  std::mutex mutex_;
  std::condition_variable has_room_;
  std::size_t in_workers_ = 0;
  std::atomic<std::size_t> unread_ = 0;
  const Claim* exempt_ = nullptr;
  bool is_closed_ = false;
};

}  // namespace loadline::proxy
