#include "plugins/memcached/text_protocol.hpp"

#include "tests/support/property.hpp"

namespace loadline::memcached {
namespace {

Exchange exchange_for(Verb verb, const std::vector<std::string>& keys) {
  Exchange exchange;
  exchange.reset(verb);
  for (const std::string& key : keys) exchange.add({.value_size = 5}, key);
  return exchange;
}

/// Feeds `bytes` in pieces of the given sizes, as a connection would, and tells how each reply
/// ended.
std::vector<std::string> outcomes(std::vector<Exchange> exchanges, std::string_view bytes,
                                  const std::vector<std::size_t>& pieces = {}) {
  TextProtocol protocol;
  std::vector<std::string> ends;
  std::string unused;
  for (std::size_t piece = 0; !bytes.empty(); ++piece) {
    const std::string_view next =
        bytes.substr(0, piece < pieces.size() ? pieces[piece] : bytes.size());
    bytes.remove_prefix(next.size());
    std::string_view input = unused.append(next);
    while (!input.empty() && ends.size() < exchanges.size()) {
      Exchange& exchange = exchanges[ends.size()];
      const Progress progress = protocol.parse(input, exchange);
      if (progress == Progress::kIncomplete) break;
      ends.push_back(exchange.error.empty() ? std::to_string(exchange.hits) : exchange.error);
      if (progress == Progress::kOutOfStep) return ends.back() += "!", ends;
    }
    unused = std::string(input);
  }
  return ends;
}

const std::vector<Exchange>& conversation() {
  static const std::vector<Exchange> exchanges{exchange_for(Verb::kGet, {"a", "b", "c", "a"}),
                                               exchange_for(Verb::kSet, {"a"}),
                                               exchange_for(Verb::kGet, {"b"}),
                                               exchange_for(Verb::kSet, {"big"}),
                                               exchange_for(Verb::kDelete, {"a"}),
                                               exchange_for(Verb::kDelete, {"a"})};
  return exchanges;
}

constexpr std::string_view kReplies =
    "VALUE a 0 7\r\n\r\nEND\r\n\r\nVALUE c 5 0\r\n\r\nVALUE a 0 1\r\nx\r\nEND\r\n"
    "STORED\r\nEND\r\nSERVER_ERROR object too large for cache\r\nDELETED\r\nNOT_FOUND\r\n";

TEST(TextProtocol, WritesCommands) {
  std::string wire;
  TextProtocol::encode(exchange_for(Verb::kGet, {"a", "b"}), wire);
  TextProtocol::encode(exchange_for(Verb::kDelete, {"a"}), wire);
  TextProtocol::encode(exchange_for(Verb::kSet, {"a"}), wire);
  EXPECT_EQ(wire.substr(0, wire.size() - 7), "get a b\r\ndelete a\r\nset a 0 0 5\r\n");
  EXPECT_TRUE(wire.ends_with("\r\n"));
}

TEST(TextProtocol, ReadsTheSameWhereverTheStreamIsCut) {
  const std::vector<std::string> expected{"3", "0", "0", "SERVER_ERROR object too large for cache",
                                          "1", "0"};
  for (std::size_t first = 0; first <= kReplies.size(); ++first) {
    for (std::size_t second = 0; first + second <= kReplies.size(); ++second) {
      ASSERT_EQ(outcomes(conversation(), kReplies, {first, second}), expected)
          << first << " " << second;
    }
  }
  EXPECT_EQ(outcomes(conversation(), kReplies, std::vector<std::size_t>(kReplies.size(), 1)),
            expected);
}

RC_GTEST_PROP(TextProtocol, ReadsDamagedRepliesTheSameWhereverTheyAreCut,
              (const std::vector<std::uint8_t>& cuts)) {
  std::string damaged(kReplies);
  damaged[*rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, damaged.size()))] =
      *rc::gen::arbitrary<char>();
  std::vector<std::size_t> pieces;
  pieces.reserve(cuts.size());
  for (const std::uint8_t cut : cuts) pieces.push_back(cut % 8U);
  RC_ASSERT(outcomes(conversation(), damaged, pieces) == outcomes(conversation(), damaged));
}

TEST(TextProtocol, ChecksEveryReplyAgainstItsRequest) {
  const auto outcome = [](Verb verb, const std::string& reply) {
    return outcomes({exchange_for(verb, {"a"})}, reply).at(0);
  };
  EXPECT_EQ(outcome(Verb::kGet, "VALUE b 0 1\r\n"), "value for a key that was not asked for!");
  EXPECT_EQ(outcome(Verb::kGet, "VALUE a 0 1\r\nx\r\nVALUE a 0 1\r\n"),
            "value for a key that was not asked for!");
  EXPECT_EQ(outcome(Verb::kGet, "VALUE a 0 1\r\nxy\r\nEND\r\n"), "value of the wrong length!");
  EXPECT_EQ(outcome(Verb::kGet, "VALUE a 0 -1\r\n"), "malformed VALUE line!");
  EXPECT_EQ(outcome(Verb::kGet, "STORED\r\n"), "unexpected reply: STORED!");
  EXPECT_EQ(outcome(Verb::kSet, "END\r\n"), "unexpected reply: END!");
  EXPECT_EQ(outcome(Verb::kSet, "NOT_STORED\r\n"), "NOT_STORED");
  EXPECT_EQ(outcome(Verb::kSet, "CLIENT_ERROR bad\r\n"), "CLIENT_ERROR bad!");
  EXPECT_EQ(outcome(Verb::kDelete, "ERROR\r\n"), "ERROR");
  EXPECT_TRUE(outcome(Verb::kGet, std::string(2000, 'x')).ends_with("x!"));
}

}  // namespace
}  // namespace loadline::memcached
