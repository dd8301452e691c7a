#include "kv/keys/dataset.hpp"

namespace loadline::kv {
namespace {

constexpr double kCloudSuiteExponent = 0.915;

DatasetFile read_file(const sdk::Option& file) {
  try {
    return DatasetFile::read(file.path());
  } catch (const sdk::BadInput& error) {
    file.reject(error.what());
  }
}

}  // namespace

Dataset::Dataset(const sdk::Option& option, std::uint32_t namespaces)
    : file_(read_file(option.require("file"))),
      scale_(option["scale"].integer(1, 1'000'000'000'000 / file_.rows.size())) {
  if (!file_.warning.empty()) option["file"].warn(file_.warning);
  if (option["scaling"].choice({"replicate", "cloudsuite"}) == 1) {
    tail_.emplace(count(), kCloudSuiteExponent);
  }
  std::vector<double> weights;
  weights.reserve(file_.rows.size());
  for (const DatasetFile::Row& row : file_.rows) weights.push_back(row.weight);
  rows_by_weight_ = sdk::WeightedChoice(weights);
  if (!has_key_sizes()) return;

  number_rows_by_key_size();
  for (std::uint32_t size = 1; size <= kMaxKeySize && !uses_own_keys(); ++size) {
    const std::uint64_t keys = rows_of_size_[size] * scale_ * namespaces;
    if (keys == 0 || digits_for(keys) <= size) continue;
    option["file"].reject("keys of " + std::to_string(size) + " bytes cannot tell " +
                          std::to_string(keys) + " apart. Make them at least " +
                          std::to_string(digits_for(keys)) + " bytes, or lower the scale.");
  }
}

void Dataset::number_rows_by_key_size() {
  place_in_size_.reserve(file_.rows.size());
  for (const DatasetFile::Row& row : file_.rows) {
    place_in_size_.push_back(static_cast<std::uint32_t>(rows_of_size_[row.key_size]++));
  }
}

std::uint64_t Dataset::draw(sdk::Random& random) const {
  if (!tail_) return rows_by_weight_.pick(random) * scale_ + random.below(scale_);
  // The file's keys share, in their own proportions, what Zipf's law gives to the first ranks.
  const std::uint64_t rank = tail_->draw(random);
  return rank < file_.rows.size() ? rows_by_weight_.pick(random) : rank;
}

void Dataset::describe(std::uint64_t number, std::uint32_t name_space, Key& key) const {
  const std::size_t index = tail_ ? number % file_.rows.size() : number / scale_;
  const std::uint64_t replica = tail_ ? number / file_.rows.size() : number % scale_;
  const DatasetFile::Row& row = file_.rows[index];
  key.item.value_size = row.value_size;
  if (uses_own_keys() && name_space == 0) {
    key.set_text(std::string_view(file_.keys).substr(row.key_offset, row.key_size));
    key.item.hash = hash_of(key.text());
  } else if (uses_own_keys()) {
    key.set_digits(number, std::max<std::uint32_t>(row.key_size, digits_for(count()) + 1));
    key.bytes[0] = '_';  // the file's keys are letters and digits
  } else if (has_key_sizes()) {
    key.set_digits(
        (name_space * scale_ + replica) * rows_of_size_[row.key_size] + place_in_size_[index],
        row.key_size);
  }
}

}  // namespace loadline::kv
