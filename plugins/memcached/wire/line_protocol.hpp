#pragma once

#include <algorithm>
#include <charconv>

#include "kv/values.hpp"
#include "wire/protocol.hpp"

namespace loadline::memcached {

/// The framing that the text and meta protocols share: lines, some followed by a value.
class LineProtocol : public Protocol {
 public:
  Progress parse(std::string_view& input, Exchange& exchange) final;
  void restart() final { in_value_ = false; }

 protected:
  static constexpr std::string_view kLineEnd = "\r\n";

  virtual Progress parse_line(std::string_view line, Exchange& exchange) = 0;

  /// Makes the next bytes a value. `after` is what its end means for the reply.
  Progress expect_value(const Item& item, std::uint64_t size, Progress after);
  /// For a line that the command cannot have, but as one of the protocol's errors.
  static Progress parse_error(std::string_view line, Exchange& exchange);

  /// Appends `prefix`, then the number.
  static void append_number(std::string_view prefix, std::uint64_t number, std::string& out);

  static std::string_view take_word(std::string_view& line) {
    const std::string_view word(line.begin(), std::ranges::find(line, ' '));
    line.remove_prefix(std::min(word.size() + 1, line.size()));
    return word;
  }

  template <class Number>
  static bool parse_number(std::string_view word, Number& number) {
    const auto [end, error] = std::from_chars(word.begin(), word.end(), number);
    return error == std::errc{} && end == word.end();
  }

 private:
  kv::ValueReader value_;
  bool in_value_ = false;  ///< Until the line end that follows the value.
  Progress after_value_ = Progress::kIncomplete;
};

}  // namespace loadline::memcached
