#pragma once

#include <array>
#include <charconv>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace loadline::redis {

inline constexpr std::string_view kLineEnd = "\r\n";

template <class Number>
std::optional<Number> number_in(std::string_view text) {
  Number number{};
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  return error == std::errc{} && end == text.end() ? std::optional(number) : std::nullopt;
}

/// A number as text, with no allocation.
class Digits {
 public:
  explicit Digits(std::uint64_t number)
      : size_(static_cast<std::size_t>(std::to_chars(digits_.begin(), digits_.end(), number).ptr -
                                       digits_.begin())) {}
  [[nodiscard]] std::string_view text() const { return {digits_.data(), size_}; }

 private:
  std::array<char, 20> digits_{};
  std::size_t size_;
};

/// Starts a command of `size` words with '*', or a word of `size` bytes with '$'.
void append_header(char type, std::uint64_t size, std::string& out);
void append_word(std::string_view word, std::string& out);
std::string command_of(const std::vector<std::string_view>& words);

/// A piece of a reply. The elements of arrays, sets and maps come flat, after their own token.
struct Token {
  enum class Kind : std::uint8_t {
    kIncomplete,  ///< More bytes are needed.
    kMalformed,   ///< With the bytes as its text. Nothing more on the stream can be trusted.
    kLine,        ///< A status, double, boolean or big number, as text.
    kError,
    kInteger,
    kNull,
    kAggregate,  ///< Of `number` elements.
    kString,     ///< Of `number` bytes, which follow as one or more kBytes.
    kBytes,
  };

  Kind kind = Kind::kIncomplete;
  bool ends_reply = false;
  std::int64_t number = 0;
  std::string_view text;  ///< It points into the input.
};

/// Splits a stream of RESP2 or RESP3 replies into tokens, in constant memory. It drops pushes and
/// attributes, which answer no request.
class RespParser {
 public:
  /// Takes a token off the front of `input`. Only an unfinished line or error is left for later.
  Token next(std::string_view& input);
  /// A shorter way for the usual reply to a GET. Between two replies, it takes a string that has
  /// come whole. It leaves anything else to next().
  bool take_whole_string(std::string_view& input, std::string_view& value) const;

 private:
  Token take_bytes(std::string_view& input);
  Token take_element(std::string_view& input);
  Token begin_aggregate(char type, std::int64_t size);
  /// An element has ended, and `children` more follow for it.
  Token close(Token token, std::uint64_t children = 0);

  std::uint64_t open_elements_ = 1;  ///< Until the reply ends.
  std::uint64_t ignored_elements_ = 0;
  std::optional<std::uint64_t> string_left_;  ///< Set until the line end that follows a string.
  bool is_ignored_ = false;                   ///< Of the token that is being taken.
};

/// A whole reply, for questions that are rare and small.
struct Reply {
  std::optional<std::string> error;
  std::vector<std::string> texts;  ///< Its strings and lines, flat.

  [[nodiscard]] std::string_view text() const {
    return texts.empty() ? std::string_view() : texts.front();
  }
};

/// The whole replies that `bytes` start with. Nothing, if they are not RESP.
std::optional<std::vector<Reply>> parse_replies(std::string_view bytes);

}  // namespace loadline::redis
