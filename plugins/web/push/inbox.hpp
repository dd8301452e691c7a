#pragma once

#include <coroutine>
#include <list>
#include <optional>
#include <set>
#include <utility>

#include "push/push.hpp"

namespace loadline::web {

/// The messages that have come since an operation began, and where it waits for its channels.
class Inbox {
 public:
  /// `channels`, whose messages it keeps, outlive it. Past `most_bytes` it drops the oldest.
  Inbox(const std::set<std::uint32_t>& channels, std::uint64_t most_bytes)
      : channels_(channels), most_bytes_(most_bytes) {}

  void add(std::uint32_t channel, const Push& push) {
    if (!channels_.contains(channel)) return;
    bytes_ += entries_.emplace_back(Entry{channel, push}).size();
    while (bytes_ > most_bytes_ && entries_.size() > 1) {
      has_dropped_unseen_ = has_dropped_unseen_ || !entries_.front().is_seen;
      bytes_ -= entries_.front().size();
      entries_.pop_front();
    }
  }

  /// Comes before a step's calls of `take`.
  void begin_search() { ++search_; }
  /// Takes out the oldest of the channel's messages that `is_wanted`. A search tries each once.
  template <class Wanted>
  std::optional<Push> take(std::uint32_t channel, Wanted is_wanted) {
    auto entry = entries_.end();
    while (entry != entries_.begin() && std::prev(entry)->tried_by != search_) --entry;
    for (; entry != entries_.end(); ++entry) {
      entry->tried_by = search_;
      if (entry->channel != channel) continue;
      entry->is_seen = true;
      if (!is_wanted(entry->push)) continue;
      bytes_ -= entry->size();
      Push push = std::move(entry->push);
      entries_.erase(entry);
      return push;
    }
    return std::nullopt;
  }
  /// Whether a message was dropped before any step had looked at it.
  [[nodiscard]] bool has_dropped_unseen() const { return has_dropped_unseen_; }

  /// `co_await inbox.news()` ends when something may have changed on any of the user's channels.
  auto news() {
    struct Waiting : std::suspend_always {
      void await_suspend(std::coroutine_handle<> waiter) { inbox.waiter_ = waiter; }
      Inbox& inbox;
    };
    return Waiting{{}, *this};
  }
  /// The inbox may be gone afterwards.
  void wake() {
    if (waiter_) std::exchange(waiter_, nullptr).resume();
  }

 private:
  struct Entry {
    std::uint32_t channel;
    Push push;
    std::uint64_t tried_by = 0;  ///< The last search to come by.
    bool is_seen = false;

    [[nodiscard]] std::size_t size() const {
      return sizeof(Entry) + push.data.size() + push.event.size();
    }
  };

  const std::set<std::uint32_t>& channels_;
  std::uint64_t most_bytes_;
  std::list<Entry> entries_;
  std::uint64_t bytes_ = 0;
  std::uint64_t search_ = 0;
  bool has_dropped_unseen_ = false;
  std::coroutine_handle<> waiter_;
};

}  // namespace loadline::web
