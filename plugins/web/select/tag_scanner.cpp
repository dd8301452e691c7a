#include "select/tag_scanner.hpp"

#include <algorithm>
#include <utility>

#include "http/syntax.hpp"

namespace loadline::web {
namespace {

bool is_tag_blank(char letter) {
  return letter == ' ' || letter == '\n' || letter == '\t' || letter == '\r' || letter == '\f';
}
bool ends_tag_name(char letter) { return is_tag_blank(letter) || letter == '/' || letter == '>'; }

}  // namespace

bool TagScanner::next_tag() {
  finish_tag();
  for (std::size_t open = 0; (open = rest_.find('<')) != std::string_view::npos;) {
    rest_.remove_prefix(open + 1);
    is_end_tag_ = rest_.starts_with('/');
    const std::size_t start = is_end_tag_ ? 1 : 0;
    if (start < rest_.size() && (rest_[start] | 32) >= 'a' && (rest_[start] | 32) <= 'z') {
      rest_.remove_prefix(start);
      name_ = take_name(tag_letters_, '>');
      may_hold_text_ = !is_end_tag_;
      is_in_tag_ = true;
      return true;
    }
    if (is_end_tag_ || rest_.starts_with('!') || rest_.starts_with('?')) skip_remark();
  }
  return false;
}

/// A comment, or what is read as one up to the next >.
void TagScanner::skip_remark() {
  const bool is_comment = rest_.starts_with("!--");
  std::size_t end = rest_.find('>');
  while (is_comment && end != std::string_view::npos && !rest_.substr(0, end).ends_with("--") &&
         !rest_.substr(0, end).ends_with("--!"))
    end = rest_.find('>', end + 1);
  rest_.remove_prefix(std::min(end, rest_.size()));
}

void TagScanner::skip_blanks() {
  while (!rest_.empty() && is_tag_blank(rest_[0])) rest_.remove_prefix(1);
}

/// It takes at least one byte.
std::string_view TagScanner::take_name(Letters& letters, char last) {
  std::size_t size = 0;
  do {
    const char letter = rest_[size];
    if (size < letters.size())
      letters[size] = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter | 32) : letter;
    ++size;
  } while (size < rest_.size() && !ends_tag_name(rest_[size]) && rest_[size] != last);
  rest_.remove_prefix(size);
  return {letters.data(), std::min(size, letters.size())};
}

std::optional<TagScanner::Attribute> TagScanner::next_attribute() {
  for (; is_in_tag_ && !rest_.empty() && ends_tag_name(rest_[0]); rest_.remove_prefix(1)) {
    if (rest_.starts_with("/>")) may_hold_text_ = false;  // as in SVG
    is_in_tag_ = rest_[0] != '>';
  }
  if (!is_in_tag_ || rest_.empty()) return std::nullopt;
  Attribute attribute{take_name(attribute_letters_, '='), ""};
  skip_blanks();
  if (!rest_.starts_with('=')) return attribute;
  rest_.remove_prefix(1);
  skip_blanks();
  if (rest_.starts_with('"') || rest_.starts_with('\'')) {
    attribute.value = rest_.substr(1, rest_.find(rest_[0], 1) - 1);
    rest_.remove_prefix(std::min(attribute.value.size() + 2, rest_.size()));
  } else {
    const auto ends_value = [](char letter) { return is_tag_blank(letter) || letter == '>'; };
    attribute.value = {rest_.begin(), std::ranges::find_if(rest_, ends_value)};
    rest_.remove_prefix(attribute.value.size());
  }
  return attribute;
}

std::string_view TagScanner::finish_tag() {
  while (next_attribute()) {
  }
  if (!std::exchange(may_hold_text_, false) || !holds_only_text(name_)) return "";
  const std::string_view text = rest_.substr(0, find_end_tag(rest_, name_));
  rest_.remove_prefix(text.size());
  return text;
}

bool holds_only_text(std::string_view name) {
  static constexpr auto kHoldText = std::to_array<std::string_view>(
      {"script", "style", "title", "textarea", "iframe", "xmp", "noembed", "noframes"});
  return std::ranges::count(kHoldText, name) > 0;
}

std::size_t find_end_tag(std::string_view html, std::string_view name) {
  for (std::size_t at = 0; (at = html.find("</", at)) != std::string_view::npos; at += 2) {
    const std::size_t after = at + 2 + name.size();
    if (after < html.size() && ends_tag_name(html[after]) &&
        http::equals_ignoring_case(html.substr(at + 2, name.size()), name))
      return at;
  }
  return html.size();
}

}  // namespace loadline::web
