#include "keyspace.hpp"

#include <cmath>
#include <cstring>
#include <string>

namespace loadline::memcached {
namespace {

constexpr std::string_view kDigits =
    "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
/// memcached's default item limit is 1 MiB, of which its header and the key take a part.
constexpr double kDefaultMaxValueSize = 1'048'000;
constexpr double kMaxValueSize = 1U << 30U;

std::uint32_t digits_for(std::uint64_t count) {
  std::uint32_t digits = 1;
  for (std::uint64_t rest = (count - 1) / kDigits.size(); rest > 0; rest /= kDigits.size())
    ++digits;
  return digits;
}

std::optional<sdk::Zipf> read_popularity(const sdk::Option& popularity, std::uint64_t count) {
  constexpr double kUsualExponent = 0.99;
  if (!popularity.is_map()) {
    if (popularity.choice({"uniform", "zipf"}) == 0) return std::nullopt;
    return sdk::Zipf(count, kUsualExponent);
  }
  popularity.allow_keys({"zipf"});
  const sdk::Option zipf = popularity.require("zipf");
  zipf.allow_keys({"exponent"});
  const double exponent = zipf.require("exponent").quantity(LL_UNIT_NUMBER);
  if (exponent > 10) zipf["exponent"].reject("this is too steep. Write at most 10; 0.99 is usual.");
  return sdk::Zipf(count, exponent);
}

}  // namespace

Keyspace::Keyspace(const sdk::Option& options)
    : count_(options["keys"]["count"].integer(1, 1'000'000'000'000)),
      zipf_(read_popularity(options["keys"]["popularity"], count_)) {
  const auto read_sizes = [](const sdk::Option& option, double least, double most) {
    const sdk::Distribution sizes = option.distribution(LL_UNIT_SIZE);
    const bool is_constant = sizes.least() == sizes.most();
    if (is_constant) least = most = std::round(sizes.least());
    return Sizes{sizes, least, most, is_constant};
  };

  const sdk::Option key_size = options["keys"]["size"];
  const std::uint32_t shortest = digits_for(count_);
  key_sizes_ = read_sizes(key_size, shortest, kMaxKeySize);
  const sdk::Distribution& keys = key_sizes_.distribution;
  if (std::round(std::isinf(keys.most()) ? keys.quantile(0.5) : keys.most()) > kMaxKeySize) {
    key_size.reject("memcached's keys have at most 250 bytes. Lower the size.");
  }
  if (std::round(keys.quantile(0.5)) < shortest) {
    key_size.reject("keys this short cannot tell " + std::to_string(count_) +
                    " apart. Write at least " + std::to_string(shortest) + ", or lower the count.");
  }

  // Stated sizes are sent as they are; only an endless tail is cut, at what memcached can hold.
  const sdk::Option value_size = options["value_size"];
  const double largest = value_size.distribution(LL_UNIT_SIZE).most();
  const double limit = options["max_value_size"] ? options["max_value_size"].quantity(LL_UNIT_SIZE)
                       : std::isinf(largest)     ? kDefaultMaxValueSize
                                                 : std::ceil(largest);
  value_sizes_ = read_sizes(value_size, 0, std::floor(limit));
  if (value_sizes_.most > std::min(limit, kMaxValueSize)) {
    value_size.reject("this is over max_value_size or memcached's limit of 1GiB. Lower it.");
  }
}

std::uint32_t Keyspace::Sizes::at(double share, bool& clamped) const {
  if (is_constant) return static_cast<std::uint32_t>(least);
  const double drawn = std::floor(distribution.quantile(share) + 0.5);
  clamped = clamped || drawn < least || drawn > most;
  return static_cast<std::uint32_t>(std::clamp(drawn, least, most));
}

std::uint32_t Keyspace::preload_depth() const {
  constexpr double kBytesInFlight = 256 * 1024;
  const double large_value = value_sizes_.distribution.quantile(0.9) + 1;
  return static_cast<std::uint32_t>(std::clamp(kBytesInFlight / large_value, 1.0, 256.0));
}

void Keyspace::describe(std::uint64_t number, Key& key) const {
  sdk::Random own(number);
  key.clamped = false;
  key.item.hash = own.bits();
  key.item.key_size = key_sizes_.at(own.share(), key.clamped);
  key.item.value_size = value_sizes_.at(own.share(), key.clamped);
  // The number in base 62, padded with zeros.
  std::memset(key.bytes.data(), '0', key.item.key_size);
  for (std::uint32_t place = key.item.key_size; number > 0; number /= kDigits.size()) {
    key.bytes[--place] = kDigits[number % kDigits.size()];
  }
}

}  // namespace loadline::memcached
