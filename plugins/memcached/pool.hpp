#pragma once

#include <deque>
#include <vector>

namespace loadline::memcached {

/// Objects that are reused as they were left, so that their buffers are allocated once.
template <class Object>
class Pool {
 public:
  Object& take() {
    if (free_.empty()) return all_.emplace_back();
    Object& object = *free_.back();
    free_.pop_back();
    return object;
  }
  void give_back(Object& object) { free_.push_back(&object); }

 private:
  std::deque<Object> all_;
  std::vector<Object*> free_;
};

}  // namespace loadline::memcached
