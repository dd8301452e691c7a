#include <gmock/gmock.h>

#include "cluster/nodes.hpp"
#include "cluster/slot.hpp"
#include "kv/ycsb/records.hpp"
#include "tests/support/property.hpp"
#include "wire/errors.hpp"
#include "wire/info.hpp"
#include "wire/verbs.hpp"

namespace loadline::redis {
namespace {

using kv::Verb;
using ::testing::ElementsAre;

kv::Exchange exchange_for(Verb verb, const std::string& keys = "a", std::uint32_t ttl = 0) {
  kv::Exchange exchange{.verb = verb, .ttl_seconds = ttl};
  for (const char key : keys) exchange.add({}, {&key, 1});
  return exchange;
}

/// "!" marks a stream out of step. A read gives a sign for each key, and a write its result.
std::string outcome_of(const kv::Exchange& exchange, ReplyReader::Progress progress) {
  if (!exchange.error.empty())
    return exchange.error + (progress == ReplyReader::Progress::kOutOfStep ? "!" : "");
  if (!is_read(exchange.verb))
    return std::array{"done", "not found", "not stored"}.at(
        static_cast<std::size_t>(exchange.result));
  std::string signs;
  for (const kv::Item& item : exchange.items) signs += item.found ? '+' : '-';
  return signs;
}

/// Feeds `bytes` in pieces of one size, as a connection would.
std::vector<std::string> outcomes(std::vector<kv::Exchange> exchanges, std::string_view bytes,
                                  std::size_t piece = 1 << 20, std::uint32_t replies = 1) {
  ReplyReader reader;
  std::vector<std::string> ends;
  std::string unused;
  for (std::size_t at = 0; at < bytes.size(); at += piece) {
    std::string_view input = unused.append(bytes.substr(at, piece));
    while (ends.size() < exchanges.size()) {
      const auto progress = reader.read(input, exchanges[ends.size()], replies);
      if (progress == ReplyReader::Progress::kIncomplete) break;
      ends.push_back(outcome_of(exchanges[ends.size()], progress));
      if (progress == ReplyReader::Progress::kOutOfStep) return ends;
    }
    unused = std::string(input);
  }
  return ends;
}

RC_GTEST_PROP(RedisReplies, MeanTheSameHoweverTheyAreCut, ()) {
  const kv::Exchange command = exchange_for(Verb::kCommand);
  const std::vector<std::string> ends = outcomes(
      {exchange_for(Verb::kGet), exchange_for(Verb::kGet), exchange_for(Verb::kGet, "abc"),
       exchange_for(Verb::kAdd), exchange_for(Verb::kDelete), exchange_for(Verb::kSet), command,
       command, command, command},
      "$6\r\n\r\n$-1\r\r\n"
      ">2\r\n$10\r\ninvalidate\r\n*1\r\n$1\r\na\r\n_\r\n"
      "*3\r\n$0\r\n\r\n$-1\r\n|1\r\n+ttl\r\n:3\r\n$1\r\nx\r\n"
      "$-1\r\n:0\r\n-OOM no\r\n"
      "%2\r\n+a\r\n~2\r\n#t\r\n,inf\r\n=7\r\ntxt:abc\r\n*2\r\n*0\r\n(12345678901234567890123\r\n"
      "*-1\r\n*2\r\n_\r\n-WRONGTYPE inner\r\n!7\r\nERR a\r\n\r\n",
      *rc::gen::inRange<std::size_t>(1, 300));
  RC_ASSERT(ends ==
            (std::vector<std::string>{"+", "-", "+-+", "not stored", "not found", "-OOM no", "done",
                                      "not found", "-WRONGTYPE inner", "-ERR a\r\n"}));
}

TEST(RedisReplies, ThatDoNotFitTheirRequestPutTheStreamOutOfStep) {
  for (const auto& [verb, keys, reply] : std::vector<std::tuple<Verb, std::string, std::string>>{
           {Verb::kGet, "a", "+OK\r\n"},
           {Verb::kGet, "a", "*1\r\n$1\r\nx\r\n"},
           {Verb::kGet, "a", "$1\r\nxy\r\n"},
           {Verb::kGet, "a", "$-2\r\n"},
           {Verb::kGet, "a", "$99999999999999999999\r\n"},
           {Verb::kGet, "ab", "*3\r\n"},
           {Verb::kGet, "ab", "$-1\r\n"},
           {Verb::kSet, "a", "$-1\r\n"},
           {Verb::kSet, "a", "+QUEUED\r\n"},
           {Verb::kIncr, "a", "+OK\r\n"},
           {Verb::kCommand, "a", "ERROR\r\n"},
           {Verb::kCommand, "a", "+OK\n"},
           {Verb::kCommand, "a", std::string(70'000, '+')}}) {
    EXPECT_THAT(outcomes({exchange_for(verb, keys)}, reply), ElementsAre(::testing::EndsWith("!")))
        << reply.substr(0, 30);
  }
}

TEST(RedisReplies, AStringIsNoRecordHoweverItIsCut) {
  kv::ycsb::Properties properties = kv::ycsb::core_workload('c');
  const kv::ycsb::Records records(kv::ycsb::Definition(properties, 10));
  kv::Exchange read = exchange_for(Verb::kGet);
  read.records = &records;
  for (const std::size_t piece : {1U, 100U})
    EXPECT_THAT(outcomes({read}, "$1\r\nx\r\n", piece),
                ElementsAre("a reply that does not fit a record!"));
}

TEST(RedisReplies, OfATransactionGiveItsFirstError) {
  EXPECT_THAT(outcomes({exchange_for(Verb::kCommand), exchange_for(Verb::kCommand)},
                       "+OK\r\n-MOVED 1 :2\r\n-EXECABORT\r\n+OK\r\n+QUEUED\r\n*1\r\n:1\r\n", 5, 3),
              ElementsAre("-MOVED 1 :2", "done"));
}

TEST(RedisReplies, AreVerifiedAndMayBeWhatAnAppendCreated) {
  kv::Exchange get{.verifies = true};
  get.add({.hash = 7, .value_size = 30}, "a");
  std::string value;
  kv::append_value(get.items.front(), value);
  std::string bytes;
  for (const std::string& each : {value, value + "~~", std::string("~~"), value.substr(1),
                                  value.substr(0, 29), std::string()})
    append_word(each, bytes);
  EXPECT_THAT(outcomes(std::vector(6, get), bytes, 4),
              ElementsAre("+", "+", "+", "wrong value", "wrong value", "wrong value"));
}

TEST(RedisVerbs, BecomeTheCommandsOfTheManual) {
  for (const auto& [exchange, words] :
       std::vector<std::pair<kv::Exchange, std::vector<std::string_view>>>{
           {exchange_for(Verb::kGets), {"GET", "a"}},
           {exchange_for(Verb::kGet, "ab"), {"MGET", "a", "b"}},
           {exchange_for(Verb::kSet), {"SET", "a", ""}},
           {exchange_for(Verb::kAdd, "a", 60), {"SET", "a", "", "NX", "EX", "60"}},
           {exchange_for(Verb::kReplace), {"SET", "a", "", "XX"}},
           {exchange_for(Verb::kAppend, "a", 60), {"APPEND", "a", ""}},
           {exchange_for(Verb::kDecr, "a", 60), {"DECR", "a"}},
           {exchange_for(Verb::kTouch, "a", 3'000'000), {"EXPIRE", "a", "3000000"}},
           {exchange_for(Verb::kTouch), {"PERSIST", "a"}},
           {exchange_for(Verb::kDelete), {"DEL", "a"}}}) {
    std::string out;
    encode_verb(exchange, out);
    EXPECT_EQ(out, command_of(words));
  }
  EXPECT_EQ(command_of({"A", "b\r\n"}), "*2\r\n$1\r\nA\r\n$3\r\nb\r\n\r\n");
}

TEST(RedisErrors, AreNamedAndQuoteNoArguments) {
  EXPECT_EQ(name_error("LOADING Redis is loading the dataset in memory").cause, "LOADING");
  EXPECT_EQ(name_error("ERR unknown command 'AUTH', with args beginning with: 'pw' ").cause,
            "ERR unknown command 'AUTH'");
  EXPECT_NE(name_error("").cause, "");
}

TEST(RedisSlots, FollowTheSpecification) {
  EXPECT_EQ(slot_of("123456789"), 0x31C3);
  EXPECT_EQ(slot_of("foo"), 12182);
  EXPECT_EQ(slot_of("{foo}.bar{x}"), 12182);
  EXPECT_EQ(slot_of("x}{foo}"), 12182);
  EXPECT_EQ(slot_of("a{{foo}}"), slot_of("{foo"));
  EXPECT_NE(slot_of("{}{foo}"), 12182);
}

TEST(RedisNodes, AreReadWithTheirSlots) {
  const std::vector<Node> nodes = parse_nodes(
      "txt:a1 :7000@17000 myself,master - 0 0 1 connected 0-5 9 [7->-b2] 16384\n"
      "b2 ::1:7001@17001,two,shard-id=x slave,fail a1 0 1 1 disconnected\n"
      "c3 :0@0 master,noaddr - 0 0 0 disconnected\n"
      "d4 127.0.0.1:7003@17003 handshake - 0 0 0 connected\n");
  ASSERT_EQ(nodes.size(), 2U);
  EXPECT_EQ(std::tie(nodes[0].id, nodes[0].address, nodes[0].is_asked), std::tuple("a1", "", true));
  EXPECT_THAT(nodes[0].slots, ElementsAre(std::pair(0, 5), std::pair(9, 9)));
  EXPECT_EQ(std::tie(nodes[1].address, nodes[1].host_name, nodes[1].port),
            std::tuple("::1", "two", 7001));
}

TEST(RedisRedirections, NameASlotAndANode) {
  const Redirection ask = parse_redirection("ASK 3999 ::1:6381").value();
  EXPECT_EQ(std::tie(ask.is_ask, ask.slot, ask.host, ask.port),
            std::tuple(true, 3999, "::1", 6381));
  EXPECT_EQ(parse_redirection("MOVED 0 :6381").value().host, "");
  for (const char* other : {"MOVED 16384 a:1", "MOVED 1 a", "MOVED 1 a:65536", "ERR 1 a:1"})
    EXPECT_FALSE(parse_redirection(other)) << other;
}

TEST(RedisInfo, HasTheFieldsOfCommands) {
  const Info info("# Server\r\nrun_id:ab\r\n\r\ncmdstat_config|get:calls=5,usec=7\r\n");
  EXPECT_EQ(info.text("run_id"), "ab");
  EXPECT_EQ(info.number("cmdstat_config|get.usec"), 7);
  EXPECT_EQ(info.fields.size(), 3U);
}

}  // namespace
}  // namespace loadline::redis
