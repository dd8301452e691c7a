// The framing of WebSockets and server-sent events, stamps, and the inbox.

#include <gmock/gmock.h>

#include "http/syntax.hpp"
#include "push/event_stream.hpp"
#include "push/inbox.hpp"
#include "push/push_stamps.hpp"
#include "push/websocket.hpp"

namespace loadline::web {
namespace {

using namespace std::string_literals;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

Push pushed(const std::string& data, const std::string& event = "message") {
  return {Push::Kind::kMessage, data, event};
}

/// The payload of one short frame from a client.
std::string unmasked(const std::string& frame) {
  EXPECT_EQ(static_cast<unsigned char>(frame.at(1)), 0x80 + frame.size() - 6);
  std::string data = frame.substr(6);
  for (std::size_t at = 0; at < data.size(); ++at)
    data[at] = static_cast<char>(data[at] ^ frame[2 + at % 4]);
  return data;
}

TEST(WebSocket, AcceptsTheKeyOfItsStandard) {
  EXPECT_EQ(websocket_accept_for("dGhlIHNhbXBsZSBub25jZQ=="), "s3pPLMBiTxaQ9kYGzzhZRbK+xOo=");
}

TEST(WebSocket, TakesOnlyAnUpgradeThatItAskedFor) {
  const WebSocket socket(100, 1);
  std::string asked = "Sec-WebSocket-Protocol: chat, mqtt\r\n";
  socket.ask_for_upgrade(asked);
  const std::string head = "Upgrade: WebSocket\r\nSec-WebSocket-Accept: " +
                           websocket_accept_for(http::field_value(asked, "Sec-WebSocket-Key")) +
                           "\r\n";
  const std::string upgrade = head + "Connection: keep-alive, upgrade\r\n";
  EXPECT_EQ(socket.failure_in(upgrade + "Sec-WebSocket-Protocol: mqtt\r\n", asked).cause, "");
  EXPECT_THAT(socket.failure_in(upgrade + "Sec-WebSocket-Protocol: wamp\r\n", asked).cause,
              HasSubstr("not offered"));
  EXPECT_THAT(socket.failure_in(head, asked).cause, HasSubstr("lacks Connection"));
}

TEST(WebSocket, ReadsTheSameHoweverTheBytesAreCut) {
  const std::string bytes = "\x81\x02hi\x01\x03"s +
                            "caf\x89\x01p\x00\x01\xC3\x80\x01\xA9\x82\x7E\x01\x00"s +
                            std::string(256, '\xFF') + "\x82\x7F\0\0\0\0\0\x01\0\0"s +
                            std::string(65536, 'x') + "\x81\x00\x8A\x01"s + "7\x88\x02\x03\xE9";
  for (const std::size_t step : {1, 2, 3, 5, 7, 4096, 100'000}) {
    WebSocket socket(1 << 20, 1);
    std::vector<Push> pushes;
    std::string wire;
    for (std::size_t at = 0; at < bytes.size(); at += step)
      ASSERT_EQ(socket.take(std::string_view(bytes).substr(at, step), pushes, wire).cause, "");
    EXPECT_THAT(pushes, ElementsAre(pushed("hi"), pushed("café"), pushed(std::string(256, '\xFF')),
                                    pushed(std::string(65536, 'x')), pushed(""),
                                    Push{Push::Kind::kPong, "7"}, Push{Push::Kind::kClose, "1001"}))
        << step;
    if (step > bytes.size()) continue;  // no pong is owed once the close has come
    EXPECT_EQ(wire[0], '\x8A');
    EXPECT_EQ(unmasked(wire.substr(0, 7)), "p");
    EXPECT_EQ(wire[7], '\x88');
  }
}

TEST(WebSocket, RefusesBrokenFrames) {
  const auto cause_of = [](const std::string& bytes) {
    std::vector<Push> pushes;
    std::string wire;
    return WebSocket(100, 1).take(bytes, pushes, wire).cause;
  };
  for (const std::string& bytes :
       {"\x81\x81\0\0\0\0a"s, "\xC1\x01z"s, "\x83\x00"s, "\x80\x01z"s, "\x81\x01\xFF"s, "\x09\x00"s,
        "\x01\x01z\x81\x01z"s, "\x81\x7E\x00\x01z"s, "HTTP/1.1 200 OK\r\n"s})
    EXPECT_THAT(cause_of(bytes), HasSubstr("broke the rules")) << ::testing::PrintToString(bytes);
  EXPECT_THAT(cause_of("\x82\x7F\0\0\x01\0\0\0\0\0z"s), HasSubstr("max_body"));
  EXPECT_THAT(cause_of("\x02\x3C" + std::string(60, 'z') + "\x80\x3C" + std::string(60, 'z')),
              HasSubstr("max_body"));
}

TEST(WebSocket, MasksWhatItSendsAndSendsNothingAfterItsClose) {
  WebSocket socket(100, 1);
  std::string first;
  std::string second;
  socket.send(WebSocket::Frame::kText, "hello", first);
  socket.send(WebSocket::Frame::kText, "hello", second);
  EXPECT_EQ(first[0], '\x81');
  EXPECT_EQ(unmasked(first), "hello");
  EXPECT_NE(first, second);
  std::string wire;
  std::vector<Push> pushes;
  socket.send(WebSocket::Frame::kClose, "", wire);
  socket.send(WebSocket::Frame::kText, "late", wire);
  EXPECT_FALSE(socket.take("\x88\x02\x03\xE8", pushes, wire));
  EXPECT_EQ(unmasked(wire), "\x03\xE8");
}

TEST(EventStream, ReadsTheSameHoweverTheBytesAreCut) {
  const std::string bytes =
      "\xEF\xBB\xBF"
      "data: one\r\ndata:  two\r\n\r\n: a comment\n\nevent: add\rid: 7\rdata\r\r"
      "event: empty\n\nretry: 250\nretry: soon\ndata:a:b\nother: x\n\nid: 8\ndata: unfinished\n";
  for (const std::size_t step : {1, 2, 3, 1000}) {
    EventStreamReader reader(100);
    std::vector<Push> pushes;
    for (std::size_t at = 0; at < bytes.size(); at += step)
      ASSERT_TRUE(reader.take(std::string_view(bytes).substr(at, step), pushes));
    reader.begin_again();
    ASSERT_TRUE(reader.take("data: next\n\n", pushes));
    EXPECT_THAT(pushes,
                ElementsAre(pushed("one\n two"), pushed("", "add"), pushed("a:b"), pushed("next")));
    EXPECT_EQ(reader.last_id(), "7");
    EXPECT_EQ(reader.retry_ms(), 250);
  }
}

TEST(EventStream, BoundsAnEventAndALine) {
  std::vector<Push> pushes;
  EXPECT_TRUE(EventStreamReader(10).take("data: 0123456789\n\n", pushes));
  EXPECT_FALSE(EventStreamReader(10).take("data: 0123456789a\n\n", pushes));
  EXPECT_FALSE(EventStreamReader(10).take("data: 01234\ndata: 56789\n", pushes));
  EXPECT_FALSE(EventStreamReader(10).take(std::string(100, ':'), pushes));
}

TEST(Stamps, AreFoundInAnyText) {
  const Stamp one{1'800'000'000'123'456'789, 0xFFFFFFFF};
  const Stamp other{5, 0};
  EXPECT_THAT(stamps_in("llstamp-000000000000001 <p>" + one.text() + "ab llstampllstamp" +
                        other.text() + one.text().substr(0, 30)),
              ElementsAre(one, other));
}

TEST(Inbox, KeepsWhatAStepPassedOverAndTellsOfWhatNoneSaw) {
  const std::set<std::uint32_t> channels{0, 1};
  Inbox inbox(channels, 1000);
  int tries = 0;
  const auto take = [&](std::uint32_t channel, const std::string& data) {
    return inbox.take(channel, [&](const Push& push) { return ++tries > 0 && push.data == data; })
        .has_value();
  };
  for (const std::uint32_t channel : {0, 1, 2}) inbox.add(channel, pushed("a"));
  inbox.begin_search();
  EXPECT_FALSE(take(0, "b"));
  inbox.add(0, pushed("b"));
  EXPECT_TRUE(take(0, "b"));
  EXPECT_EQ(tries, 2);
  for (const auto& [channel, is_there] : {std::pair(0, true), {0, false}, {1, true}, {2, false}}) {
    inbox.begin_search();
    EXPECT_EQ(take(channel, "a"), is_there);
  }
  for (int count = 0; count < 100; ++count) {
    inbox.add(0, pushed("noise"));
    EXPECT_FALSE(take(0, "b"));
  }
  EXPECT_FALSE(inbox.has_dropped_unseen());
  for (int count = 0; count < 100; ++count) inbox.add(0, pushed("noise"));
  EXPECT_TRUE(inbox.has_dropped_unseen());
}

}  // namespace
}  // namespace loadline::web
