#include "kv/values.hpp"

#include <algorithm>
#include <array>

#include "loadline/sdk/random.hpp"

namespace loadline::kv {
namespace {

/// Every value is a stretch of a pattern, repeated as needed. It is small, to stay in cache.
constexpr std::size_t kPatternSize = 16384;
constexpr std::uint32_t kLongestNumber = 19;
constexpr char kFiller = '~';

using Pattern = std::array<char, kPatternSize>;

Pattern make_pattern(char first, char last) {
  Pattern pattern{};
  sdk::Random random(0);
  const std::uint64_t choices = static_cast<std::uint64_t>(last - first) + 1;
  for (char& byte : pattern)
    byte = static_cast<char>(first + static_cast<int>(random.below(choices)));
  return pattern;
}

const Pattern kText = make_pattern('!', kFiller - 1);
const Pattern kDigits = make_pattern('1', '9');

/// The item's value from `offset` on, as far as it is in one piece.
std::string_view piece_of(const Item& item, std::uint64_t offset) {
  const Pattern& pattern = item.value_size <= kLongestNumber ? kDigits : kText;
  return std::string_view(pattern.data(), pattern.size())
      .substr((item.hash + offset) % kPatternSize, item.value_size - offset);
}

}  // namespace

void append_value(const Item& item, std::string& out) {
  for (const std::size_t start = out.size(); out.size() - start < item.value_size;) {
    out += piece_of(item, out.size() - start);
  }
}

void append_value(const Exchange& exchange, std::string& out) {
  const Item& item = exchange.items.front();
  if (extends_value(exchange.verb)) {
    out.append(item.value_size, kFiller);
  } else {
    append_value(item, out);
  }
}

bool ValueReader::read(std::string_view& input, Exchange& exchange) {
  const std::string_view bytes = input.substr(0, left_);
  input.remove_prefix(bytes.size());
  left_ -= bytes.size();
  const auto is_whole = [&] {
    return matched_ == item_->value_size || (matched_ == 0 && may_be_filler_);
  };
  if (exchange.verifies && is_read(exchange.verb) && exchange.error.empty() &&
      (!matches(bytes) || (left_ == 0 && !is_whole()))) {
    exchange.error = "wrong value";
  }
  return left_ == 0;
}

bool ValueReader::matches(std::string_view bytes) {
  while (!bytes.empty()) {
    if (matched_ == 0 || matched_ == item_->value_size) {
      bytes.remove_prefix(std::min(bytes.find_first_not_of(kFiller), bytes.size()));
    }
    const std::string_view expected = piece_of(*item_, matched_).substr(0, bytes.size());
    if (expected.empty() || !bytes.starts_with(expected)) return bytes.empty();
    bytes.remove_prefix(expected.size());
    matched_ += expected.size();
  }
  return true;
}

}  // namespace loadline::kv
