// What single requests look like on the wire, and what is made of their replies.

#include <gmock/gmock.h>

#include <atomic>

#include <thread>
#include "tests/support/mock_http.hpp"
#include "tests/support/web_spec.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

Finished run_steps(const MockSite& site, const std::string& steps,
                   const std::vector<std::string>& settings = {}) {
  return run_program("run", steps_spec(steps), with(site.url(), settings));
}

std::string always_ok(const HttpRequest& /*request*/) { return http_reply(200, "ok"); }

TEST(WebRequests, AValueStaysTextWhereverItLands) {
  const std::string value = "a b&c=d/e?f#\"g\\\r\nX-Evil: <é>{{now}}";
  const MockSite site(
      [&](const HttpRequest&) { return http_reply(200, Json{{"v", value}, {"n", 7}}.dump()); });
  const Finished run = run_steps(site, R"(
        - {get: /, extract: {v: {json: /v}, n: {json: /n}}}
        - {post: "/p/{{v}}?a={{v}}", query: {b: "{{v}}"}, headers: {X-V: "{{v}}"}, form: {"c[]": "x & {{v}}"}}
        - {put: /, json: {s: "<{{v}}>", n: "{{n|raw}}", t: "7", u: 7, z: null, l: [true, null, {}]}}
        - {method: purge, url: "/{{v|raw}}", headers: {Content-Type: application/json}, body: '{"s":"{{v}}","o":{"n":{{n}}}}'}
        - {patch: /, headers: {Content-Type: text/xml}, body: "<a>{{v}}</a>{{{{"})");
  ASSERT_EQ(run.at("/total/ok"), 1) << run.out << run.err;
  const std::vector<HttpRequest> seen = site.requests();
  const std::string coded =
      "a%20b%26c%3Dd%2Fe%3Ff%23%22g%5C%0D%0AX-Evil%3A%20%3C%C3%A9%3E%7B%7Bnow%7D%7D";
  EXPECT_EQ(seen[1].target, "/p/" + coded + "?a=" + coded + "&b=" + coded);
  EXPECT_EQ(form_fields(seen[1].body).at("c[]"), "x & " + value);
  EXPECT_THAT(seen[1].header("x-v"), HasSubstr("g\\%0D%0AX-Evil"));
  EXPECT_EQ(seen[2].method + seen[2].header("content-type"), "PUTapplication/json");
  EXPECT_EQ(Json::parse(seen[2].body), Json({{"s", "<" + value + ">"},
                                             {"n", 7},
                                             {"t", "7"},
                                             {"u", 7},
                                             {"z", nullptr},
                                             {"l", {true, nullptr, Json::object()}}}));
  EXPECT_THAT(seen[3].method + seen[3].target, ::testing::StartsWith("PURGE/a%20b&c=d/e?f%23"));
  EXPECT_EQ(Json::parse(seen[3].body), Json({{"s", value}, {"o", {{"n", 7}}}}));
  EXPECT_THAT(seen[4].body, ::testing::EndsWith("&lt;é&gt;{{now}}</a>{{"));
  for (const HttpRequest& request : seen) EXPECT_EQ(request.header("x-evil"), "");
}

TEST(WebRequests, ExtractFromTextJsonAndHeaders) {
  const MockSite site([](const HttpRequest&) {
    return http_reply(200, R"({"list":[{"id":1},{"id":2}],"link":"/next?a=1&amp;b=2"})",
                      "X-Id: a\r\nX-Id: b-55\r\n");
  });
  run_steps(site, R"(
        - get: /
          extract:
            first: {regex: '"id":(\d)'}
            last: {regex: '"id":(\d)', pick: last}
            item: {json: /list/1}
            tail: {header: x-id, regex: '\d+'}
            link: {json: /link, unescape: html}
            none: {json: /list/9, default: nothing}
        - {get: "{{link}}", query: {c: 3}, headers: {X-All: "{{first}} {{last}} {{item}} {{tail}} {{none}} {{user_number}}"}})");
  EXPECT_EQ(site.requests_for("/next?a=1&b=2&c=3").at(0).header("x-all"),
            R"(1 2 {"id":2} 55 nothing 1)");
}

