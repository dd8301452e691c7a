#include "kv/keys/popularity.hpp"

#include <cmath>

namespace loadline::kv {

Popularity::Popularity(const sdk::Option& option, std::uint64_t count) : count_(count) {
  if (!option.is_map()) {
    constexpr double kUsualExponent = 0.99;
    const std::size_t kind = option.choice({"uniform", "zipf", "sequential"});
    if (kind == 1) zipf_.emplace(count, kUsualExponent);
    is_sequential_ = kind == 2;
    return;
  }
  option.allow_keys({"zipf", "hot_set"});
  if (option.entries().size() != 1) option.reject("name exactly one: zipf or hot_set.");
  if (const sdk::Option zipf = option["zipf"]) {
    zipf.allow_keys({"exponent"});
    const double exponent = zipf.require("exponent").quantity(LL_UNIT_NUMBER);
    if (exponent > 10)
      zipf["exponent"].reject("this is too steep. Write at most 10; 0.99 is usual.");
    zipf_.emplace(count, exponent);
  } else {
    read_hot_set(option["hot_set"]);
  }
}

void Popularity::read_hot_set(const sdk::Option& hot_set) {
  hot_set.allow_keys({"keys", "requests"});
  hot_keys_ = read_key_count(hot_set.require("keys"), count_);
  hot_share_ = hot_set.require("requests").quantity(LL_UNIT_SHARE);
  if (hot_keys_ == 0 || hot_keys_ == count_) {
    hot_set["keys"].reject(
        "a hot set holds some of the keys, not none or all. Write a share such as 20%.");
  }
}

std::uint64_t read_key_count(const sdk::Option& option, std::uint64_t count) {
  if (!option.text().ends_with('%')) return option.integer(0, count);
  return static_cast<std::uint64_t>(
      std::llround(option.quantity(LL_UNIT_SHARE) * static_cast<double>(count)));
}

}  // namespace loadline::kv
