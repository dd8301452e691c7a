#pragma once

#include <bitset>

#include "http/failure.hpp"
#include "script/pattern.hpp"
#include "script/reply.hpp"
#include "script/template.hpp"
#include "select/css_selector.hpp"

namespace loadline::web {

/// A set of HTTP statuses.
class Statuses {
 public:
  /// Takes "404" or "4xx". `place` is blamed for anything else.
  void add(const std::string& text, const sdk::Option& place);
  [[nodiscard]] bool has(int status) const {
    return status >= 0 && status < kLimit && set_.test(static_cast<std::size_t>(status));
  }
  [[nodiscard]] bool empty() const { return set_.none(); }

 private:
  static constexpr int kLimit = 600;
  std::bitset<kLimit> set_;
};

/// A request's `expect`.
class Expectation {
 public:
  Expectation() = default;
  /// `option` may be absent.
  Expectation(const sdk::Option& option, TemplateReader& reader);

  /// What is wrong with the reply, in words that hold nothing of it.
  http::Failure failure_in(Reply& reply, Scope& scope) const;
  [[nodiscard]] bool names(int status) const { return statuses_.has(status); }
  [[nodiscard]] bool reads_body() const;

 private:
  enum class Kind : std::uint8_t {
    kContains,
    kLacks,
    kMatches,
    kHeader,
    kJsonHas,
    kJsonLacks,
    kJsonIs,
    kPageHas,
    kPageLacks
  };
  struct Check {
    Kind kind;
    std::string fault;
    std::string header{};
    Template value{};
    std::optional<Pattern> pattern{};
    std::optional<JsonQuery> query{};
    std::optional<CssSelector> selector{};

    /// Empty if it holds.
    std::string_view fault_in(Reply& reply, Scope& scope) const;
    bool holds_for_text(Reply& reply, Scope& scope) const;
  };

  void read_text_checks(const sdk::Option& option, TemplateReader& reader);
  void read_json_checks(const sdk::Option& option, TemplateReader& reader);
  void read_page_checks(const sdk::Option& option);

  Statuses statuses_;  ///< None stands for 2xx.
  std::vector<Check> checks_;
};

}  // namespace loadline::web
