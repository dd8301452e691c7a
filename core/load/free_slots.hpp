#pragma once

#include <algorithm>
#include <bit>
#include <utility>
#include <vector>

#include "core/load/activity.hpp"

namespace loadline {

/// The slots that no activity holds, in the order in which to use them.
class FreeSlots {
 public:
  struct Entry {
    Nanos time;  ///< Open loop: when it ideally came free. Closed loop: when it is next due.
    Activity* activity;
    bool operator<(const Entry& other) const { return time > other.time; }
  };

  /// Only times that can overtake each other need kByTime, which costs a heap.
  enum class Order : bool { kAsPushed, kByTime };

  explicit FreeSlots(Order order) : order_(order) {}

  [[nodiscard]] bool empty() const { return size_ == 0; }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] const Entry& top() const { return entries_[first_]; }

  /// Makes room for so many in all.
  void reserve(std::size_t capacity) {
    if (capacity <= entries_.size()) return;
    unwrap();
    entries_.resize(std::bit_ceil(capacity));
    mask_ = entries_.size() - 1;
  }

  /// From here on, times may overtake each other.
  void order_by_time() {
    if (std::exchange(order_, Order::kByTime) == Order::kByTime) return;
    unwrap();
    std::make_heap(entries_.data(), entries_.data() + size_);
  }

  void push(Entry entry) {
    entries_[(first_ + size_++) & mask_] = entry;
    if (order_ == Order::kByTime) std::push_heap(entries_.data(), entries_.data() + size_);
  }

  void pop() {
    if (order_ == Order::kByTime) {
      std::pop_heap(entries_.data(), entries_.data() + size_);
    } else {
      first_ = (first_ + 1) & mask_;
    }
    --size_;
  }

 private:
  void unwrap() {
    std::rotate(entries_.data(), entries_.data() + std::exchange(first_, 0),
                entries_.data() + entries_.size());
  }

  std::vector<Entry> entries_;  ///< A ring, or a heap that starts at zero.
  std::size_t mask_ = 0;
  Order order_;
  std::size_t first_ = 0;
  std::size_t size_ = 0;
};

}  // namespace loadline
