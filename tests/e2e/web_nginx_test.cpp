// Browsers against real nginx, whose own log is the witness.

#include <gmock/gmock.h>

#include <set>

#include "tests/support/mock_http.hpp"
#include "tests/support/real_nginx.hpp"
#include "tests/support/web_spec.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;

constexpr const char* kPageWorkload =
    "  operations: {page: {steps: [{get: /page.html, assets: true, expect: {contains: end}}]}}";
constexpr const char* kEightUsers =
    "load={clients: 8, think_time: 20ms, warmup: 0s, duration: 1s, threads: 2, timeout: 20s}";

class WebOver : public ::testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(, WebOver, ::testing::Values("http_1", "https_1", "https_2"),
                         [](const auto& each) { return each.param; });

TEST_P(WebOver, UsersShareNeitherConnectionsNorCookies) {
  const RealNginx server(
      R"(gzip on; location = /site/start { add_header Set-Cookie "user=$arg_n; Path=/"; return 204; }
                            location ~ css$ { expires 1h; })");
  std::filesystem::create_directory(server.files().path("site"));
  server.files().write("site/page.html",
                       std::string(5000, ' ') + R"(<link rel="stylesheet" href="a.css">
      <img src="b.png"><img src="/site/c.png"><img src="//127.0.0.2/d.png"> end)");
  for (const char* name : {"site/a.css", "site/b.png", "site/c.png"}) server.add_file(name, 100);
  const bool is_h2 = GetParam().ends_with('2');
  const Finished run =
      run_program("run", web_spec(kPageWorkload),
                  with(server.url(GetParam().substr(0, GetParam().find('_'))) + "/site/",
                       {kEightUsers, R"(workload.on_start=[{get: "/start?n={{user_number}}"}])",
                        is_h2 ? "workload.http_version=auto" : "workload.http_version=1.1",
                        "workload.tls={ca_file: " + server.certificate().file + "}"}));
  ASSERT_EQ(run.at("/total/ok"), run.at("/total/scheduled")) << run.out << run.err;
  server.wait_for_requests(static_cast<std::size_t>(run.at("/counters/requests")));

  std::map<int, std::set<std::string>> users_of_connection;
  std::map<std::string, double> count_of;
  for (const Json& request : server.requests()) {
    const std::string path = request["path"];
    const bool is_start = path.starts_with("/site/start");
    users_of_connection[request["connection"]].insert(
        is_start ? "user=" + path.substr(path.size() - 1) : request["cookie"].get<std::string>());
    ++count_of[path];
    EXPECT_EQ(request["protocol"], is_h2 ? "HTTP/2.0" : "HTTP/1.1");
    EXPECT_EQ(request["encoding"], path.ends_with("html") ? "gzip" : "");
  }
  for (const auto& [connection, users] : users_of_connection) EXPECT_EQ(users.size(), 1);
  EXPECT_EQ(users_of_connection.size() == 8, is_h2);
  EXPECT_LE(users_of_connection.size(), 8 * 3);
  EXPECT_EQ(run.at("/counters/connections"), users_of_connection.size());
  const double pages = run.at("/operations/page/ok");
  EXPECT_EQ(count_of["/site/a.css"], 8);
  EXPECT_EQ(count_of["/site/b.png"], pages);
  EXPECT_EQ(run.at("/counters/assets_elsewhere"), pages);
  EXPECT_EQ(run.at("/counters/requests"), server.requests().size());
  EXPECT_LT(run.at("/counters/bytes_received"), 5000 * pages);
}

TEST(Web, CompressionAndCachingCanBeOffAndUsersTakeSourcesInTurn) {
  const RealNginx server("gzip on; expires 1h;");
  server.files().write("page.html", std::string(5000, ' ') + "<img src=a.png> end");
  server.add_file("a.png", 100);
  const Finished run = run_program(
      "run", web_spec(kPageWorkload),
      with(server.url(), {"load.clients=2", "load.rate=20", "workload.compression=false",
                          "workload.cache_assets=false", "workload.small_reply=100",
                          "workload.source=[127.0.0.7, 127.0.0.8]"}));
  ASSERT_EQ(run.at("/counters/requests"), 8) << run.out << run.err;
  EXPECT_EQ(run.at("/metrics/small_replies/mean"), 0.5);
  server.wait_for_requests(8);
  std::set<std::string> sources;
  for (const Json& request : server.requests()) {
    EXPECT_EQ(request["encoding"], "");
    sources.insert(request["from"].get<std::string>());
  }
  EXPECT_THAT(sources, ::testing::ElementsAre("127.0.0.7", "127.0.0.8"));
}

