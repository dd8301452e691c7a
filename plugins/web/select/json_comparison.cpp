#include "select/json_comparison.hpp"

#include <compare>
#include <cstdlib>
#include <map>

namespace loadline::web {
namespace {

/// Integers are compared exactly, since ids often have more digits than a double holds.
std::partial_ordering order_of_numbers(std::string_view one, std::string_view other) {
  const auto is_integer = [](std::string_view text) {
    return text.find_first_of(".eE") == std::string_view::npos && text != "-0";
  };
  if (!is_integer(one) || !is_integer(other)) {
    return std::strtod(std::string(one).c_str(), nullptr) <=>
           std::strtod(std::string(other).c_str(), nullptr);
  }
  if (one.starts_with('-') != other.starts_with('-'))
    return one.starts_with('-') ? std::partial_ordering::less : std::partial_ordering::greater;
  if (one.starts_with('-')) std::swap(one, other);
  return one.size() != other.size() ? one.size() <=> other.size() : one <=> other;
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