TEST(WebRequests, EachCheckThatFailsIsAnErrorThatNamesItsPlace) {
  const MockSite site([](const HttpRequest& request) {
    if (request.target == "/silent") return std::string();
    if (request.target == "/old") return http_reply(200, "<caf\xE9>");
    if (request.target == "/page") return http_reply(200, "<p>hello\n  you</p>");
    return http_reply(request.target == "/gone" ? 404 : 200, R"({"ok":false,"user":null,"p":1.50})",
                      "X-A: b\r\n");
  });
  for (const auto& [step, cause] : std::map<std::string, std::string>{
           {"{get: /gone}", "visit, step 2 (GET /gone): HTTP 404"},
           {"{get: /gone, expect: {status: [200, 4xx]}}", ""},
           {"{get: /, expect: {status: 201}}", "HTTP 200"},
           {"{get: /, expect: {contains: [ok, hello]}}", "lacks 'hello'"},
           {"{get: /, expect: {not_contains: 'false'}}", "contains 'false'"},
           {"{get: /, expect: {matches: '^ok'}}", "does not match"},
           {"{get: /, expect: {headers: {x-a: c}}}", "header x-a"},
           {"{get: /, expect: {json: {/ok: true}}}", "/ok is not as expected"},
           {"{get: /, expect: {json: {/ok: false, /p: 1.50}, json_lacks: /user, headers: {x-a: "
            "b}}}",
            ""},
           {"{get: /, expect: {json_has: /user}}", "lacks /user"},
           {"{get: /page, expect: {json_lacks: /error}}", "not JSON"},
           {"{get: /gone, on_status: {404: [{get: /}]}}", ""},
           {"{parallel: [{get: /}, {get: /gone}, {get: /silent}]}", "step 2.2 (GET /gone)"},
           {"{get: /old, expect: {matches: '<[^>]+>'}}", ""},
           {"{get: /, assets: [/gone]}", "its asset gone: HTTP 404"},
           {"{get: /page, extract: {id: {regex: '[0-9]'}}}",
            "visit, step 2 (GET /page): nothing to extract for id. The first such reply: 200 "
            "<p>hello you</p>"}}) {
    const Finished run = run_steps(site, "[{get: /}, " + step + "]");
    EXPECT_EQ(run.at("/total/errors"), cause.empty() ? 0 : 1) << step << run.err;
    EXPECT_THAT(first_cause(run), HasSubstr(cause)) << step;
  }
}

TEST(WebRequests, RedirectsKeepCookiesAndNeverLeaveTheSite) {
  const MockSite elsewhere(always_ok);
  const MockSite site([&](const HttpRequest& request) {
    const std::map<std::string, std::pair<int, std::string>> moves{
        {"/see", {302, "end"}},
        {"/again", {307, "/end"}},
        {"/loop", {301, "/loop"}},
        {"/away", {302, elsewhere.url()}}};
    if (!moves.contains(request.target)) return always_ok(request);
    const auto& [status, place] = moves.at(request.target);
    return http_reply(status, "", "Location: " + place + "\r\nSet-Cookie: a=b\r\n");
  });
  const Finished run = run_steps(site,
                                 "[{post: /see, form: {x: y}}, {post: /again, form: {x: y}}, {get: "
                                 "/see, expect: {status: 302}}]");
  EXPECT_EQ(run.at("/counters/redirects"), 2);
  EXPECT_EQ(run.at("/operations/visit/counters/requests"), 5);
  const std::vector<HttpRequest> ends = site.requests_for("/end");
  EXPECT_EQ(
      ends.at(0).method + ends[0].body + ends[0].header("content-type") + ends[0].header("cookie"),
      "GETa=b");
  EXPECT_EQ(ends.at(1).method + ends[1].body, "POSTx=y");
  EXPECT_THAT(first_cause(run_steps(site, "[{get: /loop}]")), HasSubstr("over ten redirects"));
  EXPECT_THAT(first_cause(run_steps(site, "[{get: /away}]")), HasSubstr("another site"));
  EXPECT_THAT(first_cause(run_steps(site, "[{get: /see, follow_redirects: false}]")),
              HasSubstr("302 to end"));
  EXPECT_THAT(first_cause(run_steps(site, R"([{get: "{{link}}"}])",
                                    {"workload.variables.link=" + elsewhere.url()})),
              HasSubstr("another site"));
  EXPECT_THAT(elsewhere.requests(), ::testing::IsEmpty());
}

