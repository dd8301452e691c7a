#pragma once

#include "script/pattern.hpp"
#include "script/reply.hpp"
#include "script/template.hpp"
#include "select/css_selector.hpp"

namespace loadline::web {

/// One entry of a request's `extract`.
class Extraction {
 public:
  enum class Pick : std::uint8_t { kFirst, kLast, kRandom, kAll };
  /// It has at most one of the first three. With none, it searches the body's text.
  struct Rule {
    std::string header;
    std::optional<JsonQuery> query;
    std::optional<CssSelector> selector;
    std::string attribute;
    std::optional<Pattern> pattern;
    Pick pick = Pick::kFirst;
    std::vector<Context> escapes;  ///< To be undone in this order.
    std::optional<std::string> fallback;
  };

  Extraction(const sdk::Option& option, Names& names);
  Extraction(Slot slot, Rule rule) : slot_(slot), rule_(std::move(rule)) {}

  /// Sets its variable. Gives what went wrong, or "".
  std::string apply(Reply& reply, Scope& scope) const;
  [[nodiscard]] Slot slot() const { return slot_; }
  [[nodiscard]] bool reads_body() const { return rule_.header.empty(); }

 private:
  struct Found {
    std::vector<std::string> values;  ///< At most one, unless it picks all.
    std::string_view fault{};         ///< If there is one, no default applies.
  };

  void read_source(const sdk::Option& option);
  void read_default(const sdk::Option& option);

  Found search(Reply& reply, sdk::Random& random) const;
  Found search_page(const HtmlPage& page, sdk::Random& random) const;
  /// `text_at(index)` gives one of `count` texts, which are made only as they are needed.
  template <class TextAt>
  Found pick_among(std::size_t count, TextAt text_at, sdk::Random& random) const;
  void pick_from(const std::vector<std::string_view>& matches, std::size_t seen,
                 std::vector<std::string>& values, sdk::Random& random) const;

  Slot slot_;
  std::string name_;
  Rule rule_;
};

}  // namespace loadline::web
