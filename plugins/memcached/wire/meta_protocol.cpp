#include "wire/meta_protocol.hpp"

#include <array>

namespace loadline::memcached {

void MetaProtocol::encode(const Exchange& exchange, std::string& out) const {
  if (!is_read(exchange.verb)) {
    encode_write(exchange, out);
    return;
  }
  const bool is_multi = exchange.items.size() > 1;
  std::uint32_t opaque = exchange.opaque;
  for (const Item& item : exchange.items) {
    out.append("mg ")
        .append(exchange.key(item))
        .append(exchange.verb == Verb::kGets ? " v c" : " v");
    append_number(is_multi ? " q O" : " O", opaque++, out);
    out += kLineEnd;
  }
  if (is_multi) out.append("mn").append(kLineEnd);
}

void MetaProtocol::encode_write(const Exchange& exchange, std::string& out) {
  struct Spelling {
    std::string_view command;
    std::string_view flags;
  };
  // From Verb::kSet on.
  constexpr auto kSpellings = std::to_array<Spelling>({{"ms ", ""},
                                                       {"ms ", " ME"},
                                                       {"ms ", " MR"},
                                                       {"ms ", " MA"},
                                                       {"ms ", " MP"},
                                                       {"ms ", ""},
                                                       {"ma ", " v"},
                                                       {"ma ", " v MD"},
                                                       {"mg ", ""},
                                                       {"md ", ""}});
  const Verb verb = exchange.verb;
  const Spelling& spelling = kSpellings[index_of(verb) - index_of(Verb::kSet)];
  const Item& item = exchange.items.front();
  out.append(spelling.command).append(exchange.key(item));
  if (carries_value(verb)) append_number(" ", item.value_size, out);
  out += spelling.flags;
  if (verb == Verb::kTouch || (carries_value(verb) && exchange.ttl_seconds != 0)) {
    append_number(" T", expiry_of(exchange), out);
  }
  if (verb == Verb::kCas) append_number(" C", item.token, out);
  append_number(" O", exchange.opaque, out);
  if (carries_value(verb)) append_value(exchange, out += kLineEnd);
  out += kLineEnd;
}

Progress MetaProtocol::parse_line(std::string_view line, Exchange& exchange) {
  const Verb verb = exchange.verb;
  const Progress after_item =
      exchange.items.size() > 1 ? Progress::kIncomplete : Progress::kComplete;
  std::string_view rest = line;
  const std::string_view code = take_word(rest);
  if (code == "MN" && after_item == Progress::kIncomplete) return Progress::kComplete;
  const bool has_value = code == "VA" && (is_read(verb) || is_arithmetic(verb));
  const bool is_miss = code == "EN" && (is_read(verb) || verb == Verb::kTouch);
  const bool is_done = code == "HD" || code == "OK";  // before 1.6.10, or with meta_response_old
  if (!has_value && !is_miss && !is_done && code != "NF" && code != "NS" && code != "EX")
    return parse_failure(line, exchange);

  std::uint32_t size = 0;
  if (has_value && !parse_number(take_word(rest), size))
    return out_of_step(exchange, "malformed VA line");
  Item* item = parse_flags(rest, exchange, !is_miss);  // early servers echo nothing on a miss
  if (item == nullptr) return out_of_step(exchange, "reply with the wrong opaque");
  item->found = has_value;
  if (has_value) return expect_value(*item, size, after_item);
  if (is_miss && is_read(verb)) return after_item;
  return conclude(exchange, is_done        ? Result::kDone
                            : code == "NS" ? Result::kNotStored
                            : code == "EX" ? Result::kConflict
                                           : Result::kNotFound);
}

/// Any command of a multi-get may fail, also the `mn` that ends it.
Progress MetaProtocol::parse_failure(std::string_view line, Exchange& exchange) {
  const Progress progress = parse_error(line, exchange);
  if (progress != Progress::kComplete || exchange.items.size() == 1) return progress;
  // The server lacks one of the two commands, so nothing tells where the reply ends.
  if (line.starts_with("ERROR")) return Progress::kOutOfStep;
  return exchange.next_item++ == exchange.items.size() ? Progress::kComplete
                                                       : Progress::kIncomplete;
}

/// Returns the item that the reply is for, or null.
Item* MetaProtocol::parse_flags(std::string_view flags, Exchange& exchange, bool needs_opaque) {
  auto opaque = static_cast<std::uint32_t>(exchange.opaque + exchange.next_item);
  std::uint64_t token = kNoToken;
  while (!flags.empty()) {
    const std::string_view flag = take_word(flags);
    if (flag.starts_with('O') && parse_number(flag.substr(1), opaque)) needs_opaque = false;
    if (flag.starts_with('c')) parse_number(flag.substr(1), token);
  }
  Item* item = needs_opaque ? nullptr : settle_by_opaque(exchange, opaque);
  if (item != nullptr) item->token = token;
  return item;
}

}  // namespace loadline::memcached
