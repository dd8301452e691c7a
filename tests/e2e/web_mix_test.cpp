// Mixes, and the specs that are refused.

#include <gmock/gmock.h>

#include "tests/support/mock_http.hpp"
#include "tests/support/web_spec.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;

TEST(WebMix, WeightsRespectStateAndPollsKeepTheirPace) {
  const MockSite site([](const HttpRequest& request) {
    const bool is_in = request.header("cookie") == "in=1";
    if (request.target != "/home" && is_in == (request.target == "/in")) return http_reply(403, "");
    const std::map<std::string, std::string> cookies{{"/in", "Set-Cookie: in=1\r\n"},
                                                     {"/out", "Set-Cookie: in=0\r\n"}};
    return http_reply(200, "1234567890",
                      cookies.contains(request.target) ? cookies.at(request.target) : "");
  });
  const Finished run =
      run_program("run", web_spec(R"(
  start_state: out
  operations:
    login: {weight: 10, when: out, then: in, steps: [{get: /in}]}
    logout: {weight: 10, when: in, then: out, steps: [{get: /out}]}
    post: {weight: 60, when: in, steps: [{post: /post}]}
    home: {weight: 20, steps: [{get: /home}]}
    guarded_poll: {every: 5ms, when: in, steps: [{get: /poll}]}
    poll: {every: 500ms, steps: [{get: /home}]}
)"),
                  with(site.url(), {"load.clients=10", "load.rate=2000", "load.duration=3s",
                                    "qos=[{percentile: 95, under: {post: 1ns, default: 20s}}]"}));
  EXPECT_EQ(run.at("/total/errors"), 0) << run.out;
  const Json& operations = run.trial()["operations"];
  for (const auto& [name, share] :
       {std::pair{"login", 0.1}, {"logout", 0.1}, {"post", 0.6}, {"home", 0.2}}) {
    EXPECT_EQ(operations[name]["target_share"], share);
    // Sessions of uneven length give the posts' share a standard deviation of about 0.011.
    EXPECT_NEAR(operations[name]["share"], share, 0.05) << name;
  }
  EXPECT_GT(operations["guarded_poll"]["ok"], 100);
  EXPECT_THAT(operations["poll"]["ok"].get<int>(),
              ::testing::AllOf(::testing::Gt(40), ::testing::Le(60)));
  EXPECT_TRUE(operations["poll"]["share"].is_null());
  EXPECT_EQ(operations["post"]["violations"], operations["post"]["scheduled"]);
  EXPECT_EQ(operations["home"]["violations"], 0);
  EXPECT_EQ(operations["home"]["counters"]["bytes_received"],
            operations["home"]["ok"].get<std::size_t>() * http_reply(200, "1234567890").size());
}

TEST(WebMix, AMatrixGivesTheOrderAndItsLongRunShares) {
  const MockSite site([](const HttpRequest&) { return http_reply(200, ""); });
  const Finished run = run_program("run", web_spec(R"(
  first: a
  operations:
    a: {next: b, steps: [{get: /a}]}
    b: {next: {b: 2, c: 1}, steps: [{get: /b}]}
    c: {next: a, steps: [{get: /c}]}
)"),
                                   with(site.url(), {"load.rate=1000"}));
  std::string order;
  for (const HttpRequest& request : site.requests()) order += request.target.back();
  EXPECT_THAT(order, ::testing::MatchesRegex("(ab+c){10,}(ab*)?"));
  EXPECT_NEAR(run.at("/operations/b/target_share"), 0.6, 1e-9);
}

