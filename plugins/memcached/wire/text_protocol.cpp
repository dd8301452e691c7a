#include "wire/text_protocol.hpp"

namespace loadline::memcached {

void TextProtocol::encode(const Exchange& exchange, std::string& out) const {
  const Verb verb = exchange.verb;
  const Item& first = exchange.items.front();
  out += kVerbNames[index_of(verb)];
  for (const Item& item : exchange.items) (out += ' ') += exchange.key(item);
  if (carries_value(verb)) {
    append_number(" 0 ", expiry_of(exchange), out);
    append_number(" ", first.value_size, out);
    if (verb == Verb::kCas) append_number(" ", first.token, out);
    append_value(exchange, out += kLineEnd);
  } else if (verb == Verb::kTouch) {
    append_number(" ", expiry_of(exchange), out);
  } else if (is_arithmetic(verb)) {
    out += " 1";
  }
  out += kLineEnd;
}

Progress TextProtocol::parse_line(std::string_view line, Exchange& exchange) {
  const Verb verb = exchange.verb;
  if (is_read(verb)) {
    if (line == "END") return Progress::kComplete;
    return line.starts_with("VALUE ") ? parse_value_header(line, exchange)
                                      : parse_error(line, exchange);
  }
  std::uint64_t number = 0;
  std::string_view rest = line;  // a number may be padded with spaces
  const bool is_done = carries_value(verb) ? line == "STORED"
                       : is_arithmetic(verb)
                           ? parse_number(take_word(rest), number)
                           : line == (verb == Verb::kTouch ? "TOUCHED" : "DELETED");
  if (is_done) return Progress::kComplete;
  if (line == "NOT_FOUND") return conclude(exchange, Result::kNotFound);
  if (line == "NOT_STORED") return conclude(exchange, Result::kNotStored);
  if (line == "EXISTS") return conclude(exchange, Result::kConflict);
  return parse_error(line, exchange);
}

Progress TextProtocol::parse_value_header(std::string_view line, Exchange& exchange) {
  take_word(line);
  const std::string_view key = take_word(line);
  std::uint32_t flags = 0;
  std::uint32_t size = 0;
  std::uint64_t token = kNoToken;
  if (!parse_number(take_word(line), flags) || !parse_number(take_word(line), size) ||
      (exchange.verb == Verb::kGets && !parse_number(take_word(line), token))) {
    return out_of_step(exchange, "malformed VALUE line");
  }
  while (exchange.next_item < exchange.items.size()) {
    Item& item = exchange.items[exchange.next_item++];
    if (exchange.key(item) != key) continue;
    item.found = true;
    item.token = token;
    return expect_value(item, size, Progress::kIncomplete);
  }
  return out_of_step(exchange, "value for a key that was not asked for");
}

}  // namespace loadline::memcached