TEST(WebRequests, AfterAnErrorOrATimeoutTheUserStartsOver) {
  int visits = 0;
  const MockSite site([&](const HttpRequest& request) {
    if (request.target == "/start") return http_reply(200, "", "Set-Cookie: a=b\r\n");
    ++visits;
    return visits == 2 ? http_reply(500, "") : visits == 4 ? "" : always_ok(request);
  });
  const Finished run = run_steps(site, "[{get: /visit}]",
                                 {"workload.on_start=[{get: /start}]", "load.duration=1200ms",
                                  "workload.operations.visit.timeout=1s"});
  const Json& visit = run.trial()["operations"]["visit"];
  EXPECT_EQ(visit["errors"], 1);
  EXPECT_EQ(visit["timeouts"], 1);
  EXPECT_EQ(run.at("/counters/restarts"), 2);
  EXPECT_EQ(site.requests_for("/start").size(), 3);
  for (const HttpRequest& request : site.requests()) {
    EXPECT_EQ(request.header("cookie"), request.target == "/start" ? "" : "a=b");
  }
}

TEST(WebRequests, OnlyARequestThatIsSafeToRepeatIsSentAgainAndThenItIsCounted) {
  std::atomic<int> seen = 0;
  const MockServer dropping(answer_http([&](const HttpRequest& request, Peer& peer) {
    ++seen;
    if (request.number == 0) peer.write(http_reply(200, ""));
    return request.number == 0;
  }));
  for (const auto& [method, errors] :
       {std::pair{"get", 0}, {"put", 0}, {"post", 1}, {"method: LOCK, url", 1}}) {
    seen = 0;
    const Finished run = run_program(
        "run", web_spec(std::string("  operations: {a: {steps: [{get: /}, {") + method + ": /}]}}"),
        with(dropping.address()));
    EXPECT_EQ(run.at("/total/errors"), errors);
    EXPECT_EQ(run.at("/counters/resends"), 1 - errors);
    EXPECT_EQ(run.at("/counters/requests"), seen);
  }
}

TEST(WebRequests, EachMayBeSentAgainHoweverManyWereBefore) {
  const MockServer dropping(answer_http([&](const HttpRequest& request, Peer& peer) {
    if (request.number == 0) peer.write(http_reply(200, ""));
    return request.number == 0;
  }));
  const Finished run = run_program("run", steps_spec("[{repeat: {times: 14, steps: [{get: /}]}}]"),
                                   with(dropping.address()));
  EXPECT_EQ(run.at("/total/ok"), 1) << run.out;
  EXPECT_EQ(run.at("/counters/resends"), 13);
}

TEST(WebRequests, NoneFollowsOneThatAsksForAClose) {
  const MockSite site(always_ok);
  run_steps(site, "[{post: /, headers: {Connection: Close}}, {post: /}, {post: /}]");
  std::string numbers;
  for (const HttpRequest& request : site.requests()) numbers += std::to_string(request.number);
  EXPECT_EQ(numbers, "001");
}

TEST(WebRequests, AStoredCookieReplacesTheWorkloadsButNotTheSteps) {
  const MockSite site(
      [](const HttpRequest&) { return http_reply(200, "", "Set-Cookie: sid=7;\r\n Path=/\r\n"); });
  run_steps(site, "[{get: /a/login}, {get: /}, {get: /, headers: {Cookie: sid=8;, cookie: b=1}}]",
            {"workload.headers.Cookie=sid=0; consent=yes;"});
  std::string cookies;
  for (const HttpRequest& request : site.requests()) cookies += request.header("cookie") + "|";
  EXPECT_EQ(cookies, "sid=0; consent=yes;|consent=yes; sid=7|sid=8; b=1|");
}

