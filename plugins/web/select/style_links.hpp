#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "select/html_page.hpp"

namespace loadline::web {

/// Finds what a page's own CSS makes a browser fetch: imports, the images of rules that apply to
/// some element, and the fonts that such rules name. Of the cascade it knows only that a later
/// declaration replaces one with the same selector and property.
class StyleLinks {
 public:
  /// `page` outlives it.
  explicit StyleLinks(const HtmlPage& page) : page_(page) {}

  void add_sheet(std::string_view css);
  void add_attribute(std::string_view declarations);
  /// Adds to `links`. Tells whether any selector had to be matched for that.
  bool finish(std::vector<std::string>& links);

 private:
  struct Declaration {
    std::size_t selector;  ///< In selectors_.
    bool names_fonts;
    std::string value;
  };

  void read_block(std::string_view rest, std::size_t selector, int depth);
  void read_rule(std::string_view head, std::string_view body, std::size_t selector, int depth);
  void read_declaration(std::string_view text, std::size_t selector);
  void read_font_face(std::string_view body);
  std::string expanded(std::string_view value, int depth);
  void add_fonts(std::string_view value, std::size_t selector, std::vector<std::string>& links);
  bool applies(std::size_t selector);
  bool matches(std::string selector);

  const HtmlPage& page_;
  std::vector<std::string> imports_;
  bool may_import_ = true;
  std::vector<std::string> selectors_{""};  ///< A style attribute has an empty one.
  std::map<std::string, std::size_t, std::less<>> selector_numbers_;
  std::map<std::size_t, bool> matched_;
  std::set<std::string_view> classes_;  ///< Of all elements, once a selector has been tried.
  std::size_t trials_ = 0;              ///< Of an element against a selector.
  std::vector<Declaration> declarations_;
  std::map<std::pair<std::size_t, std::string>, std::size_t>
      places_;  ///< By selector and property.
  std::map<std::string, std::string, std::less<>> custom_properties_;
  std::size_t expansion_left_ = std::size_t{4} << 20U;  ///< In bytes.
  std::multimap<std::string, std::string> fonts_;       ///< Links, by family in lower case.
};

}  // namespace loadline::web
