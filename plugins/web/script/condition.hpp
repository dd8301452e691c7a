#pragma once

#include <array>

#include "script/pattern.hpp"
#include "script/template.hpp"

namespace loadline::web {

/// A comparison of two values, as in "{{price}} > 100". It is split up when the spec is read, so no
/// value can change its meaning.
class Condition {
 public:
  Condition(const sdk::Option& option, TemplateReader& reader);

  /// Nothing if it asks for an order, and a side is no number.
  [[nodiscard]] std::optional<bool> holds(Scope& scope) const;
  /// For errors.
  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  /// Longer symbols come before those that they start with.
  static constexpr std::array<std::string_view, 9> kSymbols{
      "==", "!=", "<=", ">=", "<", ">", " contains ", " not_contains ", " matches "};
  enum class Operator : std::uint8_t {
    kEqual,
    kUnequal,
    kAtMost,
    kAtLeast,
    kLess,
    kGreater,
    kContains,
    kLacks,
    kMatches
  };

  Template read_side(std::string_view side, const sdk::Option& option, TemplateReader& reader);

  std::string text_;
  Operator operator_ = Operator::kEqual;
  Template left_;
  Template right_;
  std::optional<Pattern> pattern_;
  bool has_quotes_ = false;  ///< So both sides are text.
};

}  // namespace loadline::web
