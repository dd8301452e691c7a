// `loadline run URL`, and the flags that stand for keys of a spec.

#include <gmock/gmock.h>

#include "tests/support/mock_http.hpp"
#include "tests/support/program.hpp"
#include "tests/support/real_nginx.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

/// Four arrivals.
std::vector<std::string> briefly(std::vector<std::string> words = {}) {
  words.insert(words.end(), {"--rate", "1200/min", "--duration", "200ms", "--set", "load.warmup=0s",
                             "--set", "load.arrivals=uniform", "--set", "load.spin=false"});
  return words;
}

std::string codes_of(const Finished& run) {
  std::string codes;
  for (const Json& finding : run.trial().at("findings")) {
    if (finding["effect"] != "note") codes += finding["code"].get<std::string>() + " ";
  }
  return codes;
}

TEST(OneLine, SendsWhatWasTypedAndKeepsItsSecrets) {
  const MockSite site([](const HttpRequest&) { return http_reply(200, "ok"); });
  const std::string url =
      "http://me:hush%401@" + site.url().substr(7) + "/a%2Fb/c d?q={{x}}&r=${y}&api_key=hush2#top";
  const std::vector<std::string> flags =
      briefly({"-X",        "PUT",      "-H",        "X-A: {{b}} ${c}",
               "-H",        "x-a: 2",   "-H",        "X-Token: hush3",
               "-H",        "Accept:",  "-d",        "{\"a\":{\"b\":{{{1}}}}}\xFF",
               "--clients", "2",        "--threads", "2",
               "--qos",     "p50<20s",  "--qos",     "success > 50%",
               "--qos",     "mean<=20s"});
  const Finished run = run_program("run", url, flags);
  ASSERT_EQ(run.at("/total/ok"), 4) << run.out << run.err;
  EXPECT_EQ(run.trial()["load"], Json({{"rate", 20}, {"clients", 2}, {"nominal_rate", nullptr}}));
  EXPECT_EQ(run.at("/generator/workers"), 2);
  EXPECT_THAT(run.out, AllOf(HasSubstr("p50 < 20 s"), HasSubstr("success >= 50%"),
                             HasSubstr("mean < 20 s")));
  const HttpRequest seen = site.requests().at(0);
  EXPECT_EQ(seen.method + " " + seen.target,
            "PUT /a%2Fb/c%20d?q=%7B%7Bx%7D%7D&r=$%7By%7D&api_key=hush2");
  EXPECT_EQ(seen.body, "{\"a\":{\"b\":{{{1}}}}}\xFF");
  EXPECT_EQ(seen.headers, (std::map<std::string, std::string>{
                              {"authorization", "Basic bWU6aHVzaEAx"},
                              {"content-length", "20"},
                              {"content-type", "application/x-www-form-urlencoded"},
                              {"host", site.url().substr(7)},
                              {"user-agent", "Loadline"},
                              {"x-a", "{{b}} ${c}, 2"},
                              {"x-token", "hush3"}}));
  const Finished checked = run_program("check", url, flags);
  EXPECT_THAT(run_program("check", url, {"-d", "password=hush\xFF"}).out,
              Not(HasSubstr("cGFzc3dvcmQ9aHVza")));
  EXPECT_THAT(run.out + run.err + run.report.dump() + checked.out + checked.err,
              Not(HasSubstr("hush")));
}

