#pragma once

#include <deque>
#include <mutex>

#include "examples/servers/common/mailbox.hpp"
#include "examples/servers/proxy/waiter.hpp"

namespace loadline::proxy {

class Session;

/// The one queue. A client has at most one request in it, so it is as bounded as their number.
class WorkQueue {
 public:
  /// A worker with nothing to do, and the way to its thread.
  struct IdleWorker {
    servers::Mailbox<Waiter*>* mailbox = nullptr;
    Waiter* waiter = nullptr;
  };

  void push(Session& session, Nanos now) {
    std::unique_lock lock(mutex_);
    advance(now);
    waiting_.push_back(&session);
    if (idle_.empty()) return;
    const IdleWorker worker = idle_.front();
    idle_.pop_front();
    lock.unlock();
    worker.mailbox->post(worker.waiter);
  }

  /// Gives the oldest request, and tells when it was taken. If there is none, it gives null, and a
  /// later push wakes the worker.
  Session* pop(IdleWorker worker, Nanos& now) {
    const std::scoped_lock lock(mutex_);
    if (waiting_.empty()) {
      idle_.push_back(worker);
      return nullptr;
    }
    advance(now = read_clock());
    Session* session = waiting_.front();
    waiting_.pop_front();
    return session;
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
  std::deque<Session*> waiting_;
  std::deque<IdleWorker> idle_;
  Nanos changed_at_ = 0;
  double area_ = 0;
};

}  // namespace loadline::proxy
