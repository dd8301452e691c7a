#include "text_protocol.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "values.hpp"

namespace loadline::memcached {
namespace {

constexpr std::string_view kLineEnd = "\r\n";
/// A value's header has at most about 310 bytes.
constexpr std::size_t kLongestLine = 1024;

void append_number(std::uint64_t number, std::string& out) {
  std::array<char, 20> digits{};
  out.append(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr);
}

std::string_view take_word(std::string_view& line) {
  const std::string_view word = line.substr(0, line.find(' '));
  line.remove_prefix(std::min(word.size() + 1, line.size()));
  return word;
}

bool take_number(std::string_view& line, std::uint32_t& number) {
  const std::string_view word = take_word(line);
  const auto [end, error] = std::from_chars(word.begin(), word.end(), number);
  return error == std::errc{} && end == word.end();
}

Progress out_of_step(Exchange& exchange, std::string_view cause, std::string_view seen = {}) {
  exchange.error.assign(cause).append(seen.substr(0, 24));
  return Progress::kOutOfStep;
}

Progress parse_error(std::string_view line, Exchange& exchange) {
  const bool is_servers = line.starts_with("SERVER_ERROR");
  if (!is_servers && !line.starts_with("CLIENT_ERROR") && !line.starts_with("ERROR")) {
    return out_of_step(exchange, "unexpected reply: ", line);
  }
  exchange.error = line;
  // A server that did not understand a storage command takes its value for more commands.
  return is_servers || exchange.verb != Verb::kSet ? Progress::kComplete : Progress::kOutOfStep;
}

}  // namespace

void TextProtocol::encode(const Exchange& exchange, std::string& out) {
  constexpr std::array<std::string_view, 3> kCommands{"get", "set", "delete"};
  out += kCommands[static_cast<std::size_t>(exchange.verb)];
  for (const Item& item : exchange.items) {
    out += ' ';
    out += exchange.key(item);
  }
  if (exchange.verb == Verb::kSet) {
    out += " 0 0 ";
    append_number(exchange.items.front().value_size, out);
    out += kLineEnd;
    append_value(exchange.items.front(), out);
  }
  out += kLineEnd;
}

Progress TextProtocol::parse(std::string_view& input, Exchange& exchange) {
  while (true) {
    if (in_value_) {
      const std::size_t skipped = std::min<std::uint64_t>(value_left_, input.size());
      input.remove_prefix(skipped);
      value_left_ -= skipped;
      if (input.size() < kLineEnd.size()) return Progress::kIncomplete;
      if (!input.starts_with(kLineEnd)) return out_of_step(exchange, "value of the wrong length");
      input.remove_prefix(kLineEnd.size());
      in_value_ = false;
    }
    const std::size_t newline = input.substr(0, kLongestLine).find('\n');
    if (newline == std::string_view::npos) {
      return input.size() < kLongestLine ? Progress::kIncomplete
                                         : out_of_step(exchange, "unexpected reply: ", input);
    }
    const std::string_view line = input.substr(0, newline + 1);
    input.remove_prefix(line.size());
    if (!line.ends_with(kLineEnd)) return out_of_step(exchange, "unexpected reply: ", line);
    const Progress progress = parse_line(line.substr(0, newline - 1), exchange);
    if (progress != Progress::kIncomplete) return progress;
  }
}

Progress TextProtocol::parse_line(std::string_view line, Exchange& exchange) {
  switch (exchange.verb) {
    case Verb::kGet:
      if (line == "END") return Progress::kComplete;
      if (line.starts_with("VALUE ")) return parse_value_header(line, exchange);
      break;
    case Verb::kSet:
      if (line == "NOT_STORED") exchange.error = line;
      if (line == "STORED" || line == "NOT_STORED") return Progress::kComplete;
      break;
    case Verb::kDelete:
      if (line == "DELETED") exchange.hits = 1;
      if (line == "DELETED" || line == "NOT_FOUND") return Progress::kComplete;
      break;
  }
  return parse_error(line, exchange);
}

Progress TextProtocol::parse_value_header(std::string_view line, Exchange& exchange) {
  take_word(line);
  const std::string_view key = take_word(line);
  std::uint32_t flags = 0;
  std::uint32_t size = 0;
  if (!take_number(line, flags) || !take_number(line, size)) {
    return out_of_step(exchange, "malformed VALUE line");
  }
  do {
    if (exchange.next_item == exchange.items.size()) {
      return out_of_step(exchange, "value for a key that was not asked for");
    }
  } while (exchange.key(exchange.items[exchange.next_item++]) != key);
  ++exchange.hits;
  value_left_ = size;
  in_value_ = true;
  return Progress::kIncomplete;
}

}  // namespace loadline::memcached
