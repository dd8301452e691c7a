// WebSockets and server-sent events: against nginx with Nchan, and against mocks for faults.

#include <gmock/gmock.h>
#include <openssl/evp.h>

#include <array>
#include <atomic>
#include <thread>

#include "tests/support/hosts.hpp"
#include "tests/support/mock_http.hpp"
#include "tests/support/real_nginx.hpp"
#include "tests/support/web_spec.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;

constexpr const char* kNchan = R"(
    location = /room { nchan_pubsub; nchan_channel_id $arg_id; nchan_subscriber_first_message newest; }
    location = /history { nchan_pubsub; nchan_channel_id history; })";

TEST(Pushes, AWebSocketSendsChecksAndExtracts) {
  const RealNginx nginx(kNchan);
  for (const char* scheme : {"http", "https"}) {
    const Finished run =
        run_program("run",
                    steps_spec(R"(
        - {websocket: /room, query: {id: "{{unique}}"}}
        - send: {kind: first, text: "{{odd}}"}
        - send: '{"kind": "second", "text": "{{odd}}"}'
        - {receive: {json: {/kind: second}}, expect: {json: {/text: "{{odd}}"}}, extract: {kind: {json: /kind}}}
        - {receive: any, name: earlier, expect: {json: {/kind: first}}}
        - send: "after {{kind}}"
        - receive: {contains: after second}
        - close
        - {websocket: /room, query: {id: other}}
        - send: unanswered)",
                               "  variables: {odd: 'a \"b\" é'}\n  tls: {verify: false}\n"),
                    with(nginx.url(scheme)));
    ASSERT_EQ(run.at("/total/ok"), 1) << run.out << run.err;
    EXPECT_EQ(run.at("/counters/channels_opened"), 2);
    EXPECT_EQ(run.at("/counters/channels_lost"), 0);
    EXPECT_EQ(run.at("/counters/messages_sent"), 4);
    EXPECT_EQ(run.at("/operations/visit/named_requests/earlier/ok"), 1);
  }
}

TEST(Pushes, RoundsThatOnlySendDoNotAddUpOverOperations) {
  const RealNginx nginx(kNchan);
  const Finished run =
      run_program("run",
                  steps_spec("[{repeat: {times: 6000, steps: [{set: {a: b}}]}}, {send: hello}]",
                             "  on_start: [{websocket: /history}]\n"),
                  with(nginx.url(), {"load.duration=400ms"}));
  EXPECT_EQ(run.at("/operations/visit/ok"), 2) << run.out;
}

/// Four users listen in one room, and post there twenty times in all.
Finished run_room(const std::string& url, const std::string& opening, const std::string& rule,
                  int ranks = 1) {
  const std::string spec = "plugin: web\nqos: [" + rule + R"(]
load: {clients: 4, think_time: 100ms, warmup: 500ms, duration: 500ms, timeout: 1s, spin: false}
workload:
  on_start: [)" + opening + R"(]
  operations:
    post: {steps: [{post: "/room?id=a", json: {text: "{{push_stamp}}"}}]})";
  return Program("run", spec, with(url),
                 ranks > 1 ? local_mpirun(ranks) : std::vector<std::string>())
      .finish();
}

TEST(Pushes, EveryPostIsTimedAtEachOtherUser) {
  const RealNginx nginx(kNchan);
  for (const auto& [opening, ranks] :
       {std::pair(R"({websocket: "/room?id=a"})", 1), {R"({events: "/room?id=a"})", 2}}) {
    const Finished run =
        run_room(nginx.url(), opening, "{metric: push_delay, percentile: 50, under: 500ms}", ranks);
    ASSERT_GT(run.at("/counters/stamps_sent"), 4) << run.out << run.err;
    EXPECT_EQ(run.at("/counters/stamps_received"), 3 * run.at("/counters/stamps_sent"));
    EXPECT_EQ(run.at("/metrics/push_delay/samples"), run.at("/counters/stamps_received"));
    EXPECT_EQ(run.trial().at("qos").at(0).at("met"), true) << run.out;
  }
}

TEST(Pushes, OneScenarioMayPostAndAnotherListen) {
  const RealNginx nginx(kNchan);
  const Finished run = run_program("run", R"(
vars: {site: }
load: {warmup: 500ms, duration: 500ms, timeout: 1s, spin: false}
scenarios:
  writers:
    plugin: web
    servers: ["${site}"]
    load: {clients: 1, think_time: 100ms}
    workload: {operations: {post: {steps: [{post: "/room?id=a", body: "{{push_stamp}}"}]}}}
  readers:
    plugin: web
    servers: ["${site}"]
    load: {clients: 2, think_time: 100ms}
    workload:
      on_start: [{websocket: "/room?id=a"}]
      operations: {look: {steps: [{get: /, expect: {status: 4xx}}]}})",
                                   with("", {"vars.site=" + nginx.url()}));
  ASSERT_GT(run.at("/scenarios/writers/counters/stamps_sent"), 0) << run.out << run.err;
  EXPECT_EQ(run.at("/scenarios/readers/metrics/push_delay/samples"),
            2 * run.at("/scenarios/writers/counters/stamps_sent"));
}

