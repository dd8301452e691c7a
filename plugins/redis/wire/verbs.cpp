#include "wire/verbs.hpp"

namespace loadline::redis {
namespace {

using kv::Verb;

void encode_read(const kv::Exchange& exchange, std::string& out) {
  if (exchange.items.size() == 1) {
    out += "*2\r\n$3\r\nGET\r\n";
  } else {
    append_header('*', exchange.items.size() + 1, out);
    append_word("MGET", out);
  }
  for (const kv::Item& item : exchange.items) append_word(exchange.key(item), out);
}

std::string_view command_name(Verb verb, bool has_ttl) {
  if (extends_value(verb)) return "APPEND";
  if (carries_value(verb)) return "SET";
  if (verb == Verb::kTouch) return has_ttl ? "EXPIRE" : "PERSIST";
  return verb == Verb::kIncr ? "INCR" : verb == Verb::kDecr ? "DECR" : "DEL";
}

bool is_set(Verb verb) { return carries_value(verb) && !extends_value(verb); }

bool take_for_write(const Token& token, kv::Exchange& exchange) {
  const Verb verb = exchange.verb;
  if (is_set(verb)) {
    if (token.kind != Token::Kind::kNull || verb == Verb::kSet)
      return token.kind == Token::Kind::kLine && token.text == "OK";
    exchange.result = verb == Verb::kCas ? kv::Result::kNotFound : kv::Result::kNotStored;
    return true;
  }
  // PERSIST also gives zero for a key that is there and has no time to live.
  const bool counts_keys =
      verb == Verb::kDelete || (verb == Verb::kTouch && exchange.ttl_seconds > 0);
  if (counts_keys && token.number == 0) exchange.result = kv::Result::kNotFound;
  return token.kind == Token::Kind::kInteger;
}

}  // namespace

void encode_verb(const kv::Exchange& exchange, std::string& out) {
  const Verb verb = exchange.verb;
  if (exchange.records != nullptr) {
    encode_record(exchange, out);
    return;
  }
  if (is_read(verb)) {
    encode_read(exchange, out);
    return;
  }
  const kv::Item& item = exchange.items.front();
  const bool has_ttl = exchange.ttl_seconds > 0 && (is_set(verb) || verb == Verb::kTouch);
  const bool is_conditional = is_set(verb) && verb != Verb::kSet;
  const unsigned ttl_words = !has_ttl ? 0 : is_set(verb) ? 2 : 1;
  append_header('*', (carries_value(verb) ? 3 : 2) + (is_conditional ? 1U : 0U) + ttl_words, out);
  append_word(command_name(verb, has_ttl), out);
  append_word(exchange.key(item), out);
  if (carries_value(verb)) {
    append_header('$', item.value_size, out);
    append_value(exchange, out);
    out += kLineEnd;
  }
  if (is_conditional) append_word(verb == Verb::kAdd ? "NX" : "XX", out);
  if (ttl_words == 2) append_word("EX", out);
  if (has_ttl) append_word(Digits(exchange.ttl_seconds).text(), out);
}

ReplyReader::Progress ReplyReader::read(std::string_view& input, kv::Exchange& exchange,
                                        std::uint32_t replies) {
  if (std::string_view value; replies == 1 && starts_reply_ && is_read(exchange.verb) &&
                              exchange.items.size() == 1 && exchange.records == nullptr &&
                              parser_.take_whole_string(input, value)) {
    exchange.items.front().found = true;
    if (exchange.verifies) {
      value_.begin(exchange.items.front(), value.size());
      value_.read(value, exchange);
    }
    return Progress::kComplete;
  }
  return read_tokens(input, exchange, replies);
}

ReplyReader::Progress ReplyReader::read_tokens(std::string_view& input, kv::Exchange& exchange,
                                               std::uint32_t replies) {
  while (true) {
    const Token token = parser_.next(input);
    if (token.kind == Token::Kind::kIncomplete) return Progress::kIncomplete;
    if (token.kind == Token::Kind::kMalformed) {
      exchange.error = "a reply that is not RESP";
      return Progress::kOutOfStep;
    }
    const bool is_last = replies_read_ + 1 == replies;
    if (token.kind == Token::Kind::kError) {
      if (exchange.error.empty()) exchange.error.assign(1, kErrorReplyMark).append(token.text);
    } else if (is_last && !take(token, exchange)) {
      exchange.error.assign("a reply that does not fit ")
          .append(exchange.records != nullptr ? "a record"
                                              : kv::kVerbNames[index_of(exchange.verb)]);
      return Progress::kOutOfStep;
    }
    starts_reply_ = token.ends_reply;
    if (!token.ends_reply) continue;
    replies_read_ = is_last ? 0 : replies_read_ + 1;
    if (is_last) return Progress::kComplete;
  }
}

bool ReplyReader::take(const Token& token, kv::Exchange& exchange) {
  if (exchange.records != nullptr) return record_.take(token, starts_reply_, exchange);
  if (is_read(exchange.verb)) return take_for_read(token, exchange);
  if (exchange.verb != Verb::kCommand) return take_for_write(token, exchange);
  if (starts_reply_ && token.kind == Token::Kind::kNull) exchange.result = kv::Result::kNotFound;
  return true;
}

bool ReplyReader::take_for_read(const Token& token, kv::Exchange& exchange) {
  if (token.kind == Token::Kind::kBytes) {
    std::string_view bytes = token.text;
    if (exchange.verifies) value_.read(bytes, exchange);
    return true;
  }
  if (starts_reply_ && exchange.items.size() > 1)
    return token.kind == Token::Kind::kAggregate && token.number == std::ssize(exchange.items);
  kv::Item& item = exchange.items[exchange.next_item++];
  item.found = token.kind == Token::Kind::kString;
  value_.begin(item, static_cast<std::uint64_t>(token.number));
  return item.found || token.kind == Token::Kind::kNull;
}

}  // namespace loadline::redis
