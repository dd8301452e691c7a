#include "wire/binary_protocol.hpp"

#include <algorithm>
#include <array>

namespace loadline::memcached {
namespace {

/// By Verb. A cas is a set with a token.
constexpr std::array<std::uint8_t, kVerbNames.size()> kOpcodes{0x00, 0x00, 0x01, 0x02, 0x03, 0x0e,
                                                               0x0f, 0x01, 0x05, 0x06, 0x1c, 0x04};
constexpr std::uint8_t kQuietGet = 0x09;

constexpr std::uint16_t kSuccess = 0x00;
constexpr std::uint16_t kKeyNotFound = 0x01;
constexpr std::uint16_t kKeyExists = 0x02;
constexpr std::uint16_t kNotStored = 0x05;

std::uint8_t opcode_for(const Exchange& exchange, const Item& item) {
  return &item == &exchange.items.back() ? kOpcodes[index_of(exchange.verb)] : kQuietGet;
}

std::uint8_t extras_size_for(Verb verb) {
  if (is_arithmetic(verb)) return 20;
  if (verb == Verb::kTouch) return 4;
  return carries_value(verb) && !extends_value(verb) ? 8 : 0;
}

void append_extras(const Exchange& exchange, std::string& out) {
  if (is_arithmetic(exchange.verb)) {
    constexpr std::uint32_t kDoNotCreate = 0xffff'ffff;
    append_big_endian<std::uint64_t>(1, out);  // the amount
    append_big_endian<std::uint64_t>(0, out);  // the initial value
    append_big_endian(kDoNotCreate, out);
    return;
  }
  if (exchange.verb != Verb::kTouch) append_big_endian<std::uint32_t>(0, out);  // flags
  append_big_endian(expiry_of(exchange), out);
}

}  // namespace

std::string describe_status(std::uint16_t status) {
  switch (status) {
    case 0x03:
      return "value too large";
    case 0x04:
      return "invalid arguments";
    case 0x06:
      return "cannot increment or decrement a non-numeric value";
    case 0x20:
      return "authentication required";
    case 0x81:
      return "unknown command";
    case 0x82:
      return "out of memory";
    default:
      return "status " + std::to_string(status);
  }
}

void BinaryProtocol::encode(const Exchange& exchange, std::string& out) const {
  const std::uint8_t extras_size = extras_size_for(exchange.verb);
  const bool has_value = carries_value(exchange.verb);
  std::uint32_t opaque = exchange.opaque;
  for (const Item& item : exchange.items) {
    BinaryHeader{.opcode = opcode_for(exchange, item),
                 .key_size = item.key_size,
                 .extras_size = extras_size,
                 .body_size = (has_value ? item.value_size : 0) + extras_size + item.key_size,
                 .opaque = opaque++,
                 .token = exchange.verb == Verb::kCas ? item.token : 0}
        .append_to(out);
    if (extras_size > 0) append_extras(exchange, out);
    out += exchange.key(item);
    if (has_value) append_value(exchange, out);
  }
}

Progress BinaryProtocol::parse(std::string_view& input, Exchange& exchange) {
  while (true) {
    if (in_value_) {
      const std::size_t skipped = std::min<std::uint64_t>(bytes_to_skip_, input.size());
      input.remove_prefix(skipped);
      bytes_to_skip_ -= skipped;
      if (bytes_to_skip_ > 0 || (is_hit_ && !value_.read(input, exchange)))
        return Progress::kIncomplete;
      in_value_ = false;
      if (exchange.next_item == exchange.items.size()) return Progress::kComplete;
    }
    if (!input.empty() && static_cast<std::uint8_t>(input.front()) != BinaryHeader::kResponse) {
      return out_of_step(exchange, "a reply that is not in the binary protocol");
    }
    if (input.size() < BinaryHeader::kSize) return Progress::kIncomplete;
    const BinaryHeader header = BinaryHeader::read(input);
    input.remove_prefix(BinaryHeader::kSize);
    if (begin_packet(header, exchange) == Progress::kOutOfStep) return Progress::kOutOfStep;
  }
}

Progress BinaryProtocol::begin_packet(const BinaryHeader& header, Exchange& exchange) {
  Item* item = settle_by_opaque(exchange, header.opaque);
  if (item == nullptr || header.opcode != opcode_for(exchange, *item)) {
    return out_of_step(exchange, "reply with the wrong opaque or opcode");
  }
  const std::uint32_t before_value = std::uint32_t{header.extras_size} + header.key_size;
  if (before_value > header.body_size) return out_of_step(exchange, "malformed packet");
  in_value_ = true;
  item->found = is_hit_ = is_read(exchange.verb) && header.status == kSuccess;
  item->token = header.token;
  bytes_to_skip_ = is_hit_ ? before_value : header.body_size;
  value_.begin(*item, header.body_size - before_value);
  return apply_status(header.status, exchange);
}

Progress BinaryProtocol::apply_status(std::uint16_t status, Exchange& exchange) {
  const Verb verb = exchange.verb;
  if (status == kSuccess || (status == kKeyNotFound && is_read(verb))) return Progress::kComplete;
  // Where the text protocol says NOT_STORED, this one says why.
  if (status == kNotStored || (status == kKeyExists && verb == Verb::kAdd) ||
      (status == kKeyNotFound && (verb == Verb::kReplace || extends_value(verb)))) {
    return conclude(exchange, Result::kNotStored);
  }
  if (status == kKeyNotFound) return conclude(exchange, Result::kNotFound);
  if (status == kKeyExists) return conclude(exchange, Result::kConflict);
  exchange.error = describe_status(status);
  return Progress::kComplete;
}

}  // namespace loadline::memcached
