// JSONPath and CSS selectors, in checks and extractions.

#include <gmock/gmock.h>

#include <set>

#include "tests/support/mock_http.hpp"
#include "tests/support/web_spec.hpp"

namespace loadline::testing {
namespace {

std::string answer_with_shop(const HttpRequest& request) {
  if (request.target == "/json") {
    return http_reply(200,
                      R"({"items":[{"id":7,"price":1.50,"url":"/i/a1"},{"id":null},)"
                      R"({"id":"x\"y","price":20,"url":"/i/b2/c3"}],"next":"a%2526amp%253Bb"})");
  }
  std::string page = R"(<h1> Caf&eacute;  shop</h1><a>none</a><a href="/a?x=1&amp;y=2">A 1</a>)"
                     R"(<a href=/b>B 2</a><input name=csrf value=t0>)";
  for (int depth = 0; request.target == "/deep" && depth < 3000; ++depth) page += "<svg>";
  return http_reply(200, page);
}

std::string shop_spec(const std::string& steps) {
  return web_spec("  operations:\n    visit:\n      steps: " + steps);
}

TEST(WebChecks, ExtractByJsonPathAndSelector) {
  const MockSite site(answer_with_shop);
  const Finished run = run_program("run", shop_spec(R"(
        - get: /json
          extract:
            ids: {json: "$.items[*].id", pick: all}
            dear: {json: "$.items[?@.price > 10].id"}
            written: {json: $..price}
            normal: {json: /items/0}
            codes: {json: $..url, regex: '[a-z]\d', pick: all}
            last: {json: $..url, regex: '[a-z]\d', pick: last}
            none: {json: $.no, pick: all, default: []}
            twice: {json: $.next, unescape: [url, url, html]}
        - get: /page
          extract:
            title: {css: h1}
            links: {css: a, attribute: href, pick: all}
            number: {css: a, regex: '\d'}
            token: {css: "input[name=csrf]", attribute: value}
        - post: /seen
          body: "{{ids}} {{dear}} {{written}} {{normal}} {{codes}} {{last}} {{none}} {{twice}}\n{{title}} {{links}} {{number}} {{token}}")"),
                                   with(site.url()));
  ASSERT_EQ(run.exit_code, 0) << run.out << run.err;
  EXPECT_EQ(
      site.requests_for("/seen").at(0).body,
      R"(["7","x\"y"] x"y 1.50 {"id":7,"price":1.50,"url":"/i/a1"} ["a1","b2","c3"] c3 [] a&b)"
      "\n"
      R"(Café shop ["/a?x=1&y=2","/b"] 1 t0)");
}

TEST(WebChecks, ARandomPickReachesEveryMatch) {
  const MockSite site(answer_with_shop);
  run_program("run", shop_spec(R"(
        - get: /json
          extract: {a: {json: $..price, pick: random}, b: {json: $..url, regex: '\d', pick: random}}
        - get: "/seen/{{a}}/{{b}}")"),
              with(site.url(), {"load.rate=500", "load.clients=20"}));
  std::set<std::string> seen;
  for (const HttpRequest& request : site.requests_for("/seen")) seen.insert(request.target);
  EXPECT_THAT(seen, ::testing::ElementsAre("/seen/1.50/1", "/seen/1.50/2", "/seen/1.50/3",
                                           "/seen/20/1", "/seen/20/2", "/seen/20/3"));
}

TEST(WebChecks, OneThatFailsSaysWhich) {
  const MockSite site(answer_with_shop);
  for (const auto& [step, cause] : std::map<std::string, std::string>{
           {R"({get: /json, expect: {json: {"$..price": 20.0}, json_has: "$..[?@.id == 7]",
                                     json_lacks: "$.items[1].id"}},
               {get: /page, expect: {css: [h1, "a[href]"], css_lacks: .error}})",
            ""},
           {R"({get: /json, expect: {json: {"$..price": 3}}})", "$..price is not as expected"},
           {"{get: /page, expect: {css: form}}", "the page lacks form"},
           {"{get: /page, expect: {css_lacks: h1}}", "the page has h1"},
           {"{get: /deep, expect: {css_lacks: .error}}", "nested over 2,000 deep"},
           {"{get: /deep, assets: true}", "cannot find its assets: the page's"},
           {"{get: /deep, extract: {a: {css: p, default: b}}}", "cannot extract a: the page's"},
           {"{get: /page, extract: {a: {css: p, pick: all}}}", "nothing to extract for a"}}) {
    const Finished run = run_program("run", shop_spec("[" + step + "]"), with(site.url()));
    EXPECT_EQ(run.at("/total/errors"), cause.empty() ? 0 : 1) << step << run.err;
    EXPECT_THAT(first_cause(run), ::testing::HasSubstr(cause)) << step;
  }
}

TEST(WebChecks, NumbersGoOutAsTheyCameOrWereWritten) {
  const std::string numbers = R"({"id":123456789012345678901234567890,"p":1.10,"r":2.5E-7})";
  const MockSite site([&](const HttpRequest& /*request*/) { return http_reply(200, numbers); });
  const Finished run = run_program("run", shop_spec(R"(
        - get: /
          expect: {json: {/id: 123456789012345678901234567890, /p: 1.1}}
          extract: {id: {json: /id}, p: {json: /p}, r: {json: /r}}
        - {post: /seen, json: {id: "{{id|raw}}", p: "{{p|raw}}", r: "{{r|raw}}"}}
        - {post: /seen, json: {id: 123456789012345678901234567890, p: 1.10, r: 2.5E-7}}
        - {get: /, expect: {json: {/id: 123456789012345678901234567891.0}}})"),
                                   with(site.url()));
  EXPECT_THAT(first_cause(run), ::testing::HasSubstr("step 4 (GET /): the JSON's /id is not"));
  EXPECT_EQ(site.requests_for("/seen").at(0).body, numbers);
  EXPECT_EQ(site.requests_for("/seen").at(1).body, numbers);
}