TEST(WebRequests, OnlyAPermanentRedirectOfAnAssetIsCached) {
  const MockSite site([](const HttpRequest& request) {
    if (request.target.size() != 4) return http_reply(200, "", "Cache-Control: max-age=9999\r\n");
    return http_reply(std::stoi(request.target.substr(1)), "",
                      "Location: " + request.target + ".png\r\n");
  });
  const Finished run =
      run_steps(site, "[{repeat: {times: 2, steps: [{get: /, assets: [/301, /302]}]}}]");
  EXPECT_EQ(run.at("/counters/assets_cached"), 2) << run.out << run.err;
  EXPECT_EQ(site.requests_for("/301").size(), 2);
  EXPECT_EQ(site.requests_for("/302").size(), 3);
  EXPECT_EQ(site.requests_for("/302.png").size(), 1);
}

TEST(WebRequests, BodiesAreBytes) {
  const MockSite site(always_ok);
  const Scratch folder;
  const std::string bytes("\0\xFF{{a}}${b}\r\n", 13);
  const Finished run = run_steps(site, R"(
        - {post: /, body: "a\0b{{user_number}}\0"}
        - {post: /, body: !!binary AP97e2F9fSR7Yn0NCg==}
        - {put: /, body_file: )" + folder.write("body.bin", bytes) +
                                           R"(}
        - {post: /, json: {text: "a\0b", bytes: !!binary AP8=}, query: {q: !!binary AP8=}})");
  const std::vector<HttpRequest> seen = site.requests();
  ASSERT_EQ(seen.size(), 4) << run.out << run.err;
  EXPECT_EQ(seen[0].body, std::string("a\0b1\0", 5));
  EXPECT_EQ(seen[1].body, bytes);
  EXPECT_EQ(seen[2].body + seen[2].header("content-type"), bytes + "application/octet-stream");
  EXPECT_EQ(seen[3].target + seen[3].body, R"(/?q=%00%FF{"text":"a\u0000b","bytes":"AP8="})");

  // The report's spec gives the same bytes again.
  run_program("run", run.report["spec"].dump(), with(site.url()));
  EXPECT_EQ(site.requests().at(5).body, bytes);
  EXPECT_THAT(run_steps(site, "[{post: /, body: !!binary 'no base64!'}]").err,
              HasSubstr("not base64"));
  EXPECT_THAT(run_steps(site, "[{post: /, body_file: missing.bin}]").err,
              HasSubstr("cannot be read"));
}

TEST(WebRequests, HaveOneCookieHeaderAndLoseTheirContentHeadersWithTheirBody) {
  const MockSite site([](const HttpRequest& request) {
    if (request.target == "/end")
      return std::string(
          "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n0\r\nX-Late: 1\r\nSet-Cookie: "
          "late=1\r\n\r\n");
    return http_reply(303, "", "Location: /end\r\nSet-Cookie: a=b\r\n");
  });
  const Finished run = run_steps(site, R"(
        - {post: /, body: x, headers: {Cookie: own=1, Content-Encoding: identity, Content-Language: en, X-Kept: 1}}
        - {get: /end, expect: {headers: {X-Late: "1"}}})");
  EXPECT_THAT(first_cause(run), HasSubstr("header X-Late is not as expected"));
  const std::vector<HttpRequest> seen = site.requests();
  EXPECT_EQ(seen.at(1).header("cookie") + seen[1].header("x-kept"), "own=1; a=b1");
  for (const auto& [name, value] : seen[1].headers) EXPECT_THAT(name, Not(HasSubstr("content")));
  EXPECT_EQ(seen.at(2).header("cookie"), "a=b");
}

