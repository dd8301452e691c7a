#include "kv/values.hpp"
#include "tests/support/property.hpp"
#include "wire/binary_header.hpp"
#include "wire/protocol.hpp"
#include "wire/stats.hpp"

namespace loadline::memcached {
namespace {

using namespace std::string_literals;

/// Its opaques start just before they wrap around.
Exchange exchange_for(Verb verb, const std::vector<std::string>& keys = {"a"}) {
  Exchange exchange;
  exchange.reset(verb);
  exchange.opaque = 0xffff'ffff;
  exchange.ttl_seconds = 60;
  for (const std::string& key : keys) exchange.add({.token = 9, .value_size = 0}, key);
  return exchange;
}

/// "!" marks a connection out of step. A read gives a letter for each key, a write its result.
std::string outcome_of(const Exchange& exchange, Progress progress) {
  if (!exchange.error.empty())
    return exchange.error + (progress == Progress::kOutOfStep ? "!" : "");
  if (!is_read(exchange.verb)) {
    return std::array{"done", "not found", "not stored", "conflict"}.at(
        static_cast<std::size_t>(exchange.result));
  }
  std::string found;
  for (const Item& item : exchange.items) {
    found += !item.found ? "-" : exchange.verb == Verb::kGets ? std::to_string(item.token) : "+";
  }
  return found;
}

/// Feeds `bytes` in pieces of the given sizes, as a connection would, and tells how each reply
/// ended.
std::vector<std::string> outcomes(Dialect dialect, std::vector<Exchange> exchanges,
                                  std::string_view bytes,
                                  const std::vector<std::size_t>& pieces = {}) {
  const std::unique_ptr<Protocol> protocol = make_protocol(dialect);
  std::vector<std::string> ends;
  std::string unused;
  for (std::size_t piece = 0; !bytes.empty(); ++piece) {
    const std::string_view next =
        bytes.substr(0, piece < pieces.size() ? pieces[piece] : bytes.size());
    bytes.remove_prefix(next.size());
    std::string_view input = unused.append(next);
    while (!input.empty() && ends.size() < exchanges.size()) {
      Exchange& exchange = exchanges[ends.size()];
      const Progress progress = protocol->parse(input, exchange);
      if (progress == Progress::kIncomplete) break;
      ends.push_back(outcome_of(exchange, progress));
      if (progress == Progress::kOutOfStep) return ends;
    }
    unused = std::string(input);
  }
  return ends;
}

std::string outcome(Dialect dialect, Verb verb, const std::string& reply) {
  return outcomes(dialect, {exchange_for(verb)}, reply).at(0);
}

std::string packet(std::uint8_t opcode, std::uint16_t status, std::uint32_t opaque,
                   const std::string& body = "", std::uint8_t extras = 0) {
  std::string bytes;
  BinaryHeader{BinaryHeader::kResponse,
               opcode,
               0,
               extras,
               status,
               static_cast<std::uint32_t>(body.size()),
               opaque,
               77}
      .append_to(bytes);
  return bytes + body;
}

std::vector<Exchange> conversation() {
  return {exchange_for(Verb::kGet, {"a", "b", "c", "a"}),
          exchange_for(Verb::kGet),
          exchange_for(Verb::kGets),
          exchange_for(Verb::kSet),
          exchange_for(Verb::kAdd),
          exchange_for(Verb::kCas),
          exchange_for(Verb::kIncr),
          exchange_for(Verb::kTouch),
          exchange_for(Verb::kDelete)};
}

/// The same answers to the conversation, in each dialect. The set is refused as too large.
std::string replies(Dialect dialect) {
  if (dialect == Dialect::kText) {
    return "VALUE a 0 7\r\n\r\nEND\r\n\r\nVALUE c 5 0\r\n\r\nVALUE a 0 1\r\nx\r\nEND\r\nEND\r\n"
           "VALUE a 0 1 77\r\nx\r\nEND\r\nSERVER_ERROR big\r\nNOT_STORED\r\nEXISTS\r\n12 "
           "\r\nNOT_FOUND\r\nDELETED\r\n";
  }
  if (dialect == Dialect::kMeta) {
    const std::string first = " O4294967295\r\n";
    return "VA 6" + first + "\r\nMN\r\n\r\nVA 0 O1\r\n\r\nVA 1 O2\r\nx\r\nMN\r\nEN\r\nVA 1 c77" +
           first + "x\r\nSERVER_ERROR big\r\nNS" + first + "EX" + first + "VA 2" + first +
           "12\r\nEN" + first + "HD" + first;
  }
  constexpr std::uint32_t kFirst = 0xffff'ffff;
  return packet(0x09, 0, kFirst, "flag\x81\x81", 4) + packet(0x09, 0, 1, "flag", 4) +
         packet(0x00, 0, 2, "flagx", 4) + packet(0x00, 1, kFirst, "Not found") +
         packet(0x00, 0, kFirst, "flagx", 4) + packet(0x01, 3, kFirst, "Too large.") +
         packet(0x02, 2, kFirst) + packet(0x01, 2, kFirst) + packet(0x05, 0, kFirst, "12345678") +
         packet(0x1c, 1, kFirst) + packet(0x04, 0, kFirst);
}

TEST(Protocols, ReadTheSameWhereverTheStreamIsCut) {
  for (const Dialect dialect : {Dialect::kText, Dialect::kBinary, Dialect::kMeta}) {
    const std::string bytes = replies(dialect);
    const std::vector<std::string> expected{
        "+-++",       "-",
        "77",         dialect == Dialect::kBinary ? "value too large" : "SERVER_ERROR big",
        "not stored", "conflict",
        "done",       "not found",
        "done"};
    for (std::size_t first = 0; first <= bytes.size(); ++first) {
      for (std::size_t second = 0; second <= 30; ++second) {
        ASSERT_EQ(outcomes(dialect, conversation(), bytes, {first, second}), expected)
            << first << " " << second;
      }
    }
    EXPECT_EQ(outcomes(dialect, conversation(), bytes, std::vector<std::size_t>(bytes.size(), 1)),
              expected);
  }
}

RC_GTEST_PROP(Protocols, ReadDamagedRepliesTheSameWhereverTheyAreCut,
              (const std::vector<std::uint8_t>& cuts)) {
  std::vector<std::size_t> pieces;
  pieces.reserve(cuts.size());
  for (const std::uint8_t cut : cuts) pieces.push_back(cut % 16U);
  for (const Dialect dialect : {Dialect::kText, Dialect::kBinary, Dialect::kMeta}) {
    std::string damaged = replies(dialect);
    damaged[*rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, damaged.size()))] =
        *rc::gen::arbitrary<char>();
    RC_ASSERT(outcomes(dialect, conversation(), damaged, pieces) ==
              outcomes(dialect, conversation(), damaged));
  }
}

