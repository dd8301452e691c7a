#include "select/screen.hpp"

#include <algorithm>
#include <map>
#include <optional>

#include "http/syntax.hpp"
#include "regex/match.hpp"
#include "script/escape.hpp"
#include "select/css_text.hpp"
#include "select/html_page.hpp"
#include "select/scanner.hpp"

namespace loadline::web {
namespace {

constexpr double kWindowWidth = 1920;
constexpr double kWindowHeight = 1080;

/// A length in pixels, a resolution in screen pixels for each, or a ratio. `text` is in lower case.
std::optional<double> css_amount(std::string_view text) {
  static const RE2 form(R"(\s*(\d*\.?\d+)([a-z]*)\s*(?:/\s*([1-9]\d*)\s*)?)");
  static const std::map<std::string, double> units{{"", 1},
                                                   {"px", 1},
                                                   {"em", 16},
                                                   {"rem", 16},
                                                   {"dppx", 1},
                                                   {"x", 1},
                                                   {"dpi", 1.0 / 96},
                                                   {"vw", kWindowWidth / 100},
                                                   {"vh", kWindowHeight / 100}};
  double number = 0;
  std::string unit;
  std::string divisor;
  if (!regex::full_match(text, form, &number, &unit, &divisor) || !units.contains(unit))
    return std::nullopt;
  return number * units.at(unit) / static_cast<double>(http::parse_count(divisor).value_or(1));
}

bool compares_so(std::optional<double> left, std::string_view symbol, std::optional<double> right) {
  if (!left || !right) return false;
  return *left == *right ? symbol.ends_with('=') : symbol.starts_with(*left < *right ? '<' : '>');
}

/// As in "min-width: 40em", "400px <= width < 800px" or "hover".
bool feature_holds(std::string_view feature) {
  static const RE2 form(
      R"((?:([^<>=]+)([<>]=?|=))?\s*(?:-webkit-)?(min-|max-)?(?:device-|any-)?([a-z-]+)\s*(?:([<>]=?|[=:])\s*(.+))?)");
  static const std::map<std::string, double> amounts{{"width", kWindowWidth},
                                                     {"height", kWindowHeight},
                                                     {"aspect-ratio", kWindowWidth / kWindowHeight},
                                                     {"resolution", 1},
                                                     {"pixel-ratio", 1},
                                                     {"color", 8}};
  static const std::map<std::string, std::string> words{
      {"orientation", "landscape"},
      {"hover", "hover"},
      {"pointer", "fine"},
      {"prefers-color-scheme", "light"},
      {"prefers-reduced-motion", "no-preference"}};
  std::string low;
  std::string low_symbol;
  std::string bound;
  std::string name;
  std::string symbol;
  std::string value;
  if (!regex::full_match(feature, form, &low, &low_symbol, &bound, &name, &symbol, &value))
    return false;
  if (const auto word = words.find(name); word != words.end())
    return value.empty() ? word->second != "no-preference" : value == word->second;
  const auto own = amounts.find(name);
  if (own == amounts.end()) return false;
  if (symbol == ":") symbol = bound.empty() ? "=" : bound == "min-" ? ">=" : "<=";
  return (low.empty() || compares_so(css_amount(low), low_symbol, own->second)) &&
         (value.empty() || compares_so(own->second, symbol, css_amount(value)));
}

bool media_query_holds(std::string_view query, int depth) {
  constexpr int kDeepestQuery = 8;
  bool is_negated = false;
  bool takes_any = false;
  bool all = true;
  bool any = false;
  while (!(query = http::trimmed(query)).empty()) {
    bool holds = false;
    if (query.starts_with('(')) {
      query.remove_prefix(1);
      const std::string_view inner = take_css_item(query, ")");
      const bool is_nested = inner.starts_with('(') || inner.starts_with("not ");
      holds = is_nested ? depth < kDeepestQuery && media_query_holds(inner, depth + 1)
                        : feature_holds(inner);
    } else {
      const std::string_view word = take_css_until(query, " \t\r\n(");
      is_negated = is_negated != (word == "not");
      takes_any = takes_any || word == "or";
      if (word == "not" || word == "or" || word == "and" || word == "only") continue;
      holds = word == "screen" || word == "all";
    }
    all = all && holds;
    any = any || holds;
  }
  return (takes_any ? any : all) != is_negated;
}

/// A length, or calc() with a sum of lengths, or min() or max() of those.
std::optional<double> css_length(std::string_view text, int depth = 0) {
  constexpr int kDeepestSum = 4;
  const std::size_t open = text.find('(');
  if (depth > kDeepestSum) return std::nullopt;
  if (open == std::string_view::npos) return css_amount(text);
  const std::string_view function = text.substr(0, open);
  text.remove_prefix(open + 1);
  std::optional<double> best;
  for (std::string_view sums = take_css_item(text, ")"); !sums.empty();) {
    double total = 0;
    double sign = 1;
    for (std::string_view sum = take_css_item(sums, ","); !sum.empty();) {
      const std::string_view term = take_css_item(sum, " ");
      if (term == "+" || term == "-") sign = term == "+" ? 1 : -1;
      if (term == "+" || term == "-" || term.empty()) continue;
      const std::optional<double> length = css_length(term, depth + 1);
      if (!length) return std::nullopt;
      total += sign * *length;
    }
    if (!best || (function == "max") == (total > *best)) best = total;
  }
  return best;
}

/// How wide an image is shown, by its `sizes`.
double shown_width(std::string_view sizes) {
  const std::string lower = lower_case(sizes);
  for (std::string_view rest = lower; !rest.empty();) {
    const std::string_view entry = take_css_item(rest, ",");
    std::string_view last;
    for (std::string_view words = entry; !words.empty();) last = take_css_item(words, kHtmlBlanks);
    const std::optional<double> width = css_length(last);
    if (width && media_holds(entry.substr(0, entry.size() - last.size()))) return *width;
  }
  return kWindowWidth;
}

/// Keeps the coarsest image that is fine enough for the screen, or else the finest.
struct ImageChoice {
  void offer(std::string_view other, double other_density) {
    const bool is_better =
        density < 1 ? other_density > density : other_density >= 1 && other_density < density;
    if (!is_better) return;
    link = other;
    density = other_density;
  }

