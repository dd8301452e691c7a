#pragma once

#include <memory>

#include "select/html_page.hpp"

namespace loadline::web {

namespace css {
struct Compound;
}

/// A list of CSS selectors. Matching takes time in proportion to its length times the page's.
class CssSelector {
 public:
  /// Throws std::invalid_argument, with a message for the user.
  explicit CssSelector(std::string_view text);

  [[nodiscard]] const std::string& text() const { return text_; }
  /// The elements that match, in document order.
  [[nodiscard]] std::vector<HtmlPage::Id> find(const HtmlPage& page) const;

 private:
  std::string text_;
  std::shared_ptr<const std::vector<std::vector<css::Compound>>> list_;
};

}  // namespace loadline::web
