#include "select/css_selector.hpp"

#include <algorithm>
#include <stdexcept>

#include "script/escape.hpp"
#include "select/css_syntax.hpp"
#include "select/html_controls.hpp"

namespace loadline::web {
namespace css {
namespace {

bool has_word(std::string_view words, std::string_view word) {
  while (!words.empty()) {
    const std::string_view next = words.substr(0, words.find_first_of(kHtmlBlanks));
    if (next == word) return true;
    words.remove_prefix(std::min(next.size() + 1, words.size()));
  }
  return false;
}

bool value_passes(const AttributeTest& test, std::string_view value) {
  const std::string& wanted = test.value;
  if (test.sign == '=') return value == wanted;
  if (test.sign == '|')
    return value == wanted || (value.starts_with(wanted) && value[wanted.size()] == '-');
  if (wanted.empty()) return test.sign == '\0';
  if (test.sign == '~') return has_word(value, wanted);
  if (test.sign == '^') return value.starts_with(wanted);
  if (test.sign == '$') return value.ends_with(wanted);
  return value.find(wanted) != std::string_view::npos;
}

/// Works on sets of elements, in one pass over the page for each test and each combinator. So it
/// never backtracks, and recurses only as deeply as the selector's brackets nest.
class Matcher {
 public:
  explicit Matcher(const HtmlPage& page) : page_(page) {}

  /// `is_relative`: it gives the elements that have such a relative, as :has does.
  [[nodiscard]] ElementSet matches(const List& list, bool is_relative) const {
    ElementSet all(page_.size());
    for (const Complex& complex : list) {
      const ElementSet own = is_relative ? anchors(complex) : subjects(complex);
      for (Id id = 0; id < page_.size(); ++id) all[id] = all[id] || own[id];
    }
    return all;
  }

 private:
  using Id = HtmlPage::Id;
  using Element = HtmlPage::Element;

  [[nodiscard]] ElementSet subjects(const Complex& complex) const {
    ElementSet set(page_.size(), true);
    for (const Compound& compound : complex) {
      if (&compound != &complex.front()) set = after(set, compound.combinator);
      narrow_by_all(compound, set);
    }
    return set;
  }

  [[nodiscard]] ElementSet anchors(const Complex& complex) const {
    ElementSet set(page_.size(), true);
    for (std::size_t at = complex.size(); at-- > 0;) {
      narrow_by_all(complex[at], set);
      set = before(set, complex[at].combinator);
    }
    return set;
  }

  [[nodiscard]] Id neighbour(Id id, char combinator) const {
    return combinator == ' ' || combinator == '>' ? page_[id].parent : page_[id].previous;
  }
  static bool reaches_far(char combinator) { return combinator == ' ' || combinator == '~'; }

  /// The elements that can stand right of the combinator, with one of `left` before it.
  [[nodiscard]] ElementSet after(const ElementSet& left, char combinator) const {
    ElementSet right(page_.size());
    for (Id id = 0; id < page_.size(); ++id) {
      const Id other = neighbour(id, combinator);
      right[id] =
          other != HtmlPage::kNone && (left[other] || (reaches_far(combinator) && right[other]));
    }
    return right;
  }

  /// The reverse.
  [[nodiscard]] ElementSet before(const ElementSet& right, char combinator) const {
    ElementSet left(page_.size());
    for (Id id = page_.size(); id-- > 0;) {
      const Id other = neighbour(id, combinator);
      if (other != HtmlPage::kNone && (right[id] || (reaches_far(combinator) && left[id])))
        left[other] = true;
    }
    return left;
  }

  void narrow_by_all(const Compound& compound, ElementSet& set) const {
    for (const Test& test : compound.tests)
      std::visit([&](const auto& each) { this->narrow(each, set); }, test);
  }

  template <class Passes>
  void keep_if(ElementSet& set, Passes passes) const {
    for (Id id = 0; id < page_.size(); ++id) {
      if (set[id] && !passes(id)) set[id] = false;
    }
  }

  void narrow(const TypeTest& test, ElementSet& set) const {
    keep_if(set, [&](Id id) { return page_[id].name == test.name; });
  }

  void narrow(const AttributeTest& test, ElementSet& set) const {
    keep_if(set, [&](Id id) {
      const std::optional<std::string_view> value = page_[id].attribute(test.name);
      if (!value) return false;
      return test.ignores_case ? value_passes(test, lower_case(*value))
                               : value_passes(test, *value);
    });
  }

  void narrow(const PlaceTest& test, ElementSet& set) const {
    keep_if(set, [&](Id id) {
      const HtmlPage::Rank rank =
          test.of_type ? page_[id].among_its_type : page_[id].among_siblings;
      const std::int64_t beyond =
          (test.from_end ? rank.of + 1 - rank.place : rank.place) - test.offset;
      return test.step == 0 ? beyond == 0 : beyond % test.step == 0 && beyond / test.step >= 0;
    });
  }

  void narrow(State state, ElementSet& set) const {
    const ElementSet marked = state == State::kChecked  ? checked_elements(page_)
                              : state > State::kChecked ? disabled_elements(page_)
                                                        : ElementSet();
    keep_if(set, [&](Id id) -> bool {
      const Element& element = page_[id];
      switch (state) {
        case State::kRoot:
          return id == 0;
        case State::kEmpty:
          return element.end == id + 1 && element.text_size == 0;
        case State::kLink:
          return (element.is("a") || element.is("area")) && element.has("href");
        case State::kRequired:
          return (element.is("input") || element.is("select") || element.is("textarea")) &&
                 element.has("required");
        case State::kEnabled:
          return can_be_disabled(element) && !marked[id];
        default:
          return marked[id];
      }
    });
  }

  void narrow(const ListTest& test, ElementSet& set) const {
    const ElementSet inner = matches(test.list, test.kind == ListTest::Kind::kHas);
    keep_if(set, [&](Id id) { return inner[id] != (test.kind == ListTest::Kind::kNot); });
  }

  const HtmlPage& page_;
};

}  // namespace
}  // namespace css

CssSelector::CssSelector(std::string_view text) : text_(text) {
  try {
    list_ = std::make_shared<css::List>(css::parse(text));
  } catch (const std::invalid_argument& fault) {
    throw std::invalid_argument(std::string("this CSS selector cannot be used: ") + fault.what() +
                                ".");
  }
}

std::vector<HtmlPage::Id> CssSelector::find(const HtmlPage& page) const {
  const ElementSet set = css::Matcher(page).matches(*list_, false);
  std::vector<HtmlPage::Id> found;
  for (HtmlPage::Id id = 0; id < page.size(); ++id) {
    if (set[id]) found.push_back(id);
  }
  return found;
}

}  // namespace loadline::web