TEST(OneLine, CheckPrintsASpecThatSendsTheSame) {
  const MockSite site([](const HttpRequest&) { return http_reply(200, "ok"); });
  const Scratch folder;
  const std::string bytes("a\0\xFF\r\n", 5);
  const std::string url = site.url() + "?q=1";
  for (const std::string& data :
       {"@" + folder.write("body", bytes), std::string("${a} {{b}}: #1")}) {
    const std::vector<std::string> flags =
        briefly({"-d", data, "-H", "X-N: null", "-H", "Content-Type: a/b"});
    const std::size_t before = site.requests().size();
    const Finished checked = run_program("check", url, flags);
    EXPECT_EQ(site.requests().size(), before);
    EXPECT_LT(std::ranges::count(checked.out, '\n'), 36) << checked.out;
    run_program("run", url, flags);
    const Finished again = run_program("run", checked.out);
    const std::vector<HttpRequest> seen = site.requests();
    ASSERT_EQ(seen.size(), before + 8) << checked.out << again.err;
    EXPECT_EQ(seen.back().method + seen.back().target + seen.back().body,
              "POST/?q=1" + (data[0] == '@' ? bytes : data));
    EXPECT_EQ(seen.back().headers, seen[before].headers);
  }
}

TEST(OneLine, AUrlFromAnAddressBarWorksHereAndAsAServer) {
  const MockSite site([](const HttpRequest&) { return http_reply(200, "ok"); });
  const std::string port = site.url().substr(site.url().rfind(':'));
  const std::string url = "HTTP://LocalHost" + port + "/Café/?st=hush&next=http://a/b#hush";
  run_program("run", url, briefly());
  EXPECT_EQ(site.requests().at(0).target, "/Caf%C3%A9/?st=hush&next=http://a/b");
  const std::string spec = "plugin: web\nworkload: {operations: {a: {steps: [{get: /a}]}}}";
  const Finished run = run_program("run", spec, briefly({"--server", url}));
  const HttpRequest seen = site.requests().at(4);
  EXPECT_EQ(seen.header("host") + seen.target, "localhost" + port + "/Caf%C3%A9/a");
  EXPECT_THAT(run.err, HasSubstr("query is left out"));
  EXPECT_THAT(run.out + run.err + run.report.dump(), Not(HasSubstr("hush")));
  EXPECT_THAT(run_program("check", spec, {"--server", url.substr(7)}).err,
              HasSubstr("Write http:// first"));
  EXPECT_THAT(run_program("check", site.url() + "/a.m3u8", {"-H", "X-A: 1", "-H", "X-A: 2"}).out,
              HasSubstr("1, 2"));
}

TEST(OneLine, A404ACheckAndACertificateAreCalledWhatTheyAre) {
  const RealNginx server("location = /down { return 503; }");
  server.files().write("page", "закрыто");
  const Finished missing = run_program("run", server.url() + "/missing", briefly());
  EXPECT_EQ(missing.exit_code, 1);
  EXPECT_EQ(codes_of(missing), "failed_checks ");
  EXPECT_THAT(missing.out,
              AllOf(HasSubstr("HTTP 404"), HasSubstr("Check the path"), Not(HasSubstr("outage"))));
  EXPECT_THAT(missing.report["summary"], HasSubstr("HTTP 404"));
  EXPECT_THAT(run_program("search", server.url() + "/missing", briefly({"--qos", "p50<20s"}))
                  .report["summary"],
              HasSubstr("HTTP 404"));
  EXPECT_THAT(run_program("run", server.url() + "/down", briefly()).report["summary"],
              AllOf(HasSubstr("HTTP 503"), Not(HasSubstr("outage"))));
  const Finished unchecked = run_program(
      "run", server.url() + "/page",
      briefly({"--set", "workload.operations.request.steps[0].expect.contains=Открыто"}));
  EXPECT_THAT(unchecked.out,
              AllOf(HasSubstr("закрыто"), HasSubstr("--trace"), Not(HasSubstr("outage"))));
  EXPECT_THAT(unchecked.report["summary"], HasSubstr("lacks 'Открыто'"));

  const std::string secure = server.url("https") + "/page";
  for (const char* engine : {"workload.engine=native", "workload.engine=curl"}) {
    for (const char* command : {"run", "search"}) {
      const Finished untrusted =
          run_program(command, secure, briefly({"--qos", "p50<20s", "--set", engine}));
      EXPECT_EQ(untrusted.exit_code, 3);
      EXPECT_EQ(untrusted.report["trials"].size(), 1);
      EXPECT_EQ(codes_of(untrusted), "tls_failed ");
      EXPECT_THAT(untrusted.report["summary"], HasSubstr("self-signed certificate"));
      EXPECT_THAT(untrusted.out, AllOf(HasSubstr("self-signed certificate"), HasSubstr("-k"),
                                       Not(HasSubstr("outage"))));
    }
    EXPECT_THAT(
        run_program("run", "https" + server.url().substr(4), briefly({"--set", engine})).out,
        HasSubstr("write http://"));
  }
  EXPECT_EQ(run_program("run", secure, briefly({"-k"})).at("/counters/http_1_1"), 4);
  EXPECT_EQ(run_program("run", secure, briefly({"-k", "--http2"})).at("/counters/http_2"), 4);
}

