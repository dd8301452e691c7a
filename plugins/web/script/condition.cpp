#include "script/condition.hpp"

#include <fmt/core.h>
#include <re2/re2.h>

#include "http/syntax.hpp"
#include "script/secrets.hpp"
#include "select/json_comparison.hpp"

namespace loadline::web {
namespace {

constexpr const char* kConditionForm =
    "Write VALUE OPERATOR VALUE, as in \"{{state}} == done\", with one of ==, !=, <, <=, >, >=, "
    "contains, not_contains and matches.";

bool is_in_quotes(std::string_view side) {
  return side.size() >= 2 && (side.front() == '"' || side.front() == '\'') &&
         side.find(side.front(), 1) == side.size() - 1;
}

/// The first of `symbols` that is outside placeholders and an opening quotation: where, and which.
std::optional<std::pair<std::size_t, std::size_t>> find_symbol(
    std::string_view text, std::span<const std::string_view> symbols) {
  std::size_t at = text.starts_with('"') || text.starts_with('\'') ? text.find(text[0], 1) : 0;
  for (; at < text.size(); ++at) {
    if (text.substr(at).starts_with("{{")) at = std::min(text.find("}}", at), text.size());
    for (std::size_t index = 0; index < symbols.size(); ++index)
      if (text.substr(at).starts_with(symbols[index])) return std::pair(at, index);
  }
  return std::nullopt;
}

/// With `pads`, it may start with a plus or with zeros. Otherwise 007 is a code, and differs
/// from 7.
std::optional<JsonDocument> number_in(std::string text, bool pads) {
  static const RE2 padding(R"(^\s*(?:\+|(-))?0*(\d))");
  if (pads) RE2::Replace(&text, padding, R"(\1\2)");
  if (text.find_first_of("-0123456789") != 0) return std::nullopt;
  return JsonDocument::parse(text);
}

}  // namespace

Condition::Condition(const sdk::Option& option, TemplateReader& reader) {
  if (!option.is_text())
    option.reject(std::string("expected a comparison in quotes. ") + kConditionForm);
  const std::string whole(http::trimmed(option.text()));
  text_ = fmt::format("'{:.60}'", scrubbed(whole, {}));
  const auto found = find_symbol(whole, kSymbols);
  if (!found) option.reject(std::string("this is no comparison. ") + kConditionForm);
  operator_ = static_cast<Operator>(found->second);
  left_ = read_side(std::string_view(whole).substr(0, found->first), option, reader);
  const std::string_view right =
      http::trimmed(std::string_view(whole).substr(found->first + kSymbols[found->second].size()));
  if (operator_ == Operator::kMatches) {
    if (right.find("{{") != std::string_view::npos)
      option.reject("a regular expression cannot hold a placeholder. Use contains or ==.");
    pattern_.emplace(std::string(is_in_quotes(right) ? right.substr(1, right.size() - 2) : right),
                     option);
  } else {
    right_ = read_side(right, option, reader);
  }
  if (left_.parts().empty() && right_.parts().empty())
    option.reject("this compares no variable. Write a variable as {{name}}.");
  if (operator_ < Operator::kAtMost || operator_ > Operator::kGreater) return;
  for (const Template* side : {&left_, &right_}) {
    if (side->parts().empty() && !number_in(std::string(side->head()), true))
      option.reject("only numbers have an order. Write one such as 1500 or 0.5, with no unit.");
  }
}

Template Condition::read_side(std::string_view side, const sdk::Option& option,
                              TemplateReader& reader) {
  constexpr std::array<std::string_view, 10> kFurther{
      "&&", "||", " and ", " or ", "==", "!=", "<", ">", " AND ", " OR "};
  side = http::trimmed(side);
  if (is_in_quotes(side)) {
    has_quotes_ = true;
    return reader.read_text(side.substr(1, side.size() - 2), option);
  }
  if (side.empty()) option.reject("a side of this comparison is empty. Write '' for no text.");
  if (find_symbol(side, kFurther) || side.starts_with('=')) {
    option.reject(
        "a condition is one comparison. Put text that holds an operator in quotes. To test two "
        "things, put one `if` inside another.");
  }
  return reader.read_text(side, option);
}

std::optional<bool> Condition::holds(Scope& scope) const {
  const std::string left = left_.render(scope);
  if (pattern_) return pattern_->is_in(left);
  const std::string right = right_.render(scope);
  if (operator_ >= Operator::kContains)
    return (left.find(right) != std::string::npos) == (operator_ == Operator::kContains);
  const bool orders = operator_ >= Operator::kAtMost;
  const std::optional<JsonDocument> one = number_in(left, orders);
  const std::optional<JsonDocument> other = number_in(right, orders);
  if (!orders) {
    const bool are_same =
        one && other && !has_quotes_ ? are_equal({&*one}, {&*other}) : left == right;
    return are_same == (operator_ == Operator::kEqual);
  }
  if (!one || !other) return std::nullopt;
  if (operator_ == Operator::kLess || operator_ == Operator::kAtLeast)
    return is_less({&*one}, {&*other}) == (operator_ == Operator::kLess);
  return is_less({&*other}, {&*one}) == (operator_ == Operator::kGreater);
}

}  // namespace loadline::web