TEST(Protocols, WriteCommands) {
  const auto wire = [](Dialect dialect, Verb verb, const std::vector<std::string>& keys = {"a"}) {
    std::string bytes;
    make_protocol(dialect)->encode(exchange_for(verb, keys), bytes);
    return bytes;
  };
  EXPECT_EQ(wire(Dialect::kText, Verb::kGets, {"a", "b"}), "gets a b\r\n");
  EXPECT_EQ(wire(Dialect::kText, Verb::kCas), "cas a 0 60 0 9\r\n\r\n");
  EXPECT_EQ(wire(Dialect::kMeta, Verb::kGet, {"a", "b"}),
            "mg a v q O4294967295\r\nmg b v q O0\r\nmn\r\n");
  EXPECT_EQ(wire(Dialect::kMeta, Verb::kReplace), "ms a 0 MR T60 O4294967295\r\n\r\n");
  EXPECT_EQ(wire(Dialect::kBinary, Verb::kTouch),
            "\x80\x1c\0\1\4\0\0\0\0\0\0\5\xff\xff\xff\xff\0\0\0\0\0\0\0\0\0\0\0<a"s);
}

TEST(Protocols, CheckEveryReplyAgainstItsRequest) {
  const std::string stranger = "value for a key that was not asked for!";
  EXPECT_EQ(outcome(Dialect::kText, Verb::kGet, "VALUE b 0 1\r\n"), stranger);
  EXPECT_EQ(outcome(Dialect::kText, Verb::kGet, "VALUE a 0 1\r\nx\r\nVALUE a 0 1\r\n"), stranger);
  EXPECT_EQ(outcome(Dialect::kText, Verb::kGet, "VALUE a 0 1\r\nxy\r\n"),
            "value of the wrong length!");
  EXPECT_EQ(outcome(Dialect::kText, Verb::kGets, "VALUE a 0 1\r\n"), "malformed VALUE line!");
  EXPECT_EQ(outcome(Dialect::kText, Verb::kGet, "STORED\r\n"), "unexpected reply: STORED!");
  EXPECT_EQ(outcome(Dialect::kText, Verb::kSet, "NOT_FOUND\r\n"), "a reply that does not fit set!");
  EXPECT_EQ(outcome(Dialect::kText, Verb::kSet, "NOT_STORED\r\n"), "NOT_STORED");
  EXPECT_EQ(outcome(Dialect::kText, Verb::kSet, "CLIENT_ERROR bad\r\n"), "CLIENT_ERROR bad!");
  EXPECT_EQ(outcome(Dialect::kText, Verb::kIncr, "CLIENT_ERROR bad\r\n"), "CLIENT_ERROR bad");
  EXPECT_TRUE(outcome(Dialect::kText, Verb::kGet, std::string(2000, 'x')).ends_with("x!"));
  EXPECT_EQ(outcome(Dialect::kMeta, Verb::kSet, "HD O5\r\n"), "reply with the wrong opaque!");
  EXPECT_EQ(outcome(Dialect::kMeta, Verb::kGet, "HD O4294967295\r\n"),
            "a reply that does not fit get!");
  EXPECT_EQ(outcome(Dialect::kBinary, Verb::kSet, packet(1, 0, 5)),
            "reply with the wrong opaque or opcode!");
  EXPECT_EQ(outcome(Dialect::kBinary, Verb::kGet, packet(0, 0, 0xffff'ffff, "", 4)),
            "malformed packet!");
  EXPECT_EQ(outcome(Dialect::kBinary, Verb::kGet, "ERROR\r\n"),
            "a reply that is not in the binary protocol!");
}

TEST(Protocols, MetaTakesTheEarlyCodeForSuccess) {
  EXPECT_EQ(outcome(Dialect::kMeta, Verb::kDelete, "OK O4294967295\r\n"), "done");
}

TEST(Protocols, AMetaMultiGetEndsWhicheverOfItsCommandsFails) {
  const auto ends = [](const std::string& bytes) {
    return outcomes(Dialect::kMeta,
                    {exchange_for(Verb::kGet, {"a", "b"}), exchange_for(Verb::kGet)},
                    bytes + "EN\r\n");
  };
  const std::string busy = "SERVER_ERROR busy\r\n";
  const std::string hit = "VA 1 O0\r\nx\r\n";
  const std::vector<std::string> in_step{"SERVER_ERROR busy", "-"};
  EXPECT_EQ(ends(busy + busy + busy), in_step);
  EXPECT_EQ(ends(busy + busy + "MN\r\n"), in_step);
  EXPECT_EQ(ends(busy + hit + "MN\r\n"), in_step);
  EXPECT_EQ(ends(hit + busy), in_step);
  EXPECT_EQ(ends("ERROR\r\n"), std::vector<std::string>{"ERROR!"});
}

TEST(Values, AreVerifiedInAnyPiecesAndAroundWhatWasAppended) {
  for (const std::uint32_t size : {0U, 5U, 40'000U}) {
    Exchange stored = exchange_for(Verb::kSet);
    stored.items[0] = {.hash = 16'380, .value_size = size, .key_size = 1};
    std::string value;
    append_value(stored, value);
    ASSERT_EQ(value.size(), size);
    const auto verdict = [&](const std::string& bytes, std::size_t piece) {
      Exchange read = stored;
      read.verb = Verb::kGet;
      read.verifies = true;
      const std::string reply =
          "VALUE a 0 " + std::to_string(bytes.size()) + "\r\n" + bytes + "\r\nEND\r\n";
      return outcomes(Dialect::kText, {read}, reply, std::vector<std::size_t>(reply.size(), piece))
          .at(0);
    };
    for (const std::size_t piece : {1U, 7U, 100'000U}) {
      EXPECT_EQ(verdict(value, piece), "+");
      EXPECT_EQ(verdict("~~" + value + "~~~", piece), "+");
      EXPECT_EQ(verdict(value + "1", piece), "wrong value");
      if (size == 0) continue;
      EXPECT_EQ(verdict(value.substr(0, size - 1), piece), "wrong value");
      EXPECT_EQ(verdict(std::string(value).replace(size / 2, 1, " "), piece), "wrong value");
    }
  }
}

TEST(Stats, AreWholeAtTheirEndOrAnError) {
  const std::string reply = "STAT pid 7\r\nSTAT version 1.6.18\r\nSTAT rusage_user 0.5\r\nEND\r\n";
  for (std::size_t size = 0; size <= reply.size(); ++size) {
    EXPECT_EQ(is_whole_stats_reply(reply.data(), size), size == reply.size());
  }
  EXPECT_EQ(parse_stats(reply), (Stats{{"pid", 7}, {"rusage_user", 0.5}}));
  EXPECT_TRUE(is_whole_stats_reply("ERROR\r\n", 7));
  EXPECT_EQ(parse_stats("STAT empty \r\nSTAT pid 7\r\nEND\r\n"), (Stats{{"pid", 7}}));
}

TEST(Stats, ARefusalHasNoFiguresAndACause) {
  for (const auto& [reply, cause] : std::vector<std::pair<std::string, std::string>>{
           {"STAT pid 7\r\nSERVER_ERROR out of memory\r\n", "SERVER_ERROR out of memory"},
           {"END\r\n", "an empty list"},
           {packet(0x10, 0x81, 0, "Unknown command"), "unknown command"}}) {
    EXPECT_EQ(parse_stats(reply), Stats());
    EXPECT_EQ(why_no_stats(reply), cause);
  }
}

TEST(Stats, TheVersionTellsWhetherMetaSetHasItsFinalForm) {
  for (const char* reply : {"VERSION 1.6.10\r\n", "VERSION 1.7.0-rc1\r\n", "VERSION 2.0\r\n"})
    EXPECT_TRUE(has_final_meta_set(reply)) << reply;
  for (const char* reply : {"VERSION 1.6.9\r\n", "VERSION 1.5.22 Ubuntu\r\n", "ERROR\r\n", ""})
    EXPECT_FALSE(has_final_meta_set(reply)) << reply;
}

}  // namespace
}  // namespace loadline::memcached
