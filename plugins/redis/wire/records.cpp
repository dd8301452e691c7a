#include "wire/records.hpp"

#include "kv/ycsb/records.hpp"

namespace loadline::redis {
namespace {

void append_field_name(const kv::ycsb::Definition& definition, std::uint32_t field,
                       std::string& out) {
  const Digits number(field);
  append_header('$', definition.field_prefix.size() + number.text().size(), out);
  out.append(definition.field_prefix).append(number.text()).append(kLineEnd);
}

/// The binding scores a key by Java's String.hashCode.
void append_score(std::string_view key, std::string& out) {
  std::uint32_t hash = 0;
  for (const char letter : key) hash = 31 * hash + static_cast<unsigned char>(letter);
  std::array<char, 12> text{};
  append_word(
      {text.data(), std::to_chars(text.begin(), text.end(), static_cast<std::int32_t>(hash)).ptr},
      out);
}

void encode_for_index(const kv::Exchange& exchange, std::string& out) {
  const kv::Item& item = exchange.items.front();
  std::array<char, kv::kMaxKeySize> bytes{};
  const std::string_view key(bytes.data(),
                             write_key(exchange.records->definition, item.number, bytes));
  const bool scans = exchange.verb == kv::Verb::kScan;
  append_header('*', scans ? 7 : 4, out);
  append_word(scans ? "ZRANGEBYSCORE" : "ZADD", out);
  append_word(exchange.key(item), out);
  append_score(key, out);
  if (!scans) {
    append_word(key, out);
    return;
  }
  for (const std::string_view word : {"+inf", "LIMIT", "0"}) append_word(word, out);
  append_word(Digits(item.value_size).text(), out);
}

bool take_scanned_key(const Token& token, kv::Exchange& exchange) {
  if (token.kind == Token::Kind::kBytes) {
    exchange.key_bytes += token.text;
    return true;
  }
  if (token.kind != Token::Kind::kString || token.number > kv::kMaxKeySize) return false;
  exchange.add({}, "");
  exchange.items.back().key_size = static_cast<std::uint8_t>(token.number);
  return true;
}

}  // namespace

void encode_record(const kv::Exchange& exchange, std::string& out) {
  if (exchange.verb == kv::Verb::kIndex || exchange.verb == kv::Verb::kScan) {
    encode_for_index(exchange, out);
    return;
  }
  const kv::ycsb::Definition& definition = exchange.records->definition;
  const kv::Item& item = exchange.items.front();
  const bool is_whole = item.field == kv::kAllFields;
  if (is_read(exchange.verb)) {
    out += is_whole ? "*2\r\n$7\r\nHGETALL\r\n" : "*3\r\n$5\r\nHMGET\r\n";
    append_word(exchange.key(item), out);
    if (!is_whole) append_field_name(definition, item.field, out);
    return;
  }
  const std::uint32_t first = is_whole ? 0 : item.field;
  const std::uint32_t count = is_whole ? definition.fields : 1;
  append_header('*', 2 + 2 * count, out);
  append_word("HMSET", out);
  append_word(exchange.key(item), out);
  for (std::uint32_t field = first; field < first + count; ++field) {
    const kv::Item value = exchange.records->field_of(item, field);
    append_field_name(definition, field, out);
    append_header('$', value.value_size, out);
    kv::append_value(value, out);
    out += kLineEnd;
  }
}

bool RecordReader::take(const Token& token, bool is_first, kv::Exchange& exchange) {
  using enum kv::Verb;
  if (exchange.verb == kIndex) return token.kind == Token::Kind::kInteger;
  if (carries_value(exchange.verb)) return token.kind == Token::Kind::kLine && token.text == "OK";
  if (!is_first)
    return exchange.verb == kScan ? take_scanned_key(token, exchange) : take_field(token, exchange);
  if (token.kind != Token::Kind::kAggregate) return false;
  kv::Item& item = exchange.items.front();
  if (exchange.verb == kScan) return token.number <= item.value_size;
  item.found = token.number > 0;
  is_in_name_ = false;
  if (item.field != kv::kAllFields) return token.number == 1;
  if (exchange.verifies && item.found &&
      token.number != 2 * std::int64_t{exchange.records->definition.fields})
    exchange.error = "wrong value";
  return token.number % 2 == 0;
}

bool RecordReader::take_field(const Token& token, kv::Exchange& exchange) {
  constexpr std::size_t kLongestName = 1024;
  kv::Item& item = exchange.items.front();
  const bool has_names = item.field == kv::kAllFields;
  if (token.kind == Token::Kind::kNull && !has_names) {
    item.found = false;
    return true;
  }
  if (token.kind != Token::Kind::kString && token.kind != Token::Kind::kBytes) return false;
  if (!exchange.verifies) return true;
  if (std::string_view bytes = token.text; token.kind == Token::Kind::kBytes) {
    if (!is_in_name_) value_.read(bytes, exchange);
    if (is_in_name_ && name_.size() < kLongestName) name_ += bytes;
    return true;
  }
  is_in_name_ = has_names && !is_in_name_;
  if (is_in_name_) {
    name_.clear();
    return true;
  }
  const std::size_t prefix =
      std::min(exchange.records->definition.field_prefix.size(), name_.size());
  field_ = exchange.records->field_of(
      item, has_names ? number_in<std::uint32_t>(std::string_view(name_).substr(prefix))
                            .value_or(kv::kAllFields)
                      : item.field);
  value_.begin(field_, static_cast<std::uint64_t>(token.number));
  return true;
}

}  // namespace loadline::redis