  std::string_view link;
  double density = -1;
};

}  // namespace

bool media_holds(std::string_view queries) {
  const std::string lower = lower_case(http::trimmed(queries));
  for (std::string_view rest = lower; !rest.empty();) {
    const std::string_view query = take_css_item(rest, ",");
    if (!query.empty() && media_query_holds(query, 0)) return true;
  }
  return lower.empty();
}

std::string_view choose_image(std::string_view src, std::string_view srcset,
                              std::string_view sizes) {
  static const RE2 form(R"((\d*\.?\d+)([wx])(?:\s+\d+h)?)");
  ImageChoice choice;
  std::optional<double> width;
  Scanner in(srcset);
  for (in.take_run(" \t\n\f\r,"); !in.at_end(); in.take_run(" \t\n\f\r,")) {
    std::string_view link = in.advance(in.rest().find_first_of(kHtmlBlanks));
    const std::string_view size =
        link.ends_with(',') ? "" : http::trimmed(in.advance(in.rest().find(',')));
    link = link.substr(0, link.find_last_not_of(',') + 1);
    double number = 1;
    std::string unit;
    if (!size.empty() && !regex::full_match(size, form, &number, &unit)) continue;
    if (unit == "w" && !width) width = std::max(shown_width(sizes), 1.0);
    choice.offer(link, unit == "w" ? number / width.value_or(1) : number);
  }
  if (!width && !src.empty()) choice.offer(src, 1);
  return choice.link;
}

std::string_view choose_from_image_set(std::string_view entries) {
  ImageChoice choice;
  while (!entries.empty()) {
    std::string_view entry = take_css_item(entries, ",");
    const std::string_view image = take_css_item(entry, kHtmlBlanks);
    double density = 1;
    bool is_shown = true;
    while (!entry.empty()) {
      const std::string word = lower_case(take_css_item(entry, kHtmlBlanks));
      if (word.starts_with("type(")) is_shown = is_image_type(css_string_value(word.substr(5)));
      density = css_amount(word).value_or(density);
    }
    if (is_shown) choice.offer(image, density);
  }
  return choice.link;
}

bool is_image_type(std::string_view type) {
  static const RE2 types(
      R"((?is)\s*(?:image/(?:avif|webp|a?png|p?jpe?g|gif|svg\+xml|bmp|x-icon|vnd\.microsoft\.icon)\s*(?:;.*)?)?)");
  return regex::full_match(type, types);
}

}  // namespace loadline::web
