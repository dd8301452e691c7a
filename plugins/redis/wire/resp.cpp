#include "wire/resp.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace loadline::redis {
namespace {

using Kind = Token::Kind;

constexpr std::size_t kLongestLine = 65'536;
constexpr std::int64_t kMostElements = std::int64_t{1} << 32U;
constexpr std::string_view kTypes = "$+:*-_%~|>=!,#(";

Token malformed(std::string_view bytes) { return {.kind = Kind::kMalformed, .text = bytes}; }

/// The first line of `input` with its end, as a kLine.
Token peek_line(std::string_view input) {
  if (input.empty()) return {};
  if (std::ranges::find(kTypes, input.front()) == kTypes.end()) return malformed(input);
  const std::string_view start = input.substr(0, kLongestLine);
  const auto* newline = std::ranges::find(start, '\n');  // lines are short, so this beats memchr
  if (newline == start.end()) return input.size() < kLongestLine ? Token{} : malformed(input);
  const std::string_view line(start.begin(), newline + 1);
  return line.ends_with(kLineEnd) ? Token{.kind = Kind::kLine, .text = line} : malformed(line);
}

}  // namespace

void append_header(char type, std::uint64_t size, std::string& out) {
  std::array<char, 24> line{type};
  char* end = std::to_chars(&line[1], &line[21], size).ptr;
  end += kLineEnd.copy(end, kLineEnd.size());
  out.append(line.data(), static_cast<std::size_t>(end - line.data()));
}

void append_word(std::string_view word, std::string& out) {
  append_header('$', word.size(), out);
  out.append(word).append(kLineEnd);
}

std::string command_of(const std::vector<std::string_view>& words) {
  std::string out;
  append_header('*', words.size(), out);
  for (const std::string_view word : words) append_word(word, out);
  return out;
}

Token RespParser::next(std::string_view& input) {
  while (true) {
    is_ignored_ = ignored_elements_ > 0;
    const Token token = string_left_ ? take_bytes(input) : take_element(input);
    if (!is_ignored_ || token.kind <= Kind::kMalformed) return token;
  }
}

bool RespParser::take_whole_string(std::string_view& input, std::string_view& value) const {
  constexpr std::size_t kMostDigits = 9;
  if (string_left_ || ignored_elements_ > 0 || !input.starts_with('$')) return false;
  std::size_t size = 0;
  std::size_t at = 1;
  for (; at < input.size() && at <= kMostDigits && input[at] >= '0' && input[at] <= '9'; ++at)
    size = 10 * size + static_cast<std::size_t>(input[at] - '0');
  const std::size_t start = at + kLineEnd.size();
  const std::size_t end = start + size + kLineEnd.size();
  const auto ends_line = [&](std::size_t place) {
    return input[place] == '\r' && input[place + 1] == '\n';
  };
  if (at == 1 || end > input.size() || !ends_line(at) || !ends_line(start + size)) return false;
  value = input.substr(start, size);
  input.remove_prefix(end);
  return true;
}

Token RespParser::take_bytes(std::string_view& input) {
  const std::uint64_t left = string_left_.value_or(0);
  const Token token{.kind = Kind::kBytes, .text = input.substr(0, left)};
  input.remove_prefix(token.text.size());
  if (token.text.size() == left && input.starts_with(kLineEnd)) {
    input.remove_prefix(kLineEnd.size());
    string_left_.reset();
    return close(token);
  }
  string_left_ = left - token.text.size();
  if (!token.text.empty()) return token;
  return input.size() < kLineEnd.size() ? Token{} : malformed(input);
}

Token RespParser::take_element(std::string_view& input) {
  const Token line = peek_line(input);
  if (line.kind != Kind::kLine) return line;
  const char type = line.text.front();
  const std::string_view text = line.text.substr(1, line.text.size() - 3);
  const std::string_view whole = input;
  input.remove_prefix(line.text.size());
  if (type == '+' || type == ',' || type == '#' || type == '(')
    return close({.kind = Kind::kLine, .text = text});
  if (type == '-') return close({.kind = Kind::kError, .text = text});
  if (type == '_') return close({.kind = Kind::kNull});

  const std::optional<std::int64_t> number = number_in<std::int64_t>(text);
  if (number && type == ':') return close({.kind = Kind::kInteger, .number = *number});
  if (number == -1 && (type == '$' || type == '*')) return close({.kind = Kind::kNull});
  if (!number || *number < 0 || *number > kMostElements) return malformed(line.text);
  const auto size = static_cast<std::size_t>(*number);
  if (type == '$' || type == '=') {
    string_left_ = size;
    return {.kind = Kind::kString, .number = *number};
  }
  if (type != '!') return begin_aggregate(type, *number);

  if (size > kLongestLine) return malformed(line.text);
  if (input.size() < size + kLineEnd.size()) {
    input = whole;
    return {};
  }
  if (!input.substr(size).starts_with(kLineEnd)) return malformed(line.text);
  const Token error{.kind = Kind::kError, .text = input.substr(0, size)};
  input.remove_prefix(size + kLineEnd.size());
  return close(error);
}

Token RespParser::begin_aggregate(char type, std::int64_t size) {
  const Token token{.kind = Kind::kAggregate,
                    .number = type == '%' || type == '|' ? 2 * size : size};
  const auto children = static_cast<std::uint64_t>(token.number);
  if (open_elements_ + ignored_elements_ > std::uint64_t{1} << 62U) return malformed({});
  if (type != '|' && type != '>') return close(token, children);
  ignored_elements_ += children;  // it is no element of what holds it
  is_ignored_ = true;
  return token;
}

Token RespParser::close(Token token, std::uint64_t children) {
  (is_ignored_ ? ignored_elements_ : open_elements_) += children - 1;
  token.ends_reply = open_elements_ == 0;
  if (token.ends_reply) open_elements_ = 1;
  return token;
}

std::optional<std::vector<Reply>> parse_replies(std::string_view bytes) {
  std::vector<Reply> replies;
  Reply reply;
  RespParser parser;
  while (true) {
    const Token token = parser.next(bytes);
    if (token.kind == Kind::kIncomplete) return replies;
    if (token.kind == Kind::kMalformed) return std::nullopt;
    if (token.kind == Kind::kError && !reply.error) reply.error = token.text;
    if (token.kind == Kind::kLine || token.kind == Kind::kString)
      reply.texts.emplace_back(token.text);
    if (token.kind == Kind::kBytes) reply.texts.back() += token.text;
    if (token.ends_reply) replies.push_back(std::exchange(reply, {}));
  }
}

}  // namespace loadline::redis