TEST(Pushes, ARuleOnTheDelayIsNotMetIfNothingArrives) {
  const RealNginx nginx(kNchan);
  const Finished run = run_room(nginx.url(), R"({websocket: "/room?id=b"})",
                                "{metric: push_delay, percentile: 50, under: 500ms}");
  EXPECT_NE(run.exit_code, 0) << run.out;
  EXPECT_THAT(run.out, HasSubstr("No {{push_stamp}} reached another user"));
}

TEST(Pushes, ReplayedHistoryIsNoDelay) {
  const RealNginx nginx(kNchan);
  const Finished run = run_program("run", steps_spec(R"(
        - {post: /history, body: "llstamp000000000000000100000001"}
        - events: /history
        - receive: {contains: llstamp})"),
                                   with(nginx.url()));
  EXPECT_EQ(run.at("/total/ok"), 1) << run.out;
  EXPECT_EQ(run.at("/counters/stamps_received"), 0);
}

constexpr const char* kEventsHead = "HTTP/1.1 200 OK\r\nContent-Type: text/event-stream\r\n\r\n";

TEST(Pushes, AServerThatPushesLateFailsThoughItsRepliesAreQuick) {
  std::mutex mutex;
  std::vector<std::pair<std::chrono::steady_clock::time_point, std::string>> posts;
  std::atomic<bool> is_over = false;
  const MockServer server(answer_http([&](const HttpRequest& request, Peer& peer) {
    using namespace std::chrono_literals;
    if (request.method == "POST") {
      const std::scoped_lock lock(mutex);
      posts.emplace_back(std::chrono::steady_clock::now() + 600ms, request.body);
      peer.write(http_reply(200, ""));
      return true;
    }
    peer.write(kEventsHead);
    for (std::size_t next = 0; !is_over; std::this_thread::sleep_for(5ms)) {
      const std::scoped_lock lock(mutex);
      for (; next < posts.size() && posts[next].first < std::chrono::steady_clock::now(); ++next)
        peer.write("data: " + posts[next].second + posts[next].second + "\n\n");
    }
    return false;
  }));
  const Finished run = run_room("http://" + server.address(), "{events: /}",
                                "{metric: push_delay, percentile: 50, under: 100ms}");
  is_over = true;
  EXPECT_EQ(run.exit_code, 1) << run.out << run.err;
  EXPECT_GE(run.at("/metrics/push_delay/p50"), 599'000);
  EXPECT_EQ(run.at("/counters/stamps_received"), 3 * run.at("/counters/stamps_sent"));
}

TEST(Pushes, EventsResumeAfterTheLastIdButAPostIsNotSentAgain) {
  std::atomic<int> posts = 0;
  const MockServer server(answer_http([&](const HttpRequest& request, Peer& peer) {
    if (request.target == "/login") {
      peer.write(http_reply(200, "", "Set-Cookie: s=1\r\n"));
      return true;
    }
    posts += request.method == "POST" ? 1 : 0;
    peer.write(std::string(kEventsHead) +
               "retry: 10\nid: 7\nevent: seen\ndata: " + request.header("cookie") + "," +
               request.header("last-event-id") + request.body + "\n\ndata: other\n\n");
    return false;
  }));
  const Finished run = run_program("run", steps_spec(R"(
        - get: /login
        - events: /feed
        - {receive: {contains: "s=1,7"}, event: seen}
        - close
        - {events: /answer, json: {q: 1}}
        - {receive: any, event: message, expect: {contains: other}}
        - {receive: {contains: '{"q":1}'}}
        - {receive: {contains: more}})"),
                                   with(server.address()));
  EXPECT_EQ(first_cause(run), "visit, step 8 (receive): the stream of events has ended") << run.err;
  EXPECT_GE(run.at("/counters/channel_reconnects"), 1);
  EXPECT_EQ(run.at("/counters/channels_lost"), 0);
  EXPECT_EQ(posts, 1);
}

std::string upgrade_for(const HttpRequest& request) {
  const std::string text =
      request.header("sec-websocket-key") + "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
  std::array<unsigned char, 20> digest{};
  std::array<unsigned char, 29> encoded{};
  EVP_Digest(text.data(), text.size(), digest.data(), nullptr, EVP_sha1(), nullptr);
  EVP_EncodeBlock(encoded.data(), digest.data(), digest.size());
  return "HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\nConnection: "
         "Upgrade\r\nSec-WebSocket-Accept: " +
         std::string(encoded.begin(), encoded.end() - 1) + "\r\n\r\n";
}

/// It sends what `first` gives, and then reads without answering.
MockServer silent_after(const std::function<std::string(const HttpRequest&)>& first) {
  return MockServer(answer_http([first](const HttpRequest& request, Peer& peer) {
    peer.write(first(request));
    while (!peer.read(1).empty()) {
    }
    return false;
  }));
}

TEST(Pushes, WhatIsNoChannelIsAnError) {
  const auto cause_of = [](const char* steps,
                           const std::function<std::string(const HttpRequest&)>& first) {
    const MockServer server = silent_after(first);
    return first_cause(run_program("run", steps_spec(steps), with(server.address())));
  };
  const auto page = [](const HttpRequest&) { return http_reply(200, "a page"); };
  EXPECT_THAT(cause_of("[{websocket: /}]", page),
              HasSubstr("HTTP 200 in place of a WebSocket. The first such reply: 200 a page"));
  EXPECT_THAT(cause_of("[{events: /}]", page), HasSubstr("no stream of events"));
  EXPECT_THAT(cause_of("[{websocket: /}]", [](const HttpRequest&) { return upgrade_for({}); }),
              HasSubstr("Sec-WebSocket-Accept is wrong"));
  const auto upgrade_and = [](const char* frames) {
    return [frames](const HttpRequest& request) { return upgrade_for(request) + frames; };
  };
  EXPECT_THAT(cause_of("[{websocket: /}, receive]", upgrade_and("\x88\x02\x03\xF3")),
              HasSubstr("closed the WebSocket with code 1011"));
  EXPECT_THAT(cause_of("[{websocket: /}, receive]", upgrade_and("\xC1\x01z")),
              HasSubstr("broke the rules"));
  EXPECT_EQ(cause_of("[{websocket: /}, receive]", upgrade_and("\x81\x01z")), "");
}

TEST(Pushes, AHandshakeHasEachHeaderOnceAndACloseIsAnswered) {
  HttpRequest opening;
  std::string answer;
  {
    const MockServer server(answer_http([&](const HttpRequest& request, Peer& peer) {
      opening = request;
      peer.write(upgrade_for(request) + "\x88\x02\x03\xE9");
      answer = peer.read(100);
      return false;
    }));
    const Finished run = run_program(
        "run",
        steps_spec(
            "[{websocket: /, headers: {Connection: keep-alive, Sec-WebSocket-Key: old}}, receive]"),
        with(server.address()));
    EXPECT_THAT(first_cause(run), HasSubstr("with code 1001"));
  }
  EXPECT_EQ(opening.header("connection"), "Upgrade");
  ASSERT_EQ(answer.size(), 8);
  EXPECT_EQ(answer[0], '\x88');
}

TEST(Pushes, EventsFollowRedirectsWithinTheSite) {
  const MockSite site([](const HttpRequest& request) {
    if (request.target == "/new")
      return kEventsHead + ("data: " + request.header("cookie") + "\n\n");
    const std::string place = request.target == "/old" ? "new" : request.target;
    return http_reply(307, "", "Set-Cookie: s=1\r\nLocation: " + place + "\r\n");
  });
  const Finished run = run_program(
      "run", steps_spec("[{events: /old}, {receive: {contains: s=1}}, {events: /loop}]"),
      with(site.url()));
  EXPECT_THAT(first_cause(run), HasSubstr("step 3 (events /loop): over ten redirects"));
  EXPECT_EQ(run.at("/counters/redirects"), 11);
}

TEST(Pushes, AServerThatStallsIsNoQuickSuccess) {
  const MockServer server = silent_after(upgrade_for);
  for (const char* steps : {"[{websocket: /}, {send: hello}]", "[{websocket: /}, receive]",
                            "[{websocket: /}, close]"}) {
    const Finished run =
        run_program("run", steps_spec(steps), with(server.address(), {"load.timeout=200ms"}));
    EXPECT_EQ(run.at("/total/timeouts"), 1) << steps << run.out;
  }
}

TEST(Pushes, AHeartbeatIsAnsweredAndALostChannelFailsTheNextOperation) {
  std::atomic<int> answers = 0;
  const MockServer server(answer_http([&](const HttpRequest& request, Peer& peer) {
    if (request.target == "/") {
      peer.write(http_reply(200, ""));
      return true;
    }
    peer.write(upgrade_for(request) +
               "\x81\x01"
               "2");
    const std::string frame = peer.read(7);
    if (frame.size() == 7 && (frame[6] ^ frame[2]) == '3' &&
        request.header("origin").starts_with("http://127"))
      ++answers;
    return false;
  }));
  const Finished run = run_program(
      "run",
      steps_spec("[{get: /}]",
                 "  on_start: [{websocket: /socket, channel: chat, answers: {'2': '3'}}]\n"),
      with(server.address(), {"load.duration=1s"}));
  EXPECT_GE(answers, 2) << run.err;
  EXPECT_THAT(first_cause(run),
              HasSubstr("its channel chat was lost: connection closed by the server"));
  EXPECT_THAT(run.out, HasSubstr("Channels lost"));
}

}  // namespace
}  // namespace loadline::testing