TEST(Web, AHeavyPageHasAllItsAssetsFetchedAndAllItsMatchesSeen) {
  const RealNginx server("location ~ png$ { return 200 x; }");
  std::string page;
  for (int index = 0; index < 600; ++index) page += "<img src=" + std::to_string(index) + ".png>";
  for (int index = 0; index <= 12'000; ++index) page += " id" + std::to_string(index);
  server.files().write("page.html", page);
  const Finished run = run_program("run", web_spec(R"(
  operations:
    page:
      steps:
        - {get: /page.html, assets: true, extract: {id: {regex: 'id(\d+)', pick: last}}}
        - {get: "/last-{{id}}.png"})"),
                                   with(server.url()));
  ASSERT_EQ(run.at("/counters/requests"), 602) << run.out << run.err;
  server.wait_for_requests(602);
  EXPECT_EQ(server.requests().back()["path"], "/last-12000.png");
}

TEST(Web, ACertificateIsVerifiedUnlessTheSpecSaysNo) {
  const RealNginx server;
  server.files().write("page.html", "end");
  EXPECT_THAT(first_cause(run_program("run", web_spec(kPageWorkload), with(server.url("https")))),
              HasSubstr("TLS"));
  EXPECT_EQ(run_program("run", web_spec(kPageWorkload),
                        with(server.url("https"), {"workload.tls={verify: false}"}))
                .at("/total/ok"),
            1);
}

TEST_P(WebOver, AServerThatEndsItsConnectionsInGoodOrderIsNotBlamed) {
  const RealNginx server("keepalive_requests 3; location /post { return 200 ok; }",
                         "http2_max_concurrent_streams 2;");
  const bool is_h2 = GetParam().ends_with('2');
  const Finished run = run_program(
      "run",
      web_spec("  operations: {a: {steps: [{parallel: [{post: /post}, {post: /post, body: a}, "
               "{get: /post}, "
               "{post: /post}, {get: /post}]}]}}"),
      with(server.url(GetParam().substr(0, GetParam().find('_'))),
           {kEightUsers, is_h2 ? "workload.http_version=2" : "workload.http_version=1.1",
            "workload.tls={verify: false}"}));
  ASSERT_EQ(run.at("/total/ok"), run.at("/total/scheduled")) << run.out << run.err;
  EXPECT_EQ(run.at("/connections/lost"), 0);
  // Over TLS, nginx's limit on streams may be known before the first request leaves.
  if (GetParam() != "https_2")
    EXPECT_EQ(run.trial()["counters"].contains("refused_streams"), is_h2);
  EXPECT_EQ(run.at(is_h2 ? "/counters/http_2" : "/counters/http_1_1"), 5 * run.at("/total/ok"));
  server.wait_for_requests(static_cast<std::size_t>(run.at("/counters/requests")));
  EXPECT_EQ(server.requests().size(), 5 * run.at("/total/ok"));
}

TEST_P(WebOver, LargeBodiesGoAndComeWhole) {
  const RealNginx server("client_max_body_size 0; dav_methods PUT; add_header X-Spaced 'a; ';");
  std::string bytes(3'000'000, '\0');
  for (std::size_t index = 0; index < bytes.size(); index += 997)
    bytes[index] = static_cast<char>(index);
  const Scratch folder;
  const Finished run = run_program(
      "run",
      web_spec(
          "  operations: {a: {steps: [{put: /up, body_file: " + folder.write("up", bytes + "end") +
          "}, {get: /up, expect: {contains: end}}, {get: /up}, {head: /up}]}}"),
      with(server.url(GetParam().substr(0, GetParam().find('_'))),
           {GetParam().ends_with('2') ? "workload.http_version=2" : "workload.http_version=1.1",
            "workload.tls={verify: false}"}));
  ASSERT_EQ(run.at("/total/ok"), 1) << run.out << run.err;
  EXPECT_TRUE(server.files().read("up") == bytes + "end");
  EXPECT_NEAR(run.at("/counters/bytes_received"), 6'001'000, 600);
  EXPECT_EQ(run.at("/counters/connections"), 1);
}

TEST(Web, TlsSessionsAreResumedOrNotAsTheSpecSays) {
  for (const std::string protocol : {"TLSv1.2", "TLSv1.3"}) {
    const RealNginx server("ssl_protocols " + protocol +
                           "; ssl_session_cache builtin; return 200 $ssl_session_reused;");
    for (const bool resumes : {true, false}) {
      const Finished run =
          run_program("run",
                      web_spec("  operations: {a: {steps: [{get: /, expect: {contains: '.'}}, "
                               "{get: /, expect: {contains: '${mark}'}}, "
                               "{get: /, expect: {contains: '${mark}'}}]}}"),
                      with(server.url("https"),
                           {"workload.tls={verify: false}", "workload.keep_alive=false",
                            "workload.http_version=1.1", resumes ? "vars.mark=r" : "vars.mark=.",
                            resumes ? "workload.tls_resume=true" : "workload.tls_resume=false"}));
      EXPECT_EQ(run.at("/total/ok"), 1) << protocol << run.out << run.err;
      EXPECT_EQ(run.at("/counters/tls_handshakes"), 3);
      EXPECT_EQ(run.at("/counters/tls_resumed"), resumes ? 2 : 0);
      EXPECT_EQ(run.at("/phases/tls/ok"), 3);
    }
  }
}

TEST(Web, TheHostHeaderNamesTheSiteToTlsAndAServerWithoutHttp2IsCalledThat) {
  const RealNginx server("return 200 $ssl_server_name/$host;");
  const std::string spec =
      web_spec("  operations: {a: {steps: [{get: /, expect: {contains: shop.test/shop.test}}]}}");
  const Finished named =
      run_program("run", spec,
                  with(server.url("https"),
                       {"workload.tls={verify: false}", "workload.headers.Host=shop.test"}));
  EXPECT_EQ(named.at("/total/ok"), 1) << named.out;
  const Finished wrong = run_program(
      "run", spec,
      with(server.url("https"), {"workload.tls={ca_file: " + server.certificate().file + "}",
                                 "workload.headers.Host=shop.test"}));
  EXPECT_THAT(first_cause(wrong), HasSubstr("certificate is not trusted"));
  EXPECT_THAT(
      first_cause(run_program("run", spec, with(server.url(), {"workload.http_version=2"}))),
      HasSubstr("does not speak HTTP/2"));
}

TEST(Web, Http2NeedsNoTls) {
  const std::string address = "127.0.0.1:" + std::to_string(unused_port());
  const RealNginx server("listen " + address + " http2; keepalive_time 300ms;");
  server.files().write("page.html", "end");
  const Finished run = run_program("run", web_spec(kPageWorkload),
                                   with(address, {kEightUsers, "workload.http_version=2"}));
  EXPECT_EQ(run.at("/total/ok"), run.at("/total/scheduled")) << run.out;
  EXPECT_EQ(server.requests().at(0)["protocol"], "HTTP/2.0");
  EXPECT_GT(run.at("/counters/connections"), 8);
  EXPECT_LE(run.at("/counters/connections"), 8 * 5);
  EXPECT_EQ(run.at("/connections/failed_attempts"), 0);
}

TEST(Web, ProxyVariablesRerouteNothing) {
  const RealNginx server;
  server.files().write("page.html", "end");
  const MockSite proxy([](const HttpRequest&) { return http_reply(200, "end"); });
  const Finished run = Program("run", web_spec(kPageWorkload), with(server.url()),
                               {"env", "-u", "no_proxy", "-u", "NO_PROXY",
                                "http_proxy=" + proxy.url(), "all_proxy=" + proxy.url()})
                           .finish();
  EXPECT_EQ(run.at("/total/ok"), 1);
  EXPECT_THAT(proxy.requests(), ::testing::IsEmpty());
}

TEST(Web, AConnectionIsOpenedAgainWhenEitherSideEndsIt) {
  const RealNginx server("keepalive_timeout 50ms;");
  server.files().write("page.html", "end");
  for (const char* setting : {"load.rate=4", "workload.keep_alive=false"}) {
    const Finished run = run_program("run", web_spec(kPageWorkload),
                                     with(server.url(), {"load.duration=1s", setting}));
    EXPECT_EQ(run.at("/total/errors"), 0) << run.out;
    EXPECT_GT(run.at("/counters/connections"), 1);
  }
}

TEST(Web, AConnectionThatEndsAfterManyRequestsCostsNothingAndItsSuccessorWorks) {
  // A Unix socket connects at once, so nothing resets what was known of its descriptor's number.
  for (const char* limit : {"keepalive_timeout 50ms;", "location / { keepalive_requests 2; }"}) {
    const Scratch folder;
    const std::string address = "unix:" + folder.path("site.sock");
    const RealNginx server("listen " + address + "; " + limit);
    server.files().write("a", "");
    const Finished run = run_program(
        "run", web_spec("  operations: {thrice: {steps: [{get: /a}, {get: /a}, {get: /a}]}}"),
        with(address, {"load={clients: 2, think_time: 300ms, warmup: 0s, duration: 1500ms, "
                       "timeout: 5s, spin: false}"}));
    EXPECT_EQ(run.at("/total/ok"), run.at("/total/scheduled")) << limit << run.out;
    EXPECT_GT(run.at("/counters/connections"), 2) << limit;
    // A closed socket that stayed watched would keep the worker running for most of the window.
    EXPECT_LT(run.at("/generator/cpu_s"), 0.5) << limit;
  }
}

}  // namespace
}  // namespace loadline::testing