std::string answer_in_latin1(const HttpRequest& request) {
  if (request.target != "/") return http_reply(200, "ok");
  return http_reply(
      200,
      "<h1>Caf\xE9</h1><a href='/seen/\xE9?\xE9#top'></a><img src='/seen/img?\xE9'>"
      "<form method=post action='/seen/form?\xE9'><input name=city value='Orl\xE9"
      "ans'><input type=hidden name=_charset_></form>"
      "<form id=b method=post action=/parts enctype=multipart/form-data></form><p>%80",
      "Content-Type: text/html; charset=ISO-8859-1\r\n");
}

TEST(WebChecks, APagesValuesGoOutAsItsOwnFormWouldSendThem) {
  const MockSite site(answer_in_latin1);
  const Finished run = run_program("run", shop_spec(R"(
        - get: /
          expect: {contains: Café, matches: 'f\pL<', css: "[value=Orléans]"}
          extract:
            city: {regex: "value='([^']*)'"}
            link: {css: a, attribute: href}
            all: {css: h1, pick: all}
            euro: {css: p, unescape: url}
          assets: true
        - set: {copy: "{{city}}"}
        - {post: "/seen/{{city}}?a={{city}}", query: {b: "{{copy}}"}, form: {c: "{{city}}", é: é✓}}
        - {post: /seen/json, json: {city: "{{city}}{{euro}}"}}
        - {post: /seen/own, form: {a: é}}
        - post: /seen/named
          headers: {Content-Type: application/x-www-form-urlencoded; charset=UTF-8}
          form: {c: "{{city}}"}
        - post: /seen/named
          headers: {Content-Type: application/x-www-form-urlencoded; charset=Shift_JIS}
          form: {c: 表}
        - get: "{{link}}"
        - repeat: {for_each: "{{all}}", as: each, steps: [{get: "/seen/each?{{each}}"}]}
        - {post: /parts, multipart: {c: "{{city}}"}}
        - get: /
        - {submit: form, form: {typed: €}}
        - get: /
        - {submit: "#b", form: {c: Orléans}})"),
                                   with(site.url()));
  ASSERT_EQ(run.exit_code, 0) << run.out << run.err;
  std::vector<std::string> seen;
  for (const HttpRequest& request : site.requests_for("/seen"))
    seen.push_back(request.target + " " + request.body);
  EXPECT_THAT(
      seen,
      ::testing::ElementsAre(
          "/seen/img?%E9 ",
          "/seen/Orl%C3%A9ans?a=Orl%E9ans&b=Orl%E9ans c=Orl%E9ans&%E9=%E9%26%2310003%3B",
          R"(/seen/json {"city":"Orléans€"})", "/seen/own a=%C3%A9", "/seen/named c=Orl%C3%A9ans",
          "/seen/named c=%95%5C", "/seen/%C3%A9?%E9 ", "/seen/each?Caf%E9 ",
          "/seen/form?%E9 city=Orl%E9ans&_charset_=windows-1252&typed=%80"));
  for (const std::size_t index : {0U, 1U})
    EXPECT_THAT(site.requests_for("/parts").at(index).body, ::testing::HasSubstr("Orl\xE9"));
}

TEST(WebChecks, EachAssetIsFetchedOnceAndOfAVideoOnlyItsStart) {
  const MockSite site([](const HttpRequest& request) {
    return http_reply(
        200, request.target != "/" ? "ok" : R"(<base href=/s/><img srcset="a.png 1x, no.png 2x">
      <img src=" ./a.png#b"><video src=..\s\v.mp4></video><img src=data:,><img src=//127.0.0.1:1/a>)");
  });
  const Finished run = run_program("run", shop_spec("[{get: /, assets: true}]"), with(site.url()));
  EXPECT_EQ(site.requests().size(), 3U) << run.err;
  EXPECT_EQ(site.requests_for("/s/a.png").at(0).header("range"), "");
  EXPECT_EQ(site.requests_for("/s/v.mp4").at(0).header("range"), "bytes=0-1048575");
  EXPECT_EQ(run.at("/counters/assets_elsewhere"), 1);
}

TEST(ChecksInASpec, AreRefusedWithTheFix) {
  for (const auto& [keys, words] : std::map<std::string, std::string>{
           {"expect: {json_has: '$[?count(@.*) > 1]'}", "count() is not supported"},
           {"expect: {css: 'a:visible'}", ":visible is not supported"},
           {"expect:\n            css: #main", "needs quotes"},
           {"expect: {css: '#a{{now}}'}", "cannot hold a {{placeholder}}"},
           {"extract: {a: {css: a, json: /a}}", "say where it comes from"},
           {"extract: {a: {regex: a, attribute: href}}", "Add a selector"},
           {"extract: {a: {css: a, pick: all, default: none}}", "Write []"}}) {
    const Finished check = run_program("check", shop_spec("\n        - get: /\n          " + keys),
                                       with("http://127.0.0.1:1"));
    EXPECT_EQ(check.exit_code, 2) << keys;
    EXPECT_THAT(check.err, ::testing::HasSubstr(words));
  }
}

}  // namespace
}  // namespace loadline::testing
