#include "kv/keys/keyspace.hpp"

#include <cmath>
#include <string>

namespace loadline::kv {
namespace {

constexpr std::uint32_t kCounterDigits = 10;

}  // namespace

std::uint32_t read_max_value_size(const sdk::Option& options, double fallback) {
  const sdk::Option option = options["max_value_size"];
  const double limit = option ? option.quantity(LL_UNIT_SIZE) : fallback;
  if (limit > 0x1p30) {
    (option ? option : options["value_size"]).reject("a value has at most 1GiB. Lower it.");
  }
  return static_cast<std::uint32_t>(limit);
}

Keyspace::Keyspace(const sdk::Option& options, bool has_counters) {
  const sdk::Option keys = options["keys"];
  const std::uint32_t namespaces = has_counters ? 2 : 1;
  if (options["dataset"]["file"]) {
    count_ = dataset_.emplace(options["dataset"], namespaces).count();
    max_value_size_ = read_max_value_size(options);
    options["value_size"].set_aside("the dataset gives the sizes.");
    if (dataset_->has_key_sizes()) {
      keys.set_aside("the dataset gives the keys.");
      return;
    }
    for (const char* name : {"count", "popularity"})
      keys[name].set_aside("the dataset gives this.");
  } else {
    options["dataset"].set_aside("it names no file.");
    count_ = keys["count"].integer(1, 1'000'000'000'000);
    popularity_.emplace(keys["popularity"], count_);
    read_value_sizes(options);
  }
  read_key_sizes(keys["size"], count_ * namespaces);
}

void Keyspace::read_key_sizes(const sdk::Option& option, std::uint64_t distinct_keys) {
  const std::uint32_t shortest = digits_for(distinct_keys);
  key_sizes_ = Sizes(option, shortest, kMaxKeySize);
  const sdk::Distribution& sizes = key_sizes_.distribution;
  if (std::round(std::isinf(sizes.most()) ? sizes.quantile(0.5) : sizes.most()) > kMaxKeySize) {
    option.reject("keys have at most 250 bytes. Lower the size.");
  }
  if (std::round(sizes.quantile(0.5)) < shortest) {
    option.reject("keys this short cannot tell " + std::to_string(distinct_keys) +
                  " apart. Write at least " + std::to_string(shortest) + ", or lower the count.");
  }
}

// A fixed size is sent as it is; drawn ones are cut at what memcached can hold.
void Keyspace::read_value_sizes(const sdk::Option& options) {
  const sdk::Distribution sizes = options["value_size"].distribution(LL_UNIT_SIZE);
  max_value_size_ = read_max_value_size(
      options, sizes.least() == sizes.most() ? std::ceil(sizes.most()) : kDefaultMaxValueSize);
  value_sizes_ = Sizes(options["value_size"], 0, max_value_size_);
  if (value_sizes_.most > max_value_size_) {
    options["value_size"].reject("this is over max_value_size. Lower it, or raise that.");
  }
}

Keyspace::Sizes::Sizes(const sdk::Option& option, double low, double high)
    : distribution(option.distribution(LL_UNIT_SIZE)),
      least(low),
      most(high),
      is_constant(distribution.least() == distribution.most()) {
  if (is_constant) least = most = std::round(distribution.least());
}

std::uint32_t Keyspace::Sizes::at(double share, bool& clamped) const {
  if (is_constant) return static_cast<std::uint32_t>(least);
  const double drawn = std::floor(distribution.quantile(share) + 0.5);
  clamped = clamped || drawn < least || drawn > most;
  return static_cast<std::uint32_t>(std::clamp(drawn, least, most));
}

void Keyspace::describe(std::uint64_t number, bool is_counter, Key& key) const {
  sdk::Random own(number);
  key.clamped = false;
  key.item = {.number = number, .hash = own.bits()};
  if (!dataset_ || !dataset_->has_key_sizes()) {
    key.set_digits(is_counter ? count_ + number : number, key_sizes_.at(own.share(), key.clamped));
  }
  if (dataset_) {
    dataset_->describe(number, is_counter ? 1 : 0, key);
  } else if (!is_counter) {
    key.item.value_size = value_sizes_.at(own.share(), key.clamped);
  }
  if (is_counter) {
    key.item.value_size = kCounterDigits;
  } else {
    key.limit_value(max_value_size_);
  }
}

double Keyspace::mean_item_size(std::uint64_t keys) const {
  constexpr std::uint64_t kSamples = 20'000;
  const std::uint64_t samples = std::min(keys, kSamples);
  sdk::Random random(0);
  double sum = 0;
  Key key;
  for (std::uint64_t sample = 0; sample < samples; ++sample) {
    describe(samples == keys ? sample : random.below(keys), false, key);
    sum += key.item.key_size + key.item.value_size;
  }
  return sum / static_cast<double>(samples);
}

}  // namespace loadline::kv
