// From a recording to a spec's text.

#include "import/import.hpp"

#include <gmock/gmock.h>

#include "core/plugin/host_table.hpp"
#include "loadline/sdk/host.hpp"
#include "tests/support/har_file.hpp"
#include "tests/support/scratch.hpp"

namespace loadline::web::importing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;
using testing::Recorded;

/// The spec, then its columns, and then its notes.
std::string imported_text(const std::string& recording, const std::string& site = "") {
  sdk::detail::host_table = &host_table();
  const testing::Scratch folder;
  const Imported imported = import_recording({folder.write("file", recording), site});
  std::string text = imported.spec + "columns:";
  for (const std::string& column : imported.columns) text += " " + column;
  for (const std::string& note : imported.notes) text += "\n" + note;
  return text + "\n";
}

std::string imported_har(const std::vector<Recorded>& all) {
  return imported_text(testing::har_of(all).dump());
}

TEST(ImportedSpec, HasPagesPausesAndOverlaps) {
  const std::string browser =
      "User-Agent: Mozilla/5.0\nAccept-Language: en\nSec-Fetch-Mode: cors\n:authority: "
      "x\nIf-None-Match: \"1\"";
  EXPECT_EQ(imported_har(
                {{"GET /", browser, "", 301, "Location: /home"},
                 {.request = "GET /home",
                  .reply = R"(<link rel=stylesheet href=a.css><img src="http://cdn.test/b.png">)"},
                 {"GET /a.css"},
                 {"GET http://cdn.test/b.png"},
                 {"GET data:image/png;base64,AAAA"},
                 {.request = "GET /news", .at = 0.22, .takes = 0.1},
                 {.request = "GET /mail", .at = 0.25, .takes = 0.25},
                 {.request = "GET /poll", .at = 2.5},
                 {.request = "GET /poll", .at = 4.51},
                 {.request = "GET /poll", .at = 6.52},
                 {.request = "GET /gone", .status = 404, .at = 6.73},
                 {.request = "GET /blocked", .status = 0}}),
            R"(plugin: web
servers: ["http://127.0.0.1:1"]

load:
  clients: 1   # raise this once a run is clean
  think_time: 1s
  ramp_up: 8s
  warmup: 8s
  duration: 40s
  cooldown: 8s
  timeout: 30s   # for a whole round, without its pauses

workload:
  operations:
    journey:
      steps:
        - new_session
        - get: /
          assets: true
        - parallel:
            - get: /news
            - get: /mail
        - repeat:
            times: 3
            steps:
              - think: 2.0s
              - get: /poll
        - think: 200ms
        - get: /gone
          expect: {status: 404}
columns:
Left out other sites: http://cdn.test. --site chooses one of them instead.
Left out requests that were blocked or got no reply: GET /blocked.
These failed in the recording, and their steps expect the same status: GET /gone with 404.
)");
}

TEST(ImportedSpec, FetchesAFrameOnce) {
  EXPECT_THAT(
      imported_har({{.request = "GET /", .reply = "<img src=a.png><iframe src=inner></iframe>"},
                    {"GET /a.png"},
                    {.request = "GET /inner", .reply = "<p>"}}),
      AllOf(HasSubstr("assets: [/a.png]"), HasSubstr("get: /inner")));
}

TEST(ImportedSpec, KeepsNumbersAndTheCharsetOfAScriptsForm) {
  EXPECT_THAT(
      imported_har(
          {{.request = "GET /",
            .reply_headers = "Content-Type: text/html; charset=latin1",
            .reply = "<input name=token value=7f3a9c01d2e4>"},
           {"POST /form", "", "token=7f3a9c01d2e4&city=Orl%C3%A9ans"},
           {.request = "GET /new", .reply = R"({"id":123456789012345678901234567890})"},
           {"POST /json", "", R"({"id":123456789012345678901234567890,"p":1.10,"r":2E400})"}}),
      AllOf(HasSubstr("urlencoded; charset=UTF-8"), HasSubstr("{json: /id}"),
            HasSubstr(R"({id: "{{id|raw}}", p: 1.10, r: 2E400})")));
}

TEST(ImportedSpec, ListsAssetsIfThePageNamesOneThatFails) {
  EXPECT_THAT(imported_har({{.request = "GET /", .reply = "<img src=a.png><img src=b.png>"},
                            {"GET /a.png"},
                            {.request = "GET /b.png", .status = 404}}),
              AllOf(HasSubstr("assets: [/a.png]"),
                    HasSubstr("assets that failed or lie elsewhere: GET /b.png")));
}

TEST(ImportedSpec, IsForTheSiteThatWasAskedFor) {
  const std::string har =
      testing::har_of({{.request = "GET /", .reply = "<p>"}, {"GET https://API.test:443/a"}})
          .dump();
  EXPECT_THAT(imported_text(har, "https://api.test/"),
              AllOf(HasSubstr("[\"https://api.test\"]"), HasSubstr("get: /a\n")));
  EXPECT_THAT([&] { imported_text(har, "https://other.test"); },
              ::testing::ThrowsMessage<sdk::BadInput>(
                  HasSubstr("one of these: http://127.0.0.1:1, https://api.test")));
  EXPECT_THAT([] { imported_text("/a\n"); },
              ::testing::ThrowsMessage<sdk::BadInput>(HasSubstr("--site")));
}

TEST(ImportedSpec, MakesAMixOfVegetasTargets) {
  EXPECT_THAT(
      imported_text("GET http://h/a\nX-A: 1\nGET http://h/b\nX-A: 1\nGET http://h/a\nX-A: 1\n"),
      HasSubstr(R"(
  headers: {X-A: "1"}
  operations:
    get_a:
      weight: 2
      steps:
        - get: /a
    get_b:
      weight: 1
)"));
}

TEST(CarriedValues, AreFoundHoweverAReplyEscapesThem) {
  for (
      const auto& [headers, reply, rule] : std::vector<std::array<std::string, 3>>{
          {"", R"({"a":[{"b/c":"k9\/Xq2+Lm7Zt4="}]})", "{json: \"/a/0/b~1c\"}"},
          {"", R"({"next":"/x?v=k9%2FXq2%2BLm7Zt4%3D&y"})",
           R"re({json: /next, regex: "[?&]v=([^&]+)", unescape: url})re"},
          {"", R"(<meta name=t content="k9/Xq2&#x2b;Lm7Zt4=">)",
           R"({css: "meta[name=t]", attribute: content})"},
          {"", R"(<p data-key="k9/Xq2+Lm7Zt4=">)", R"({css: "[data-key]", attribute: data-key})"},
          {"",
           R"(<form id=a><input name=t value=x></form><form id=b><input name=t value="k9/Xq2+Lm7Zt4=">)",
           "form#b input[name=t]"},
          {"", R"(<script>x={"key":"k9\/Xq2\u002BLm7Zt4="}</script>)",
           R"re({regex: 'key":"([^"]+)', unescape: json})re"},
          {"", R"(<p data-x="{&quot;key&quot;:&quot;k9\/Xq2&#43;Lm7Zt4=&quot;}">)",
           "unescape: [html, json]"},
          {"", "k9/Xq2+Lm7Zt4=", R"re({regex: '^([^\s;&]+)$'})re"},
          {"X-Next: k9/Xq2+Lm7Zt4=", "", "{header: X-Next}"},
          {"Set-Cookie: a=b\nSet-Cookie: key=k9%2FXq2%2BLm7Zt4%3D; Secure", "",
           R"re({header: Set-Cookie, regex: "key=([^;]+)", unescape: url})re"}}) {
    EXPECT_THAT(imported_har({{.request = "GET /", .reply_headers = headers, .reply = reply},
                              {"GET /use?token=k9%2FXq2%2BLm7Zt4%3D"}}),
                AllOf(HasSubstr(rule), HasSubstr("/use?token={{token}}"), HasSubstr("columns:\n")));
  }
}

TEST(CarriedValues, ABareTokenThatLooksLikeANumberIsTakenAsText) {
  for (const std::string token : {"4328937415", "43289e3741"}) {
    EXPECT_THAT(imported_har({{.request = "GET /", .reply = token}, {"GET /use?nonce=" + token}}),
                HasSubstr(R"re({regex: '^(\w+)$'})re"));
  }
}

TEST(CarriedValues, AreReplacedWhereverTheyGo) {
  EXPECT_THAT(
      imported_har(
          {{.request = "GET /", .reply = R"({"ticket":"7f3a9c01d2e4"})"},
           {"POST /t/7f3a9c01d2e4.json?q=7f3a9c01d2e4", "X-T: T 7f3a9c01d2e4",
            R"({"a":["see 7f3a9c01d2e4!"]})"},
           {"POST /", "Content-Type: text/xml", "<t>7f3a9c01d2e4</t>"},
           {"POST /", "Content-Type: multipart/form-data; boundary=b",
            "--b\r\nContent-Disposition: form-data; name=\"t\"\r\n\r\n7f3a9c01d2e4\r\n--b--\r\n"}}),
      AllOf(Not(HasSubstr("7f3a")), HasSubstr("/t/{{ticket}}.json?q={{ticket}}"),
            HasSubstr("\"T {{ticket}}\""), HasSubstr("see {{ticket}}!"),
            HasSubstr("<t>{{ticket}}</t>"), HasSubstr("multipart: {t: \"{{ticket}}\"}")));
}

TEST(CarriedValues, AreNotToldFromTheirLikeByOrderAlone) {
  EXPECT_THAT(
      imported_har(
          {{.request = "GET /",
            .reply = "<a href='/?do=out&nonce=0a1b2c3d4e'><a href='/?do=edit&nonce=5f6a7b8c9d'>"},
           {"GET /?do=out&nonce=0a1b2c3d4e"}}),
      HasSubstr(R"re({regex: 'out&nonce=(\w+)'})re"));
}

TEST(CarriedValues, AShortOneNeedsANameThatAgrees) {
  const std::string spec =
      imported_har({{.request = "GET /me", .reply = R"({"id":1,"page":1})"},
                    {"POST /api/orders", "", R"({"count":1})", 200, "", R"({"id":1,"count":1})"},
                    {"GET /api/orders/1?page=1&count=1&shop_id=1"}});
  EXPECT_THAT(spec, AllOf(HasSubstr("/api/orders/{{order_id}}?page=1&count=1&shop_id=1"),
                          HasSubstr("{count: 1}\n          extract: {order_id: {json: /id}}")));
}

TEST(CarriedValues, AnIdIsFollowedIntoALinkThatCallsItOtherwise) {
  EXPECT_THAT(imported_har({{"POST /new", "", "a=b", 200, "", R"({"id":2,"link":"/?p=2&page=2"})"},
                            {"GET /?p=2&page=2"}}),
              HasSubstr("/?p={{p_id}}&page=2"));
}

TEST(CarriedValues, ComeFromTheReplyThatMadeThemAndNotFromAnEcho) {
  const std::string spec = imported_har({{"POST /a", "", R"({"own":"5b1f0c3e9a"})", 200, "",
                                          R"({"own":"5b1f0c3e9a","made":"c4d8e2f6a0"})"},
                                         {.request = "GET /list", .reply = R"(["c4d8e2f6a0"])"},
                                         {"GET /b?own=5b1f0c3e9a&made=c4d8e2f6a0"}});
  EXPECT_THAT(spec,
              AllOf(HasSubstr("own=5b1f0c3e9a&made={{made}}"), HasSubstr("{made: {json: /made}}"),
                    HasSubstr("look made for one visit and no reply has them: own")));
}

TEST(CarriedValues, OneInARedirectStopsItFromBeingFolded) {
  EXPECT_THAT(
      imported_har({{"POST /notes", "", "a=b", 303, "Location: /notes/41"},
                    {.request = "GET /notes/41", .reply = "<p>"},
                    {"DELETE /notes/41"}}),
      AllOf(HasSubstr("expect: {status: 303}"),
            HasSubstr(R"re({header: Location, regex: 'notes/(\d+)'})re"),
            HasSubstr("get: \"{{location}}\""), HasSubstr("delete: \"/notes/{{note_id}}\"")));
}

TEST(CarriedValues, KeepARequestOutOfParallelWithTheirSource) {
  EXPECT_THAT(imported_har({{.request = "GET /a", .reply = R"({"k":"c4d8e2f6a0"})", .takes = 1},
                            {.request = "GET /b?k=c4d8e2f6a0", .at = 0.99}}),
              Not(HasSubstr("parallel")));
}

TEST(CarriedValues, ThatCannotBeFoundAreNamedWithTheCause) {
  nlohmann::json har = testing::har_of(
      {{.request = "GET /form", .reply = "<p>"}, {"POST /form", "", "csrf=c4d8e2f6a0"}});
  har["log"]["entries"][0]["response"]["content"].erase("text");
  EXPECT_THAT(
      imported_text(har.dump()),
      AllOf(Not(HasSubstr("c4d8")), HasSubstr("columns: csrf\n"),
            HasSubstr("lacks these replies, so no value from them is carried over: GET /form")));
}

TEST(CarriedValues, MayBeConvertedToOrFromBase64) {
  const auto sends = [](const std::string& given, const std::string& sent) {
    return imported_har({{.request = "GET /", .reply = R"({"k":")" + given + "\"}"},
                         {"GET /b", "X-Token: " + sent}});
  };
  EXPECT_THAT(sends("c4d8e2f6a0", "YzRkOGUyZjZhMA=="),
              AllOf(HasSubstr("{json: /k}"), HasSubstr("|base64}}")));
  EXPECT_THAT(sends("c4d8e2f6a0", "YzRkOGUyZjZhMA"), HasSubstr("|base64url}}"));
  EXPECT_THAT(sends("YzRkOGUyZjZhMA==", "c4d8e2f6a0"), HasSubstr("|from_base64}}"));
  EXPECT_THAT(sends("YzRkOGUyZjZhMA", "c4d8e2f6a0"), HasSubstr("|from_base64}}"));
}

TEST(Credentials, NeverReachTheSpecOrTheNotes) {
  for (
      const char* command :
      {"curl h.test -d 'email=ann%40x.test&password=open+sesame'", "curl h.test -u ann:sesame",
       "curl http://ann:sesame@h.test/",
       R"(curl h.test --json '{"user":{"name":"ann","passWord":"open \"sesame"}}')",
       "curl 'h.test/?pwd=sesame'",
       R"(curl h.test --json '{"query":"mutation { login(user: \"ann\", password: \"open sesame\") }"}')",
       "curl h.test -H 'Content-Type: text/xml' -d '<a><User>ann</User><w:Password x=\"y\">open "
       "sesame</w:Password></a>'",
       "curl h.test -F user=ann -F pass=sesame", "curl h.test -b 'theme=sesame; PHPSESSID=sesame'",
       "curl h.test -H 'Authorization: Bearer sesame'",
       "curl h.test -H 'Authorization: Token sesame'", "curl h.test -H 'X-Api-Key: sesame'",
       "curl 'h.test/a;jsessionid=sesame'", "curl 'h.test/?next=%2Fa%3Ftoken%3Dsesame'"}) {
    EXPECT_THAT(imported_text(command), AllOf(Not(HasSubstr("sesame")), Not(HasSubstr("ann")),
                                              HasSubstr("users: {file: users.csv}")))
        << command;
  }
}

