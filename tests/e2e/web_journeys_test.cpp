// Steps that think, loop, branch and submit forms.

#include <gmock/gmock.h>

#include "tests/support/mock_http.hpp"
#include "tests/support/web_spec.hpp"

namespace loadline::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;

std::string answer_ok(const HttpRequest& /*request*/) { return http_reply(200, "ok"); }

std::string targets_of(const MockSite& site) {
  std::string all;
  for (const HttpRequest& request : site.requests())
    all += (all.empty() ? "" : " ") + request.target;
  return all;
}

TEST(Journeys, ThinkingIsNeitherLatencyNorPartOfTheTimeout) {
  const MockSite site(answer_ok);
  const Finished run = run_program(
      "run", steps_spec("[{think: 500ms}, {get: /a}, {think: 1s}, {get: /b}, {think: 1min}]"),
      with(site.url(), {"load.timeout=900ms"}));
  EXPECT_EQ(run.at("/total/ok"), 1) << run.out;
  EXPECT_EQ(targets_of(site), "/a /b");
  EXPECT_LT(run.at("/total/latency_us/max"), 450'000);
  EXPECT_THAT(run.out, HasSubstr("100% of the measured requests came after the load"));
}

TEST(Journeys, AStepThatStallsAfterThinkingStillTimesOut) {
  const MockSite site(
      [](const HttpRequest& request) { return request.target == "/a" ? http_reply(200, "") : ""; });
  const Finished run = run_program("run", steps_spec("[{get: /a}, {think: 400ms}, {get: /b}]"),
                                   with(site.url(), {"load.timeout=300ms"}));
  EXPECT_EQ(run.at("/total/timeouts"), 1) << run.out;
}

TEST(Journeys, ThinkTimesPaceAClosedLoop) {
  const MockSite site(answer_ok);
  const Finished run =
      run_program("run", steps_spec("[{get: /a}, {think: 100ms}, {get: /b}, {think: 100ms}]"),
                  with(site.url(), {"load={clients: 2, warmup: 0s, duration: 1s, spin: false}"}));
  EXPECT_THAT(run.at("/total/ok"), ::testing::AllOf(::testing::Ge(4), ::testing::Le(10)))
      << run.out;
}

TEST(Journeys, LoopsOfEveryKind) {
  const MockSite site([polls = 0](const HttpRequest& request) mutable {
    if (request.target == "/job") return http_reply(200, ++polls < 3 ? "busy" : "done");
    return http_reply(200, R"({"n": 2, "items": [{"id": "a b"}, {"id": 7}], "none": []})");
  });
  const Finished run = run_program("run", steps_spec(R"(
        - {get: /, extract: {n: {json: /n}, ids: {json: "$.items[*].id", pick: all}, none: {json: /none}}}
        - repeat: {times: "{{n}}", counter: i, steps: [{get: "/t{{i}}", name: counted}]}
        - repeat: {for_each: "{{ids}}", as: id, steps: [{get: "/e/{{id}}"}]}
        - repeat: {for_each: "{{none}}", steps: [{get: /never}]}
        - repeat: {for_each: [x, "y{{n}}", z], at_most: 2, steps: [{get: "/{{item}}"}]}
        - repeat: {until: "{{state}} == done", at_most: 3, steps: [{get: /job, extract: {state: {regex: .+}}}]}
        - repeat: {while: "{{state}} != done", steps: [{get: /never}]}
        - repeat: {while: "{{n}} > 0", at_most: 1, on_limit: continue, steps: [{get: /once}]}
        - repeat: {times: 0, steps: [{get: /never}]})"),
                                   with(site.url()));
  EXPECT_EQ(run.at("/total/ok"), 1) << run.out << run.err;
  EXPECT_EQ(targets_of(site), "/ /t1 /t2 /e/a%20b /e/7 /x /y2 /job /job /job /once");
  EXPECT_EQ(run.at("/operations/visit/named_requests/counted/ok"), 2);
}

TEST(Journeys, NoLoopGoesOnForEver) {
  const MockSite site(answer_ok);
  const auto cause_of = [&](const std::string& loop) {
    return first_cause(
        run_program("run", steps_spec("[{get: /}, {repeat: {" + loop + "}}]"), with(site.url())));
  };
  EXPECT_EQ(cause_of(R"(until: "{{user_number}} == 2", at_most: 3, steps: [{get: /}])"),
            "visit, step 2 (repeat): it is not done after 3 rounds");
  EXPECT_EQ(site.requests().size(), 4);
  EXPECT_THAT(
      cause_of("times: 1000000, steps: [{repeat: {times: 1000000, steps: [{set: {a: b}}]}}]"),
      HasSubstr("have not waited for anything"));
  EXPECT_THAT(cause_of(R"(for_each: "{{base_url}}", steps: [{get: /}])"), HasSubstr("has no list"));
  EXPECT_THAT(cause_of(R"(while: "{{base_url}} < 3", steps: [{get: /}])"),
              HasSubstr("is no number"));
}

TEST(Journeys, AConditionComparesAndNoValueChangesItsMeaning) {
  const std::vector<std::pair<std::string, bool>> cases{{"{{nine}} < 10", true},
                                                        {"{{nine}}>=9.0", true},
                                                        {"{{nine}} == 9.0", true},
                                                        {"{{nine}} == '9.0'", false},
                                                        {"{{nine}} <= -9", false},
                                                        {"100 > {{nine}}", true},
                                                        {"{{code}} == 7", false},
                                                        {"{{code}} > 6", true},
                                                        {"{{big}} == 9007199254740992", false},
                                                        {"{{big}} > 9007199254740992", true},
                                                        {"{{odd}} == x", false},
                                                        {"{{odd}} == 'x == x'", true},
                                                        {"'x == x' != {{odd}}", false},
                                                        {"{{empty}} == ''", true},
                                                        {"{{odd}} contains '='", true},
                                                        {"{{odd}} not_contains y", true},
                                                        {"{{code}} matches ^0+7$", true},
                                                        {"{{nine}} matches '^(1|2)'", false}};
  std::string steps;
  std::string expected;
  for (const auto& [condition, holds] : cases) {
    steps += "\n        - {if: \"" + condition + "\", then: [{get: /y}], else: [{get: /n}]}";
    expected += holds ? " /y" : " /n";
  }
  const MockSite site(answer_ok);
  const Finished run = run_program(
      "run",
      steps_spec(
          steps,
          "  variables: {nine: 9, code: '007', big: 9007199254740993, odd: x == x, empty: ''}\n"),
      with(site.url()));
  EXPECT_EQ(" " + targets_of(site), expected) << run.err;
}

TEST(Journeys, AValueIsConvertedToOrFromBase64AndThenEscaped) {
  const MockSite site(answer_ok);
  run_program("run",
              steps_spec(R"([{get: "/{{a|base64}}/{{a|base64url}}/{{b|from_base64}}"}])",
                         "  variables: {a: '>>>?', b: YSBi}\n"),
              with(site.url()));
  EXPECT_EQ(targets_of(site), "/Pj4%2BPw%3D%3D/Pj4-Pw/a%20b");
}

TEST(Journeys, GroupsTakeValuesAndNameTheirSteps) {
  const MockSite site([](const HttpRequest& request) {
    return http_reply(request.target == "/item/b" ? 500 : 200, "");
  });
  const Finished run =
      run_program("run", steps_spec("[{use: look, with: {id: a}}, {use: twice}]", R"(  groups:
    look: [{get: "/item/{{id}}", name: item}]
    twice: [{use: look}, {use: look, with: {id: b}}]
    spare: [{get: /}]
)"),
                  with(site.url()));
  EXPECT_EQ(targets_of(site), "/item/a /item/a /item/b") << run.err;
  EXPECT_THAT(first_cause(run), HasSubstr("step 2/twice/2/look/1 (item): HTTP 500"));
  EXPECT_THAT(run.out + run.err, HasSubstr("no step uses this group"));
}

TEST(Journeys, MistakesAreRefusedWithTheFix) {
  const std::vector<std::pair<const char*, const char*>> cases{
      {R"({if: "{{now}} = 1", then: [{get: /}]})", "VALUE OPERATOR VALUE"},
      {R"({if: "{{now}} > 1 && {{now}} < 2", then: [{get: /}]})", "one comparison"},
      {R"({if: "now == 1", then: [{get: /}]})", "compares no variable"},
      {R"({if: "{{now}} > 1s", then: [{get: /}]})", "only numbers have an order"},
      {R"({if: "{{now}} > 1", then: [{get: /}]})", "may send nothing"},
      {R"({get: /}, {if: "{{now}} > 1", then: [{set: {a: 1}}]}, {get: "/{{a}}"})",
       "{{a}} may not be defined"},
      {R"({get: /}, {repeat: {while: "{{a}} > 1", steps: [{set: {a: 1}}]}})",
       "{{a}} may not be defined"},
      {"{repeat: {steps: [{get: /}]}}", "exactly one of"},
      {"{think: 1s}", "send nothing"},
      {"{thnik: 1s}", "think"},
      {"{parallel: [{get: /, on_status: {401: [{think: 1s}]}}]}", "beside other requests"},
      {"{use: again}", "uses itself (again, again)"},
      {"{use: other}", "no such group"},
      {"{feed: rows}, {get: /}", "no such feeder"},
      {"{submit: form}", "no page comes before"},
      {"{send: hi}", "no step opens this channel"},
      {"{events: /}, {send: hi}", "only the server sends"},
      {"{events: /}, {websocket: /}", "another kind of channel"},
      {"{websocket: /}, {receive: hello}", "say which message"},
      {"{get: /, bearer_token: a, basic_auth: b}", "one kind of credentials"}};
  for (const auto& [steps, message] : cases) {
    const Finished run = run_program(
        "check", steps_spec(std::string("[") + steps + "]", "  groups: {again: [{use: again}]}\n"),
        with("127.0.0.1:1"));
    EXPECT_EQ(run.exit_code, 2) << steps;
    EXPECT_THAT(run.err, HasSubstr(message)) << steps;
  }
}

TEST(WebForms, AreSubmittedWithWhatThePageHolds) {
  const MockSite site([](const HttpRequest& request) {
    if (request.target == "/start") return http_reply(302, "", "Location: /shop/page?x=1\r\n");
    if (request.target == "/data")
      return http_reply(200, "{}", "Content-Type: application/json\r\n");
    return http_reply(200, R"(<form id=find action="/find?old=1"><input name=q></form>
        <form id=order method=post action="order"><input type=hidden name=nonce value="a&amp;b">
        <input name=note><input type=checkbox name=mail checked><input name=size value=M>
        <button name=go value=save></button><button id=buy name=go value=buy></button></form>)",
                      "Content-Type: text/html\r\n");
  });
  const Finished run = run_program("run", steps_spec(R"(
        - get: /start
        - get: /data
        - {submit: "#order", button: "#buy", form: {note: "é {{user_number}}", mail: null, "more[]": [1, 2]}}
        - {submit: "#find", form: {q: a b}}
        - {submit: "#gone"})"),
                                   with(site.url()));
  ASSERT_EQ(targets_of(site), "/start /shop/page?x=1 /data /shop/order /find?q=a%20b")
      << run.out << run.err;
  const HttpRequest order = site.requests()[3];
  EXPECT_EQ(order.method + " " + order.header("content-type"),
            "POST application/x-www-form-urlencoded");
  EXPECT_EQ(order.body, "nonce=a%26b&note=%C3%A9%201&size=M&go=buy&more%5B%5D=1&more%5B%5D=2");
  EXPECT_EQ(order.header("referer"), site.url() + "/shop/page?x=1");
  EXPECT_EQ(order.header("origin"), site.url());
  EXPECT_THAT(first_cause(run), HasSubstr("step 5 (submit #gone)"));
}

