#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>

#include "core/base/clock.hpp"

namespace loadline::proxy {

class Session;

/// The one queue. A client has at most one request in it, so it is as bounded as their number.
class WorkQueue {
 public:
  void push(Session& session, Nanos now) {
    std::unique_lock lock(mutex_);
    advance(now);
    waiting_.push_back(&session);
    lock.unlock();
    has_work_.notify_one();
  }

  /// Waits for a request, and tells when it was taken. Null once the queue is closed.
  Session* pop(Nanos& now) {
    std::unique_lock lock(mutex_);
    has_work_.wait(lock, [&] { return is_closed_ || !waiting_.empty(); });
    if (is_closed_) return nullptr;
    advance(now = read_clock());
    Session* session = waiting_.front();
    waiting_.pop_front();
    return session;
  }

  void close() {
    const std::scoped_lock lock(mutex_);
    is_closed_ = true;
    has_work_.notify_all();
  }

  /// The queue's length, integrated over the seconds so far.
  double area() {
    const std::scoped_lock lock(mutex_);
    advance(read_clock());
    return area_;
  }

 private:
  void advance(Nanos now) {
    if (now <= changed_at_) return;
    area_ += static_cast<double>(waiting_.size()) * to_seconds(now - changed_at_);
    changed_at_ = now;
  }

  std::mutex mutex_;
  std::condition_variable has_work_;
  std::deque<Session*> waiting_;
  bool is_closed_ = false;
  Nanos changed_at_ = 0;
  double area_ = 0;
};

}  // namespace loadline::proxy
