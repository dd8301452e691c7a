#include "select/json_comparison.hpp"

#include <algorithm>
#include <charconv>
#include <compare>
#include <map>

namespace loadline::web {
namespace {

/// A JSON number, exactly: ids and amounts often have more digits than a double holds.
struct ExactNumber {
  explicit ExactNumber(std::string_view text) : sign(text.starts_with('-') ? -1 : 1) {
    constexpr std::int64_t kLargestPower = std::int64_t{1} << 62U;
    const std::size_t mark = std::min(text.find_first_of("eE"), text.size());
    std::string_view exponent = text.substr(std::min(mark + 1, text.size()));
    if (exponent.starts_with('+')) exponent.remove_prefix(1);
    if (std::from_chars(exponent.begin(), exponent.end(), power).ec ==
        std::errc::result_out_of_range)
      power = exponent.starts_with('-') ? -kLargestPower : kLargestPower;
    digits = text.substr(0, mark).substr(sign < 0 ? 1U : 0U);
    const std::size_t point = std::min(digits.find('.'), digits.size());
    digits.erase(point, 1);
    const std::size_t zeros = std::min(digits.find_first_not_of('0'), digits.size());
    power = std::clamp(power, -kLargestPower, kLargestPower) + static_cast<std::int64_t>(point) -
            static_cast<std::int64_t>(zeros);
    digits.erase(0, zeros).erase(digits.find_last_not_of('0') + 1);
    if (digits.empty()) sign = 0;
  }

  int sign;
  std::int64_t power = 0;  ///< It is 0.DIGITS times ten to this.
  std::string digits;      ///< With no zero at either end.
};

std::strong_ordering order_of_numbers(std::string_view one_text, std::string_view other_text) {
  ExactNumber one(one_text);
  ExactNumber other(other_text);
  if (one.sign != other.sign || one.sign == 0) return one.sign <=> other.sign;
  if (one.sign < 0) std::swap(one, other);
  return one.power != other.power ? one.power <=> other.power : one.digits <=> other.digits;
}

bool are_equal_scalars(JsonValue one, JsonValue other) {
  return one.scalar() == other.scalar() ||
         (one.kind() == JsonDocument::Kind::kNumber &&
          std::is_eq(order_of_numbers(one.scalar(), other.scalar())));
}

using ValuePairs = std::vector<std::pair<JsonValue, JsonValue>>;

std::map<std::string_view, JsonValue> members_of(JsonValue object) {
  std::map<std::string_view, JsonValue> members;
  for (const JsonDocument::Id child : object.document->children(object.id))
    members.insert_or_assign(object.document->key(child), JsonValue{object.document, child});
  return members;
}

/// Compares all but what is within the two, which it adds to `pending`.
bool agree_outside(JsonValue one, JsonValue other, ValuePairs& pending) {
  if (one.kind() != other.kind()) return false;
  if (one.kind() < JsonDocument::Kind::kArray) return are_equal_scalars(one, other);
  if (one.kind() == JsonDocument::Kind::kArray) {
    const auto own = one.document->children(one.id);
    const auto others = other.document->children(other.id);
    if (own.size() != others.size()) return false;
    for (std::size_t at = 0; at < own.size(); ++at)
      pending.push_back({{one.document, own[at]}, {other.document, others[at]}});
    return true;
  }
  const auto own = members_of(one);
  const auto others = members_of(other);
  for (const auto& [name, value] : own) {
    const auto found = others.find(name);
    if (found == others.end()) return false;
    pending.emplace_back(value, found->second);
  }
  return own.size() == others.size();
}

}  // namespace

bool are_equal(JsonValue one, JsonValue other) {
  ValuePairs pending;
  while (agree_outside(one, other, pending)) {
    if (pending.empty()) return true;
    std::tie(one, other) = pending.back();
    pending.pop_back();
  }
  return false;
}

bool is_less(JsonValue one, JsonValue other) {
  if (one.kind() != other.kind()) return false;
  if (one.kind() == JsonDocument::Kind::kString) return one.scalar() < other.scalar();
  return one.kind() == JsonDocument::Kind::kNumber &&
         std::is_lt(order_of_numbers(one.scalar(), other.scalar()));
}

}  // namespace loadline::web
