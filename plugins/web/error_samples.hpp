#pragma once

#include <map>
#include <mutex>
#include <string>

namespace loadline::web {

/// Each fault with the start of the first reply that had it. The report groups errors by their
/// text, so all workers must have the same one. Only a failure comes here.
class ErrorSamples {
 public:
  template <class Sample>
  std::string with_sample(const std::string& fault, Sample sample) const {
    constexpr std::size_t kMostKept = 256;
    const std::scoped_lock lock(mutex_);
    if (!texts_.contains(fault) && texts_.size() < kMostKept)
      texts_[fault] = fault + ". The first such reply: " + sample();
    const auto found = texts_.find(fault);
    return found != texts_.end() ? found->second : fault;
  }
  /// While no worker runs.
  void clear() { texts_.clear(); }

 private:
  mutable std::mutex mutex_;
  mutable std::map<std::string, std::string> texts_;
};

}  // namespace loadline::web