TEST(WebRequests, GetTheCookiesOfTheHostThatTheyName) {
  const MockSite site([](const HttpRequest&) {
    return http_reply(200, "", "Set-Cookie: all=1; Domain=shop.test\r\nSet-Cookie: own=1\r\n");
  });
  run_steps(
      site,
      R"([{get: /, headers: {Host: "u{{user_number}}.shop.test:81"}}, {get: /, headers: {Host: u1.shop.test}},
                      {get: /, headers: {Host: u2.shop.test}}, {get: /}])");
  std::string cookies;
  for (const HttpRequest& request : site.requests()) cookies += request.header("cookie") + "|";
  EXPECT_EQ(cookies, "|all=1; own=1|all=1||");
}

TEST(WebRequests, ThatHaveNotLeftAreNotLostWithTheirConnection) {
  if (is_on_curl()) GTEST_SKIP() << "libcurl sends at once";
  for (const std::string excess : {"", "\r\n"}) {
    std::atomic<int> seen = 0;
    const MockServer server(answer_http([&](const HttpRequest&, Peer& peer) {
      ++seen;
      peer.write_and_close(http_reply(200, std::string(excess.empty() ? 10 : 70'000, 'x')) +
                           excess);
      return false;
    }));
    const Finished run =
        run_program("run", web_spec("  operations: {a: {steps: [{post: /}, {post: /}, {get: /}]}}"),
                    with(server.address()));
    EXPECT_EQ(run.at("/total/ok"), 1) << run.out;
    EXPECT_EQ(run.at("/counters/requests"), 3);
    EXPECT_EQ(seen, 3);
  }
}

TEST(WebRequests, DoNotWaitBehindAHandshakeThatHasStalled) {
  std::atomic<int> connections = 0;
  const MockServer silent([&](Peer& peer) {
    if (!peer.read(1).empty()) ++connections;  // the program first sees whether it is there
    while (!peer.read(1).empty()) {
    }
  });
  const Finished run = run_program(
      "run",
      web_spec("  {tls: {verify: false}, operations: {a: {timeout: 200ms, steps: [{get: /}]}}}"),
      with(silent.address(), {"load.rate=2", "load.duration=1s"}));
  EXPECT_EQ(run.at("/total/timeouts"), 2) << run.out;
  EXPECT_EQ(connections, 2);
}

TEST(WebRequests, ShowWhereTheirTimeWent) {
  const MockServer server(answer_http([](const HttpRequest& request, Peer& peer) {
    using namespace std::chrono_literals;
    if (request.target == "/think") std::this_thread::sleep_for(200ms);
    peer.write(std::string("HTTP/1.1 ") + (request.target == "/gone" ? "404" : "200") +
               " X\r\nContent-Length: 2\r\n\r\nx");
    if (request.target == "/trickle") std::this_thread::sleep_for(400ms);
    peer.write("x");
    return true;
  }));
  const Finished run =
      run_program("run",
                  web_spec("  operations: {visit: {steps: [{get: /think, name: slow}, {get: "
                           "/trickle}, {get: /gone}]}}"),
                  with(server.address(), {"qos=[{counter: status_500, at_most: 0}]"}));
  const Json& rows = run.trial()["operations"]["visit"]["named_requests"];
  // libcurl reads without the kernel's time stamps, so a reply is dated to the earliest moment at
  // which it can have come. On a busy machine that is early by the worker's wait for a core.
  const int slack_us = is_on_curl() ? 50'000 : 1'000;
  EXPECT_GE(rows.at("slow")["time_us"]["p50"], 200'000 - slack_us);
  EXPECT_GE(rows.at("GET /trickle")["time_us"]["p50"], 400'000 - slack_us);
  EXPECT_EQ(rows.at("GET /gone")["errors"], 1);
  EXPECT_GE(run.at("/phases/wait/time_us/max"), 200'000 - slack_us);
  EXPECT_GE(run.at("/phases/transfer/time_us/max"), 200'000);
  EXPECT_EQ(run.at("/phases/connect/ok"), 1);
  EXPECT_FALSE(run.trial()["phases"]["wait"]["histogram"].empty());
  EXPECT_EQ(run.at("/counters/status_200"), 2);
  EXPECT_EQ(run.at("/counters/status_404"), 1);
  EXPECT_EQ(run.at("/counters/http_1_1"), 3);
  EXPECT_FALSE(run.trial()["counters"].contains("status_500"));
  EXPECT_THAT(run.out, AllOf(HasSubstr("\n  slow "), HasSubstr("\ntransfer ")));
}

TEST(WebRequests, ABodyIsCappedAndDeepJsonIsHarmless) {
  const MockServer endless(answer_http([](const HttpRequest&, Peer& peer) {
    peer.write("HTTP/1.1 200 OK\r\n\r\n" + std::string(2'000'000, 'x'));
    return false;
  }));
  EXPECT_THAT(first_cause(run_program(
                  "run", web_spec("  {max_body: 1MB, operations: {a: {steps: [{get: /}]}}}"),
                  with(endless.address()))),
              HasSubstr("max_body"));
  const MockSite deep([](const HttpRequest&) {
    return http_reply(200, std::string(500'000, '[') + std::string(500'000, ']'));
  });
  EXPECT_THAT(first_cause(run_steps(deep, "[{get: /, extract: {a: {json: /0}}}]")),
              HasSubstr("nothing to extract"));
}

TEST(WebRequests, SecretsStayOutOfReportsAndTracesAndTheRestStaysIn) {
  const MockSite site([](const HttpRequest& request) {
    if (request.target == "/") return http_reply(200, "key is hush1", "Set-Cookie: id=hush2\r\n");
    return http_reply(
        403, "\x1b[2J no: " + request.header("cookie") + " " + request.target + " " + request.body);
  });
  std::vector<std::string> options = with(site.url(), {"vars.word=hush3"});
  options.emplace_back("--trace");
  const Finished run = run_program("run", web_spec(R"(
  variables: {password: "${word}"}
  basic_auth: "me:hush4"
  operations:
    reset_password:
      weight: 1
      steps:
        - {get: "/", extract: {token: {regex: 'is (\w+)'}}}
        - {post: "/{{token}}?api_key=hush5", form: {p: "{{password}}", token: "{{token}}", pwd: hush6}})"),
                                   options);
  EXPECT_THAT(run.out + run.err + run.report.dump(), Not(HasSubstr("hush")));
  EXPECT_THAT(run.err, AllOf(HasSubstr("> POST /***?api_key=*** HTTP/1.1"),
                             HasSubstr("< HTTP/1.1 403"), HasSubstr("Failed: HTTP 403"),
                             Not(HasSubstr("\x1b")), Not(HasSubstr("bWU6aHVzaDQ"))));
  EXPECT_EQ(site.requests().at(0).header("authorization"), "Basic bWU6aHVzaDQ=");
  const Json& kept = run.report["spec"]["workload"]["operations"]["reset_password"];
  EXPECT_EQ(kept["steps"][0]["get"], "/");
  EXPECT_EQ(kept["steps"][0]["extract"]["token"]["regex"], R"(is (\w+))");
  EXPECT_EQ(kept["steps"][1]["form"]["token"], "{{token}}");
}

TEST(WebRequests, RandomValuesHaveTheirKindAndFollowTheSeed) {
  const MockSite site(always_ok);
  for (int run = 0; run < 2; ++run) {
    run_steps(
        site,
        R"([{post: /, body: "{{t}}|{{l}}|{{n}}|{{c}}", headers: {X-Own: "{{unique}}", X-S: "{{s}}"}}])",
        {"workload.random={t: {text: 30}, l: {letters: 5}, n: {number: {uniform: {min: 10, max: "
         "19}}}, "
         "c: {choice: {red: 1, blue: 0}}, s: {secret: 12}}"});
  }
  const std::vector<HttpRequest> seen = site.requests();
  EXPECT_THAT(seen.at(0).body,
              ::testing::MatchesRegex(R"([a-z][a-z ]{28}[a-z]\|[a-z]{5}\|1[0-9]\|red)"));
  EXPECT_EQ(seen.at(1).body, seen[0].body);
  for (const char* name : {"x-own", "x-s"}) EXPECT_NE(seen[0].header(name), seen[1].header(name));
}

}  // namespace
}  // namespace loadline::testing
