#include "import/readers/json_repair.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "import/encodings.hpp"
#include "loadline/sdk/characters.hpp"

namespace loadline::web::importing {
namespace {

constexpr std::size_t kLongestString = std::size_t{16} << 20U;
constexpr std::size_t kSurrogatePair = 12;
constexpr auto kForeignWords =
    std::to_array<std::pair<std::string_view, std::string_view>>({{",", ""},
                                                                  {"NaN", "null"},
                                                                  {"Infinity", "null"},
                                                                  {"-Infinity", "null"},
                                                                  {"```", "//"},
                                                                  {"~~~", "//"}});

/// The top six bits of the \uXXXX that `text` starts with, or zero.
unsigned plane_of_escape(std::string_view text) {
  unsigned unit = 0;
  if (text.size() >= 6 && text.starts_with("\\u"))
    std::from_chars(&text[2], &text[5] + 1, unit, 16);
  return unit & 0xFC00U;
}

}  // namespace

std::size_t JsonRepair::line() {
  return 1 + lines_before_ + static_cast<std::size_t>(std::count(eback(), gptr(), '\n'));
}

JsonRepair::int_type JsonRepair::underflow() {
  lines_before_ += static_cast<std::size_t>(std::ranges::count(output_, '\n'));
  output_.clear();
  while (output_.empty() && has_more_input_) {
    const std::optional<std::string_view> piece = pieces_();
    has_more_input_ = piece.has_value();
    std::string_view rest = input_ += piece.value_or("");
    // What may be the start of an escape or a character waits for the next piece.
    while (rest.size() > (has_more_input_ ? kSurrogatePair : 0))
      is_in_string_ ? take_string(rest) : take_structure(rest);
    input_.erase(0, input_.size() - rest.size());
  }
  setg(output_.data(), output_.data(), output_.data() + output_.size());
  has_ended_ = output_.empty();
  return has_ended_ ? traits_type::eof() : traits_type::to_int_type(output_.front());
}

void JsonRepair::take_structure(std::string_view& rest) {
  if (follows_value_key_) {
    take_around_value(rest);
    return;
  }
  const char first = rest.front();
  std::size_t size = rest.find_first_not_of(" \t\r\n");
  if (size == 0) {
    if (std::exchange(holds_comma_, first == ',') && first != ']' && first != '}') output_ += ',';
    for (const auto& [word, meaning] : kForeignWords) {
      if (first != word.front() || !rest.starts_with(word)) continue;
      output_ += meaning;
      rest.remove_prefix(word.size());
      return;
    }
    is_in_string_ = first == '"';
    string_size_ = 0;
    size = 1;
  }
  const std::string_view taken = rest.substr(0, size);
  output_ += taken;
  rest.remove_prefix(taken.size());
}

/// Takes a byte, unless the value is past or is no number.
void JsonRepair::take_around_value(std::string_view& rest) {
  const std::string_view byte = rest.substr(0, 1);
  const bool is_of_number = has(is_in_number_ ? "0123456789+-.eE" : "0123456789-", byte);
  if (is_of_number != is_in_number_) output_ += '"';
  follows_value_key_ = is_of_number || (!is_in_number_ && has(": \t\r\n", byte));
  is_in_number_ = is_of_number;
  if (!follows_value_key_) return;
  output_ += byte;
  rest.remove_prefix(1);
}

void JsonRepair::pass(std::string_view unit) {
  if (string_size_ < kLongestString) output_ += unit;
  string_size_ += unit.size();
}

void JsonRepair::take_string(std::string_view& rest) {
  const auto is_plain = [](unsigned char byte) {
    return byte >= ' ' && byte < 0x80 && byte != '"' && byte != '\\';
  };
  const auto first = static_cast<unsigned char>(rest.front());
  if (first == '\\') {
    take_escape(rest);
    return;
  }
  std::size_t size = 1;
  if (string_size_ == 0) follows_value_key_ = rest.starts_with("value\"");
  if (first == '"') {
    if (string_size_ >= kLongestString) output_ += kCutMark;
    output_ += '"';
    is_in_string_ = false;
  } else if (is_plain(first)) {
    size = static_cast<std::size_t>(std::ranges::find_if_not(rest, is_plain) - rest.begin());
    pass(rest.substr(0, size));
  } else if (std::string_view after = rest; first >= ' ' && sdk::take_character(after)) {
    size = rest.size() - after.size();
    pass(rest.substr(0, size));
  } else {
    pass(fmt::format("\\u{:04x}", first));
  }
  rest.remove_prefix(size);
}

void JsonRepair::take_escape(std::string_view& rest) {
  constexpr unsigned kHigh = 0xD800;
  constexpr unsigned kLow = 0xDC00;
  const unsigned plane = plane_of_escape(rest);
  const bool is_pair = plane == kHigh && plane_of_escape(rest.substr(6)) == kLow;
  const std::string_view unit = rest.substr(0, is_pair                   ? kSurrogatePair
                                               : rest.starts_with("\\u") ? 6
                                                                         : 2);
  pass(!is_pair && (plane == kHigh || plane == kLow) ? "\\ufffd" : unit);
  rest.remove_prefix(unit.size());
}

}  // namespace loadline::web::importing