TEST(OneLine, SearchesByRateAndWorksForEveryPlugin) {
  const RealMemcached cache;
  const Finished run = run_program("run", "memcached://" + cache.address(),
                                   briefly({"--set", "workload.keys.count=100"}));
  EXPECT_EQ(run.at("/total/ok"), 4) << run.out << run.err;
  const RealNginx server("return 200 ok;");
  const Finished search = run_program("search", server.url(),
                                      {"--qos", "p50<20s", "--rate", "200", "--duration", "300ms",
                                       "--set", "load.warmup=0s", "--set", "search.to=400"});
  EXPECT_EQ(search.report["peak"]["outcome"], "above_range") << search.out << search.err;
  EXPECT_EQ(search.at("/load/rate"), 200);
}

TEST(OneLine, FlagsChangeASpecToo) {
  const Finished checked = run_program(
      "check", "memcached", {"--rate", "30/min", "--clients", "3", "--qos", "p99.9<7ms"});
  EXPECT_THAT(checked.out, AllOf(HasSubstr("0.5 req/s over 3 clients"), HasSubstr("p99.9 < 7 ms\n"),
                                 Not(HasSubstr("p95"))));
}

TEST(OneLine, AMistakeIsNamedWithItsFix) {
  const std::string url = "http://127.0.0.1:1/";
  for (const auto& [words, message] : std::vector<std::pair<std::vector<std::string>, std::string>>{
           {{url, "--rte", "5"}, "unknown flag --rte. Did you mean \"--rate\""},
           {{"--rte=5", url}, "unknown flag --rte."},
           {{"-c", "64", url}, "unknown flag -c. Did you mean --clients"},
           {{url, "-d", "10s"}, "--duration 10s"},
           {{url, "-d", "@missing"}, "cannot be read"},
           {{url, "-H", "a\r\nb: c"}, "one header on one line"},
           {{url, "-X", "GET /"}, "-X takes a method"},
           {{url, "--rate", "5/week"}, "--rate 5/week"},
           {{url, "--duration", "10"}, "--duration 10"},
           {{url, "--qos", "p99"}, "in quotes"},
           {{url, "--qos", "p99>5ms"}, "this is no rule"},
           {{url, "--qos", "p99<50"}, "--qos 'p99<50'"},
           {{url, "--qos", "fast<5ms"}, "is no figure"},
           {{url + "a.LINES?b", "--plugin-dir", TEST_PLUGIN_DIR}, "the plugin lines takes a URL"},
           {{"htp://127.0.0.1:1"}, "Did you mean \"http\""},
           {{"absent://127.0.0.1:1"}, "scripts/build builds every bundled plugin"},
           {{"127.0.0.1:1/page"}, "write its URL"},
           {{"memcached://127.0.0.1:1", "-k"}, "-k is not for the URLs of the plugin memcached"},
           {{"memcached", "-H", "A: b"}, "-H goes with a URL"}}) {
    const Finished run = run_program("check", "", words);
    EXPECT_EQ(run.exit_code, 2) << message;
    EXPECT_THAT(run.err, HasSubstr(message));
  }
  EXPECT_THAT(run_program("run", "", {"--help"}).out, HasSubstr("--http2"));
}

}  // namespace
}  // namespace loadline::testing