TEST(WebMix, NoArrivalIsLostToWaitingForAPollOrStuckOnAFailure) {
  const MockServer server(answer_http([](const HttpRequest& request, Peer& peer) {
    if (request.target == "/poll") std::this_thread::sleep_for(std::chrono::milliseconds(100));
    peer.write(http_reply(request.target == "/item" ? 500 : 200,
                          "reply " + std::to_string(request.number)));
    return true;
  }));
  const Finished run = run_program("run", web_spec(R"(
  first: list
  on_failure: continue
  operations:
    list: {next: item, steps: [new_session, {get: /list}]}
    item: {next: list, steps: [{get: /item}]}
    poll: {every: 20ms, steps: [{get: /poll}]}
)"),
                                   with(server.address(), {"load.rate=40", "load.duration=1s",
                                                           "load.clients=2", "load.threads=2"}));
  EXPECT_EQ(run.at("/operations/list/ok"), 20) << run.out;
  EXPECT_EQ(run.at("/operations/item/errors"), 20);
  EXPECT_EQ(run.total()["error_causes"].size(), 1);
}

TEST(WebMix, WhatCannotWorkIsRefusedWithItsLine) {
  const std::string states = "start_state: out, operations: ";
  for (
      const auto& [workload, message] : std::map<std::string, std::string>{
          {R"(operations: {a: {steps: [{get: "/{{id}}"}]}})", "{{id}} may not be defined"},
          {R"(operations: {a: {steps: [{get: /, extract: {id: {json: /id}}}]}, b: {steps: [{get: "/{{id}}"}]}})",
           "{{id}} may not"},
          {R"(operations: {a: {steps: [parallel: [{get: /, extract: {id: {json: /id}}}, {get: "/{{id}}"}]]}})",
           "{{id}} may not"},
          {R"(headers: {X: "{{id}}"}, operations: {a: {steps: [{get: /}]}})", "{{id}} may not"},
          {states + "{a: {weight: 3, when: out, then: in, steps: {get: /}}, b: {weight: 1, when: "
                    "in, then: out, steps: {get: /}}}",
           "enter the state out in 25%"},
          {states + "{a: {when: out, then: in, steps: {get: /}}, b: {when: in, steps: {get: /}}}",
           "on_start"},
          {states + "{a: {when: out, then: in, steps: {get: /}}}", "nothing to do"},
          {states + "{a: {when: uot, steps: {get: /}}}", "out"},
          {"first: a, " + states + "{a: {when: out, then: in, next: a, steps: {get: /}}}",
           "rules out"},
          {"first: a, operations: {a: {next: z, steps: {get: /}}}", "no operation"},
          {"operations: {a: {when: in, steps: {get: /}}}", "start_state"},
          {"operations: {a: {weight: 1, steps: {get: /}}, b: {steps: {get: /}}}",
           "\"weight\" is missing"},
          {"operations: {a: {every: 1s, steps: {get: /}}}", "no operation has a weight"},
          {"operations: {a: {steps: [new_session]}}", "send nothing"},
          {"operations: {a: {steps: {gte: /}}}", "get"},
          {"operations: {a: {steps: {get: 'http://127.0.0.2/'}}}", "starts with /"},
          {"operations: {a: {steps: {get: '/{{a'}}}", "never closed"},
          {"operations: {a: {steps: {post: /, form: {a: b}, body: c}}}", "at most one"},
          {R"(operations: {a: {steps: {get: /, headers: {X: "a\nb"}}}})", "one line"},
          {"operations: {a: {steps: {get: /, extract: {a: {regex: '('}}}}}",
           "no regular expression"},
          {"operations: {a: {steps: {get: /, extract: {a: {json: a.b}}}}}", "no JSON pointer"},
          {"operations: {a: {steps: {get: /, extract: {now: {header: Date}}}}}", "built in"},
          {"operations: {a: {steps: {get: /, expect: {status: ok}}}}", "no status"},
          {"operations: {a: {steps: [{pick_user: other}, {get: /}]}}", "workload.users"}}) {
    const Finished check =
        run_program("check", web_spec("  {" + workload + "}"), with("127.0.0.1:1"));
    EXPECT_EQ(check.exit_code, 2) << workload;
    EXPECT_THAT(check.err, ::testing::AllOf(HasSubstr(message), HasSubstr(".yaml:4: ")))
        << workload;
  }
}

}  // namespace
}  // namespace loadline::testing
