#include "values.hpp"

#include <array>

#include "loadline/sdk/random.hpp"

namespace loadline::memcached {
namespace {

/// Every value is a stretch of this pattern, repeated as needed. It is small, to stay in cache.
constexpr std::size_t kPatternSize = 16384;

const std::array<char, kPatternSize> kPattern = [] {
  std::array<char, kPatternSize> pattern{};
  sdk::Random random(0);
  for (char& byte : pattern) byte = static_cast<char>('!' + random.below('~' - '!'));
  return pattern;
}();

}  // namespace

void append_value(const Item& item, std::string& out) {
  std::size_t from = item.hash % kPatternSize;
  for (std::size_t left = item.value_size; left > 0; from = 0) {
    const std::size_t size = std::min(left, kPatternSize - from);
    out.append(kPattern.data() + from, size);
    left -= size;
  }
}

}  // namespace loadline::memcached
