#include "select/style_links.hpp"

#include <algorithm>
#include <stdexcept>

#include "http/syntax.hpp"
#include "regex/match.hpp"
#include "script/escape.hpp"
#include "select/css_selector.hpp"
#include "select/css_text.hpp"
#include "select/scanner.hpp"
#include "select/screen.hpp"

namespace loadline::web {
namespace {

/// A word, a string, or a function with what its brackets hold.
struct CssTerm {
  std::string function;  ///< In lower case.
  std::string_view text;
};

CssTerm take_css_term(std::string_view& rest) {
  rest.remove_prefix(std::min(rest.find_first_not_of(" \t\n\f\r,/"), rest.size()));
  const std::size_t open = rest.find_first_of(" \t\n\f\r,/('\"");
  if (open == std::string_view::npos || rest[open] != '(')
    return {"", take_css_until(rest, " \t\n\f\r,/")};
  CssTerm term{lower_case(rest.substr(0, open)), ""};
  rest.remove_prefix(open + 1);
  term.text = take_css_item(rest, ")");
  return term;
}

/// Of the url() or the string that `text` starts with.
std::string first_css_link(std::string_view text) {
  const CssTerm term = take_css_term(text);
  const bool is_string = term.text.starts_with('"') || term.text.starts_with('\'');
  return term.function == "url" || (term.function.empty() && is_string)
             ? css_string_value(term.text)
             : "";
}

std::vector<std::string> images_in(std::string_view value) {
  std::vector<std::string> links;
  while (!value.empty()) {
    const CssTerm term = take_css_term(value);
    if (term.function == "url") links.push_back(css_string_value(term.text));
    if (term.function.ends_with("image-set"))
      links.push_back(first_css_link(choose_from_image_set(term.text)));
  }
  return links;
}

/// The first in a format that browsers still read.
std::string font_source(std::string_view sources) {
  static const RE2 outdated(R"((?i)embedded-opentype|format\(\W*svg|\.eot\b)", RE2::Latin1);
  while (!sources.empty()) {
    const std::string_view source = take_css_item(sources, ",");
    std::string link = first_css_link(source);
    if (!link.empty() && !regex::partial_match(source, outdated)) return link;
  }
  return "";
}

bool covers_latin(std::string_view ranges) {
  static const RE2 form(R"((?i)u\+([\da-f?]{1,6})(?:-([\da-f]{1,6}))?)");
  re2::StringPiece rest = regex::piece_of(ranges);
  for (std::string low, high; RE2::FindAndConsume(&rest, form, &low, &high);) {
    if (high.empty()) high = low;
    std::ranges::replace(low, '?', '0');
    std::ranges::replace(high, '?', 'f');
    if (hex_value(low) <= 'e' && hex_value(high) >= 'e') return true;
  }
  return false;
}

}  // namespace

void StyleLinks::add_sheet(std::string_view css) {
  may_import_ = true;
  read_block(without_css_comments(css), 0, 0);
}

void StyleLinks::add_attribute(std::string_view declarations) {
  may_import_ = false;
  selectors_.emplace_back();
  read_block(without_css_comments(declarations), selectors_.size() - 1, 0);
}

/// `selector` is zero outside all rules.
void StyleLinks::read_block(std::string_view rest, std::size_t selector, int depth) {
  constexpr int kDeepestRule = 8;
  while (!rest.empty() && depth <= kDeepestRule) {
    const std::string_view head = http::trimmed(take_css_until(rest, ";{"));
    const bool has_body = rest.starts_with('{');
    if (!rest.empty()) rest.remove_prefix(1);
    if (has_body) {
      may_import_ = false;
      read_rule(head, take_css_item(rest, "}"), selector, depth + 1);
    } else if (may_import_ && http::equals_ignoring_case(head.substr(0, 7), "@import")) {
      imports_.push_back(first_css_link(head.substr(7)));
    } else if (selector != 0) {
      read_declaration(head, selector);
    }
  }
}

void StyleLinks::read_rule(std::string_view head, std::string_view body, std::size_t selector,
                           int depth) {
  static const RE2 groups(R"((?is)@(?:layer|container|scope|supports\s*\().*)", RE2::Latin1);
  if (!head.starts_with('@')) {
    const auto [known, is_new] = selector_numbers_.emplace(head, selectors_.size());
    if (is_new) selectors_.emplace_back(head);
    read_block(body, known->second, depth);
  } else if (http::equals_ignoring_case(head, "@font-face")) {
    read_font_face(body);
  } else if (http::equals_ignoring_case(head.substr(0, 6), "@media")
                 ? media_holds(head.substr(6))
                 : regex::full_match(head, groups)) {
    read_block(body, selector, depth);
  }
}

void StyleLinks::read_declaration(std::string_view text, std::size_t selector) {
  static const RE2 loads(
      "(?:-webkit-)?(background|list-style|border-image|mask|content|cursor|shape-outside|font)"
      "(?:-image|-source|-family)?");
  const std::string_view name = take_css_item(text, ":");
  text = take_css_item(text, "!");
  std::string property;
  if (name.starts_with("--")) {
    custom_properties_[std::string(name)] = text;
  } else if (regex::full_match(lower_case(name), loads, &property)) {
    const auto [place, is_new] = places_.try_emplace({selector, property}, declarations_.size());
    if (is_new) declarations_.push_back({selector, property == "font", ""});
    declarations_[place->second].value = text;
  }
}

/// Which of a family's faces a page needs shows only in its layout. This takes the upright ones for
/// Latin text.
void StyleLinks::read_font_face(std::string_view body) {
  std::string family;
  std::string link;
  while (!body.empty()) {
    std::string_view value = take_css_item(body, ";");
    const std::string name = lower_case(take_css_item(value, ":"));
    if (name == "font-family") family = lower_case(css_string_value(value));
    if (name == "src") link = font_source(value);
    if (name == "unicode-range" && !covers_latin(value)) return;
    if (name == "font-style" && lower_case(http::trimmed(value)) == "italic") return;
  }
  fonts_.emplace(std::move(family), std::move(link));
}

/// With each var() replaced by the last value of that name, or by its fallback.
std::string StyleLinks::expanded(std::string_view value, int depth) {
  constexpr int kDeepestVariable = 4;
  std::string out;
  for (std::size_t at = 0;
       depth < kDeepestVariable && (at = value.find("var(")) != std::string_view::npos;) {
    out += value.substr(0, at);
    value.remove_prefix(at + 4);
    std::string_view inside = take_css_item(value, ")");
    const auto found = custom_properties_.find(take_css_item(inside, ","));
    if (found != custom_properties_.end()) inside = found->second;
    if (inside.size() > expansion_left_) continue;
    expansion_left_ -= inside.size();
    out += expanded(inside, depth + 1);
  }
  return out.append(value);
}

/// Nobody points at the page. A selector that cannot be tried is taken to match.
bool StyleLinks::matches(std::string selector) {
  constexpr std::size_t kMostTrials = 20'000'000;
  static const RE2 action("(?i):(?:hover|active|focus|target|visited)", RE2::Latin1);
  static const RE2 pseudo_element(R"((?i)::[\w-]+|:(?:before|after)\b)", RE2::Latin1);
  static const RE2 last_class(R"([^\\]*\.([\w-]+))", RE2::Latin1);
  if (regex::partial_match(selector, action)) return false;
  RE2::GlobalReplace(&selector, pseudo_element, "");
  std::string name;
  if (regex::full_match(selector, last_class, &name) && !classes_.contains(name)) return false;
  trials_ += page_.size();
  if (trials_ > kMostTrials) return true;
  try {
    return !CssSelector(selector).find(page_).empty();
  } catch (const std::invalid_argument&) {
    return true;
  }
}

bool StyleLinks::applies(std::size_t selector) {
  if (selectors_[selector].empty()) return true;
  for (HtmlPage::Id id = 0; matched_.empty() && id < page_.size(); ++id) {
    for (Scanner names(page_[id].attribute("class").value_or("")); !names.at_end();
         names.take_run(kHtmlBlanks))
      classes_.insert(names.advance(names.rest().find_first_of(kHtmlBlanks)));
  }
  const auto [known, is_new] = matched_.try_emplace(selector, false);
  for (std::string_view rest = selectors_[selector]; is_new && !known->second && !rest.empty();)
    known->second = matches(std::string(take_css_item(rest, ",")));
  return known->second;
}

/// Only the first family counts. In `font` it follows the size.
void StyleLinks::add_fonts(std::string_view value, std::size_t selector,
                           std::vector<std::string>& links) {
  static const RE2 size(R"(^(?:[\w-]+\s+)*[\d.]+[a-z%]+(?:\s*/\s*\S+)?\s+)", RE2::Latin1);
  std::string family = lower_case(take_css_item(value, ","));
  RE2::Replace(&family, size, "");
  const auto [first, last] = fonts_.equal_range(css_string_value(family));
  if (first == last || !applies(selector)) return;
  for (auto face = first; face != last; ++face) links.push_back(face->second);
  fonts_.erase(first, last);
}

bool StyleLinks::finish(std::vector<std::string>& links) {
  links.insert(links.end(), imports_.begin(), imports_.end());
  for (const Declaration& each : declarations_) {
    const std::string value = expanded(each.value, 0);
    if (each.names_fonts) {
      add_fonts(value, each.selector, links);
    } else if (const auto images = images_in(value); !images.empty() && applies(each.selector)) {
      links.insert(links.end(), images.begin(), images.end());
    }
  }
  return !matched_.empty();
}

}  // namespace loadline::web
