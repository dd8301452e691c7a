#pragma once

#include <sys/eventfd.h>

#include <functional>
#include <mutex>
#include <utility>
#include <vector>

#include "core/io/event_loop.hpp"

namespace loadline::servers {

/// Carries items from any thread to a loop's.
template <class Item>
class Mailbox final : EventLoop::Handler {
 public:
  Mailbox(EventLoop& loop, std::function<void(Item&)> on_item) : on_item_(std::move(on_item)) {
    loop.watch(bell_.get(), EPOLLIN, *this);
  }

  void post(Item item) {
    std::unique_lock lock(mutex_);
    items_.push_back(std::move(item));
    const bool is_first = items_.size() == 1;
    lock.unlock();
    if (is_first) eventfd_write(bell_.get(), 1);
  }

 private:
  void on_ready(std::uint32_t /*epoll_events*/) override {
    eventfd_t rings = 0;
    eventfd_read(bell_.get(), &rings);
    std::unique_lock lock(mutex_);
    std::vector<Item> items = std::exchange(items_, {});
    lock.unlock();
    for (Item& item : items) on_item_(item);
  }

  Descriptor bell_{eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC)};
  std::function<void(Item&)> on_item_;
  std::mutex mutex_;
  std::vector<Item> items_;
};

}  // namespace loadline::servers