TEST(Credentials, ThatAreOrdinaryWordsStayWordsElsewhere) {
  EXPECT_THAT(imported_text("curl h.test/admin/login -d 'log=admin&pwd=admin&login=Log+in'; curl "
                            "'h.test/users/admin?role=admin'"),
              AllOf(HasSubstr("post: /admin/login"),
                    HasSubstr(R"({log: "{{username}}", pwd: "{{password}}", login: "Log in"})"),
                    HasSubstr("/users/{{username}}?role=admin"),
                    HasSubstr("columns: username password\n")));
}

TEST(Credentials, ALoginIsCheckedByWhatTheRecordingShows) {
  const std::string form = "user=ann&password=sesame";
  EXPECT_THAT(imported_har({{"POST /in", "", form, 302, "Location: /"},
                            {.request = "GET /", .reply = "<p>"}}),
              HasSubstr("expect: {css_lacks: \"input[type=password]\"}"));
  EXPECT_THAT(imported_har({{"POST /in", "", form, 302,
                             "Location: /\nSet-Cookie: logged_in_0a1b2c3d4e=12345678"},
                            {"GET /"}}),
              HasSubstr("expect: {status: 302, headers: {Set-Cookie: logged_in_}}"));
  EXPECT_THAT(imported_har({{"POST /in", "", form, 200, "", R"({"success":true})"}}),
              HasSubstr("expect: {json: {/success: true}}"));
  EXPECT_THAT(imported_har({{"POST /in", "", form}}),
              HasSubstr("Only the status would show a wrong password in: POST /in"));
}

}  // namespace
}  // namespace loadline::web::importing
