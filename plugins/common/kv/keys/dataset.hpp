#pragma once

#include <array>
#include <optional>

#include "kv/keys/dataset_file.hpp"
#include "kv/keys/key.hpp"
#include "loadline/sdk/setup.hpp"
#include "loadline/sdk/zipf.hpp"

namespace loadline::kv {

/// A dataset file, scaled on the fly: key numbers map to a row and a replica of it, so only the
/// file is in memory. Lower numbers are hotter.
class Dataset {
 public:
  /// Reads the option `dataset`. Its keys can tell `namespaces` times count() ids apart.
  Dataset(const sdk::Option& option, std::uint32_t namespaces);

  [[nodiscard]] std::uint64_t count() const { return file_.rows.size() * scale_; }
  [[nodiscard]] bool has_key_sizes() const { return file_.rows.front().key_size != 0; }
  std::uint64_t draw(sdk::Random& random) const;
  /// Sets the value's size and, if the file has key sizes, the text.
  void describe(std::uint64_t number, std::uint32_t name_space, Key& key) const;

 private:
  [[nodiscard]] bool uses_own_keys() const { return !file_.keys.empty() && scale_ == 1; }
  void number_rows_by_key_size();

  DatasetFile file_;
  std::uint64_t scale_;
  std::optional<sdk::Zipf> tail_;  ///< For CloudSuite's scaling.
  sdk::WeightedChoice rows_by_weight_;
  /// Keys of different sizes differ anyway, so each size has ids of its own, and short keys
  /// suffice.
  std::array<std::uint64_t, kMaxKeySize + 1> rows_of_size_{};
  std::vector<std::uint32_t> place_in_size_;
};

}  // namespace loadline::kv
