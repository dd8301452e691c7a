#pragma once

#include <optional>

#include "loadline/sdk/setup.hpp"
#include "loadline/sdk/zipf.hpp"

namespace loadline::kv {

/// Which of keys 0 to count - 1 comes next, in constant time and memory. Lower numbers are hotter.
class Popularity {
 public:
  Popularity(const sdk::Option& option, std::uint64_t count);

  /// `cursor` is the worker's place in a sequential order.
  std::uint64_t draw(sdk::Random& random, std::uint64_t& cursor) const {
    if (zipf_) return zipf_->draw(random);
    if (is_sequential_) return cursor++ % count_;
    if (hot_keys_ == 0) return random.below(count_);
    return random.share() < hot_share_ ? random.below(hot_keys_)
                                       : hot_keys_ + random.below(count_ - hot_keys_);
  }

 private:
  void read_hot_set(const sdk::Option& hot_set);

  std::uint64_t count_;
  std::optional<sdk::Zipf> zipf_;
  bool is_sequential_ = false;
  std::uint64_t hot_keys_ = 0;
  double hot_share_ = 0;
};

/// A number of keys, or a share of `count`.
std::uint64_t read_key_count(const sdk::Option& option, std::uint64_t count);

}  // namespace loadline::kv