TEST(Journeys, TheMostParticularCredentialsGoOutAndNoneIsShown) {
  const MockSite site([](const HttpRequest& request) {
    return http_reply(request.target == "/fail" ? 500 : 200, R"({"t": "issued-value"})");
  });
  const Finished run =
      run_program("run",
                  steps_spec(R"(
        - {get: /basic, basic_auth: {user: ada, password: "planted:one"}}
        - {get: /own, bearer_token: planted-two}
        - {get: /none, headers: {Authorization: ""}}
        - {get: /fail})",
                             R"(  bearer_token: "{{t}}"
  on_start: [{post: /login, extract: {t: {json: /t}}}]
)"),
                  {"--server", site.url(), "--set", "load.duration=400ms", "--trace"});
  std::vector<std::string> sent;
  for (const HttpRequest& request : site.requests())
    sent.push_back(request.header("authorization"));
  sent.resize(6, "missing");
  EXPECT_THAT(sent, ElementsAre("", "Basic YWRhOnBsYW50ZWQ6b25l", "Bearer planted-two", "",
                                "Bearer issued-value", ""))
      << run.err;
  for (const char* secret : {"planted", "YWRhOnBs", "issued-value"})
    EXPECT_THAT(run.out + run.err + run.report.dump(), Not(HasSubstr(secret)));
}

}  // namespace
}  // namespace loadline::testing
