#include "core/io/timer_queue.hpp"

#include <utility>

namespace loadline {

void Timer::set(Nanos time) {
  if (position_ == kNotQueued) {
    position_ = queue_.heap_.size();
    queue_.heap_.emplace_back();
  }
  queue_.settle(position_, {time, this});
}

void Timer::cancel() {
  if (position_ == kNotQueued) return;
  const std::size_t vacant = std::exchange(position_, kNotQueued);
  const TimerQueue::Entry last = queue_.heap_.back();
  queue_.heap_.pop_back();
  if (last.timer != this) queue_.settle(vacant, last);
}

void TimerQueue::fire_next() {
  Timer& timer = *heap_.front().timer;
  timer.cancel();
  timer.callback_(timer.user_);
}

void TimerQueue::settle(std::size_t position, Entry entry) {
  const auto fill_from = [&](std::size_t other) {
    heap_[position] = heap_[other];
    heap_[position].timer->position_ = position;
    position = other;
  };
  while (position > 0 && entry.time < heap_[(position - 1) / 2].time) fill_from((position - 1) / 2);
  for (std::size_t child = 0; (child = 2 * position + 1) < heap_.size();) {
    if (child + 1 < heap_.size() && heap_[child + 1].time < heap_[child].time) ++child;
    if (entry.time <= heap_[child].time) break;
    fill_from(child);
  }
  heap_[position] = entry;
  entry.timer->position_ = position;
}

}  // namespace loadline
