#pragma once

#include <optional>

#include "kv/keys/dataset.hpp"
#include "kv/keys/popularity.hpp"

namespace loadline::kv {

/// The limit from `max_value_size`, or `fallback`.
std::uint32_t read_max_value_size(const sdk::Option& options,
                                  double fallback = kDefaultMaxValueSize);

/// Keys 0 to count - 1, from distributions or a dataset. Text and sizes follow from a key's number
/// alone, whatever the seed, so data that one run prepared serves another.
class Keyspace {
 public:
  /// Reads `keys`, `value_size` and `dataset`.
  Keyspace(const sdk::Option& options, bool has_counters);

  [[nodiscard]] std::uint64_t count() const { return count_; }
  [[nodiscard]] bool has_dataset() const { return dataset_.has_value(); }
  std::uint64_t draw(sdk::Random& random, std::uint64_t& cursor) const {
    if (dataset_) return dataset_->draw(random);
    return popularity_ ? popularity_->draw(random, cursor) : 0;
  }
  /// Each key has a twin of the same size that holds a number, for incr and decr.
  void describe(std::uint64_t number, bool is_counter, Key& key) const;
  /// Of key and value together, from a sample of the first `keys`.
  [[nodiscard]] double mean_item_size(std::uint64_t keys) const;

 private:
  /// Whole bytes from a distribution, within limits.
  struct Sizes {
    Sizes() = default;
    Sizes(const sdk::Option& option, double low, double high);
    std::uint32_t at(double share, bool& clamped) const;

    sdk::Distribution distribution;
    double least = 0;
    double most = 0;
    bool is_constant = false;
  };

  void read_key_sizes(const sdk::Option& option, std::uint64_t distinct_keys);
  void read_value_sizes(const sdk::Option& options);

  std::optional<Dataset> dataset_;  ///< Either this or `popularity_` is set.
  std::optional<Popularity> popularity_;
  std::uint64_t count_ = 0;
  Sizes key_sizes_;
  Sizes value_sizes_;
  std::uint32_t max_value_size_ = 0;
};

}  // namespace loadline::kv
