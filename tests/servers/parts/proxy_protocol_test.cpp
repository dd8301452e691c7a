#include <gmock/gmock.h>

#include "examples/servers/proxy/reply.hpp"
#include "tests/support/property.hpp"

namespace loadline::proxy {
namespace {

using namespace std::string_literals;

/// Requests in brackets and the proxy's own answers, for input that comes `piece` bytes at a time.
std::string transcript(std::string_view input, std::size_t piece) {
  RequestReader reader(10);
  Request request;
  std::string seen;
  for (std::size_t used = 0, arrived = 0;;) {
    const RequestReader::Step step = reader.next(input.substr(used, arrived - used), request);
    used += step.used;
    seen += step.kind == RequestReader::Kind::kForward
                ? (request.wants_reply ? "[" : "[quiet ") + request.bytes + "]"
                : std::string(step.text);
    if (step.kind != RequestReader::Kind::kIncomplete) continue;
    if (arrived == input.size()) return seen;
    arrived = std::min(input.size(), arrived + piece);
  }
}

const std::string kBadLine = "CLIENT_ERROR bad command line format\r\n";
const std::vector<std::pair<std::string, std::string>> kExchanges{
    {"get  a b \n", "[get a b\r\n]"},
    {"get noreply\r\n", "[get noreply\r\n]"},
    {"set a 1 -1 7 noreply\r\n\0\r\nget\n\r\n"s, "[quiet set a 1 -1 7\r\n\0\r\nget\n\r\n]"s},
    {"append a 0 0 0\r\n\r\n", "[append a 0 0 0\r\n\r\n]"},
    {"delete a 0 noreply\r\n", "[quiet delete a\r\n]"},
    {"delete noreply\r\n", "[delete noreply\r\n]"},
    {"incr a 18446744073709551615\r\n", "[incr a 18446744073709551615\r\n]"},
    {"touch a 5\r\n", "[touch a 5\r\n]"},
    {"incr a -1\r\n", kBadLine},
    {"touch a\r\n", kBadLine},
    {"get a\0b\r\n"s, kBadLine},
    {"get " + std::string(251, 'k') + "\r\n", kBadLine},
    {"set a 0 0 -1\r\n", kBadLine},
    {"set a x 0 7\r\nget b\r\n\r\n", kBadLine},
    {"set a 0 0 11\r\ndelete ab\r\n\r\n", "SERVER_ERROR object too large for cache\r\n"},
    {"set a 0 0 11 noreply\r\ndelete ab\r\n\r\n", ""},
    {"set a 0 0 1\r\nxyz", "CLIENT_ERROR bad data chunk\r\n"},
    {"cas a 0 0 7 1\r\nget b\r\n\r\n", "ERROR\r\n"},
    {"ms a 7\r\nget b\r\n\r\n", "ERROR\r\n"},
    {"get\r\n", "ERROR\r\n"},
    {"\r\n", "ERROR\r\n"},
    {"flush_all\r\n", "ERROR\r\n"}};

RC_GTEST_PROP(RequestReader, GivesTheSameHoweverTheBytesAreCut, ()) {
  std::string input;
  std::string expected;
  for (const auto& [bytes, outcome] :
       *rc::gen::container<std::remove_const_t<decltype(kExchanges)>>(
           rc::gen::elementOf(kExchanges))) {
    input += bytes;
    expected += outcome;
  }
  RC_ASSERT(transcript(input, *rc::gen::element<std::size_t>(1, 2, 7, 100'000)) == expected);
}

TEST(RequestReader, SkipsALineThatIsTooLong) {
  for (const std::size_t piece : {1000U, 10'000'000U})
    EXPECT_EQ(transcript("get " + std::string(1'000'000, 'k') + "\r\nget a\r\n", piece),
              "CLIENT_ERROR line too long\r\n[get a\r\n]");
}

TEST(Request, IsShardedEvenlyAndInOrder) {
  Request request;
  RequestReader(1).next("get a bb c d eee\r\n", request);
  EXPECT_EQ(request.shard(0, 3) + request.shard(1, 3) + request.shard(2, 3),
            "get a\r\nget bb c\r\nget d eee\r\n");
}

TEST(ReplyReader, EndsExactlyAtTheLastByte) {
  using State = ReplyReader::State;
  for (const auto& [verb, reply, state] : std::vector<std::tuple<Verb, std::string, State>>{
           {Verb::kGet, "VALUE a 0 5\r\nEND\r\n\r\nVALUE b 1 0\r\n\r\nEND\r\n", State::kDone},
           {Verb::kGet, "VALUE a 0 1\r\nx\r\nSERVER_ERROR out of memory\r\n", State::kError},
           {Verb::kGet, "VALUE a 0 1\r\nxyz", State::kMalformed},
           {Verb::kGet, "STORED\r\n", State::kMalformed},
           {Verb::kAdd, "NOT_STORED\r\n", State::kRefused},
           {Verb::kSet, "END\r\n", State::kMalformed},
           {Verb::kIncr, "12\r\n", State::kDone},
           {Verb::kTouch, "NOT_FOUND\r\n", State::kRefused}}) {
    ReplyReader reader;
    reader.begin(verb);
    for (std::size_t size = 0; size < reply.size(); ++size)
      ASSERT_EQ(reader.read(reply.substr(0, size)), State::kIncomplete) << reply;
    EXPECT_EQ(reader.read(reply), state) << reply;
  }
}

}  // namespace
}  // namespace loadline::proxy
