// Options and keys that no test of a larger subject needs. Each test would notice if they did
// nothing.

#include <gmock/gmock.h>

#include <csignal>
#include <mutex>
#include <set>

#include "tests/support/har_file.hpp"
#include "tests/support/mock_http.hpp"
#include "tests/support/real_memcached.hpp"
#include "tests/support/web_spec.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;

constexpr const char* kTenRequests = R"(
plugin: memcached
load: {count: 10, clients: 1, timeout: 20s}
workload: {mix: {get: 1}, keys: {count: 10, popularity: sequential}, server_stats: false}
)";

TEST(Flags, CountIsExactAndQuietHasAShortForm) {
  const RealMemcached server;
  const Finished run =
      run_program("run", kTenRequests, {"--server", server.address(), "--count", "7", "-q"});
  EXPECT_EQ(server.stat("cmd_get"), 7);
  EXPECT_EQ(run.err, "");
}

TEST(Flags, OfAUrlHaveLongForms) {
  const auto spec_for = [](const std::string& url, const std::vector<std::string>& flags) {
    const Finished check = run_program("check", url, flags);
    EXPECT_EQ(check.exit_code, 0) << check.err;
    return check.out;
  };
  const std::string page = "https://127.0.0.1:1/";
  for (const auto& [url, flags, part] :
       std::vector<std::tuple<std::string, std::vector<std::string>, std::string>>{
           {page, {"--request", "PATCH"}, "patch: /"},
           {page, {"--header", "X-A: some text"}, "some text"},
           {page, {"--data", "some text"}, "some text"},
           {page, {"--insecure"}, "verify: false"},
           {page + "a.m3u8", {"--header", "X-A: some text"}, "some text"},
           {page + "a.m3u8", {"--insecure"}, "verify: false"},
           {"rediss://127.0.0.1:1", {"--insecure"}, "verify: false"},
           {"redis://127.0.0.1:1", {"--cluster"}, "placement: cluster"}}) {
    EXPECT_THAT(spec_for(url, flags), HasSubstr(part)) << url << " " << flags[0];
    EXPECT_THAT(spec_for(url, {}), Not(HasSubstr(part))) << url;
  }
}

TEST(Flags, OfVersusChangeOneSideEach) {
  const RealMemcached server;
  const Finished run =
      run_program("versus", kTenRequests,
                  {"--server", server.address(), "--set", "load={clients: 1, duration: 20ms}",
                   "--set", "load.warmup=0s", "--a", "workload.value_size=11", "--b",
                   "workload.multiget=2", "--budget", "1ms"});
  const Json& a = run.report.at("spec").at("workload");
  const Json& b = run.report.at("comparison").at("spec_b").at("workload");
  EXPECT_EQ(Json({a["value_size"], a["multiget"], b["value_size"], b["multiget"]}),
            Json({11, 1, 200, 2}));
}

// The server stops the generator for a while, before it answers the second request.
TEST(Flags, AllowNoiseMakesANoteOfAStall) {
  for (const bool allows : {false, true}) {
    std::atomic<pid_t> generator = 0;
    const MockServer server(answer_lines([&, seen = 0](const std::string& /*line*/) mutable {
      if (++seen != 2) return "END\r\n";
      wait_until([&] { return generator > 0; });
      kill(generator, SIGSTOP);
      std::this_thread::sleep_for(std::chrono::milliseconds(400));
      kill(generator, SIGCONT);
      return "END\r\n";
    }));
    std::vector<std::string> options = with(server.address());
    if (allows) options.emplace_back("--allow-noise");
    Program program("run", kTenRequests, options, {"env", "-u", "LOADLINE_ALLOW_NOISE"});
    generator = program.process().pid();
    const Finished run = program.finish();
    EXPECT_THAT(run.trial().at(allows ? "warnings" : "reasons").dump(), HasSubstr("The generator"));
    EXPECT_EQ(run.exit_code, allows ? 0 : 3) << run.out;
  }
}

TEST(Flags, OfReportChooseATrialAndAnOperation) {
  const RealMemcached server;
  Program sweep("sweep", kTenRequests,
                with(server.address(), {"sweep={order: listed, repetitions: 1, factors: "
                                        "{load.count: [50, 40, 30, 20, 10, 60]}}",
                                        "workload.mix={get: 1, set: 1}"}));
  const Json trials = sweep.finish().report.at("trials");
  std::vector<int> counts;
  for (const Json& trial : trials) counts.push_back(trial["total"]["ok"]);
  ASSERT_THAT(counts, ElementsAre(50, 40, 30, 20, 10, 60));
  const auto report = [&](const std::vector<std::string>& options) {
    return run_program("report", sweep.folder().path("report.json"), options);
  };
  const auto has_count = [](const Json& count) {
    return ::testing::ContainsRegex("Total count += +" + count.dump() + "]");
  };
  EXPECT_THAT(report({"--trial", "2"}).out, HasSubstr("== Trial 2"));
  EXPECT_THAT(report({"--hgrm", "-", "--trial", "2"}).out, has_count(40));
  EXPECT_THAT(report({"--hgrm", "-", "--trial", "1", "--operation", "set"}).out,
              has_count(trials[0]["operations"]["set"]["ok"]));
  EXPECT_THAT(report({"--operation", "set"}).err, HasSubstr("--operation is not used"));
  EXPECT_THAT(report({"--csv", "-", "--trial", "1"}).err, HasSubstr("--trial is not used"));
}

TEST(Flags, OfAnalyzeSayWhatTheColumnsAre) {
  const Scratch folder;
  const std::string curve =
      folder.write("curve.csv", "offered,served,latency\n10,10,1\n20,20,1\n40,30,9\n80,31,90\n");
  const std::string design = folder.write("design.csv", "a,b,y\n1,1,10\n1,2,20\n2,1,30\n2,2,40\n");
  const std::string marks = folder.write("marks.csv", "a;y\n1;1,500\n");
  const std::vector<std::string> columns{curve, "--load", "offered", "--throughput", "served"};
  const auto plus = [](std::vector<std::string> words, const std::vector<std::string>& more) {
    words.insert(words.end(), more.begin(), more.end());
    return words;
  };
  const char* mean = "/0/means/y/value";
  for (const auto& [kind, options, place, value] :
       std::vector<std::tuple<std::string, std::vector<std::string>, std::string, double>>{
           {"knee", columns, "/0/knee", 40},
           {"knee", plus(columns, {"--open-loop"}), "/0/knee", 20},
           {"law", columns, "/0/measured_us", 1000},
           {"law", plus(columns, {"--time-unit", "ns"}), "/0/measured_us", 1e-3},
           {"law", plus(columns, {"--time-unit", "us"}), "/0/measured_us", 1},
           {"law", plus(columns, {"--time-unit", "ms"}), "/0/measured_us", 1e3},
           {"law", plus(columns, {"--time-unit", "s"}), "/0/measured_us", 1e6},
           {"means", {design, "--response", "y"}, mean, 10},
           {"means", {design, "--response", "y", "--factors", "a"}, mean, 15},
           {"means", {design, "--response", "y", "--where", "a=2"}, mean, 30},
           {"means", {marks, "--response", "y", "--decimal", "comma"}, mean, 1.5},
           {"means", {marks, "--response", "y", "--decimal", "point"}, mean, 1500}}) {
    const Finished done = run_program("analyze", kind, plus(options, {"--json"}));
    ASSERT_EQ(done.exit_code, 0) << done.err;
    EXPECT_EQ(Json::parse(done.out).at(Json::json_pointer(place)), value) << options.back();
    EXPECT_THAT(done.err, Not(HasSubstr("not used")));
  }
  const std::string stored = SOURCE_DIR "/tests/compatibility/release-0.1/search.json";
  EXPECT_THAT(run_program("analyze", "queue", plus(columns, {"--servers", "4"})).err,
              HasSubstr("--servers is not used"));
  EXPECT_THAT(run_program("analyze", "steady", {stored, "--where", "verdict=pass"}).err,
              HasSubstr("--where is not used"));
}

TEST(Flags, OfImportChooseTheSiteTheOutputAndAPartOfAFile) {
  const Scratch folder;
  const std::string har =
      har_of({{"GET /first"}, {"GET http://127.0.0.1:2/second"}, {"GET /third"}}).dump();
  const std::string whole = folder.write("whole.har", har);
  run_program("web", "import",
              {whole, "--site", "http://127.0.0.1:2", "--output", folder.path("a.yaml")});
  EXPECT_THAT(folder.read("a.yaml"), AllOf(HasSubstr("/second"), Not(HasSubstr("/first"))));
  const std::string cut = folder.write("cut.har", har.substr(0, har.find("/third")));
  EXPECT_EQ(run_program("web", "import", {cut}).exit_code, 2);
  EXPECT_THAT(run_program("web", "import", {cut, "--partial"}).out, HasSubstr("/first"));
}

TEST(Explain, GivesAnEntryOrTheNearestCode) {
  EXPECT_THAT(run_program("explain", "hidden_pauses").out,
              AllOf(HasSubstr("coordinated omission"), HasSubstr("What to do: Set `load.rate`"),
                    Not(HasSubstr("outage"))));
  const Finished unknown = run_program("explain", "outgae");
  EXPECT_EQ(unknown.exit_code, 2);
  EXPECT_THAT(unknown.err, HasSubstr("Did you mean \"outage\""));
}

TEST(Explain, ThePageHasTheEntriesOfItsOwnCodes) {
  const MockSite site([](const HttpRequest&) { return http_reply(404, ""); });
  Program run("run", site.url(), {"--count", "1", "--clients", "1"});
  run.finish();
  EXPECT_THAT(run_program("report", run.folder().path("report.json"), {"--html", "-"}).out,
              AllOf(HasSubstr("href=#failed_checks>"), HasSubstr("<dt id=failed_checks>"),
                    HasSubstr("<code>loadline run --trace</code>"), HasSubstr("<dt id=fail>"),
                    Not(HasSubstr("id=tls_failed")), Not(HasSubstr("plugin_warning"))));
}

TEST(Keys, APresetComesBeforeOtherSettings) {
  const std::string spec = std::string(kTenRequests) +
                           "presets: {large: {workload.value_size: 777, workload.multiget: 3}}";
  const auto checked = [&](const std::vector<std::string>& settings) {
    return run_program("check", spec, with("127.0.0.1:1", settings)).out;
  };
  EXPECT_THAT(checked({}), HasSubstr("value_size: 200"));
  EXPECT_THAT(checked({"workload.multiget=5", "preset=large"}),
              AllOf(Not(HasSubstr("value_size: 200")), HasSubstr("multiget: 5")));
}

TEST(Keys, AKeywordMayBeInAnyCase) {
  using Settings = std::vector<std::string>;
  // The plan is in the remarks above the spec.
  const auto plan_of = [](const std::string& plugin, const Settings& settings) {
    const Finished check = run_program("check", "plugin: " + plugin + "\nload: {seed: 1}\n",
                                       with("127.0.0.1:1", settings));
    EXPECT_EQ(check.exit_code, 0) << check.err;
    const std::size_t start = check.out.find('\n');
    return check.out.substr(start + 1, check.out.find("\nplugin:") - start);
  };
  EXPECT_EQ(
      plan_of("memcached", {"load.arrivals=Uniform", "search.vary=RATE", "workload.protocol=META",
                            "qos=[{operation: GET, success: 9%}]"}),
      plan_of("memcached", {"load.arrivals=uniform", "search.vary=rate", "workload.protocol=meta",
                            "qos=[{operation: get, success: 9%}]"}));
  const auto video = [&](const std::string& player, const std::string& never) {
    return plan_of("video",
                   {"workload.titles.count=2", "workload.player=" + player,
                    "workload.adaptive.seek_every=" + never, "qos=[{counter: seeks, at_most: 9}]"});
  };
  EXPECT_EQ(video("Adaptive", "Never"), video("adaptive", "never"));
}

TEST(Keys, ADescriptionIsInTheListOfWorkloads) {
  const std::string spec = read_file(SOURCE_DIR "/workloads/redis/redis.yaml");
  const std::string key = "description: ";
  const std::string start = spec.substr(spec.find(key) + key.size(), 20);
  EXPECT_THAT(run_program("workloads", "").out, HasSubstr(start));
}

TEST(Keys, ACurveNamesItsColumnsAndItsDecimalMark) {
  const Scratch folder;
  const std::string file = folder.write("day.csv", "x;when;y\n9;0;1,500\n8;7;2,500\n");
  for (const auto& [mark, rate] : {std::pair{"comma", "1.5"}, {"point", "1,500"}}) {
    const Finished check = run_program(
        "check", kTenRequests,
        with("127.0.0.1:1", {"load={stages: [{for: 1s, rate: {time: when, column: y, file: " +
                             file + ", decimal: " + mark + "}}]}"}));
    EXPECT_THAT(check.out, HasSubstr(std::string("1 s, ") + rate + " to ")) << check.err;
  }
}

TEST(Keys, AServiceHandsInFiguresAndRunsOnItsCpus) {
  const Finished run = run_program("run", R"yaml(
plugin: memcached
services:
  cache:
    cpus: [0]
    figures: own.txt
    command: [sh, -c, 'taskset -p $$ | sed "s/.*:/mask/" >own.txt; exec memcached -l "$0" -p "$1" -u "$2"',
              "${host}", "${port}", "${user}"]
load: {rate: 100, warmup: 0s, duration: 1s, timeout: 20s, spin: false}
)yaml");
  ASSERT_FALSE(run.report.is_null()) << run.err;
  EXPECT_EQ(run.at("/host/services/cache/figures/mask"), 1);
}

TEST(Keys, ARuleMaySetALowerLimit) {
  const RealMemcached server;
  for (const bool is_filled : {false, true}) {
    const Finished run = run_program(
        "run", kTenRequests,
        with(server.address(), {"qos=[{metric: hit_ratio, percentile: 50, over: 50%}]",
                                is_filled ? "workload.preload=true" : "workload.preload=false"}));
    EXPECT_EQ(run.trial().at("qos").at(0).at("met"), is_filled) << run.err;
  }
}

TEST(Keys, AnAppendAddsItsSize) {
  const auto stored_with = [](const std::string& size) {
    const RealMemcached server;
    run_program(
        "run", kTenRequests,
        with(server.address(), {"workload={mix: {append: 1}, keys: {count: 1}, preload: true}",
                                "workload.append_size=" + size}));
    return server.stat("bytes");
  };
  EXPECT_EQ(stored_with("7") - stored_with("4"), 10 * 3);
}

// The server takes a millisecond for each request, so 32 clients stand in a long queue.
TEST(Keys, CoalescingLetsRepliesWaitToBeReadOnAQuietCore) {
  std::mutex one_at_a_time;
  auto free = std::chrono::steady_clock::now();
  const MockServer server(answer_lines([&](const std::string& /*line*/) {
    std::unique_lock lock(one_at_a_time);
    const auto done = free =
        std::max(free, std::chrono::steady_clock::now()) + std::chrono::milliseconds(1);
    lock.unlock();
    std::this_thread::sleep_until(done);
    return "END\r\n";
  }));
  const auto read_lag = [&](const std::string& coalesces) {
    return run_program("run", kTenRequests,
                       with(server.address(), {"load={clients: 32, warmup: 200ms, duration: 300ms}",
                                               "load.coalesce=" + coalesces}))
        .at("/generator/read_lag_us/p50");
  };
  EXPECT_GT(read_lag("true"), 2 * read_lag("false"));
}

TEST(WebKeys, AUserMayPickAmongTheClientsAlone) {
  const Scratch folder;
  const std::string users = "  users: {file: " + folder.write("a.csv", "name\na\nb\nc\n") + "}\n";
  for (const auto& [among, picked] : {std::pair{"all", 3U}, {"clients", 2U}}) {
    const MockSite site([](const HttpRequest&) { return http_reply(200, ""); });
    run_program("run",
                steps_spec(std::string("[{pick_user: {as: other, order: in_turn, among: ") + among +
                               "}}, {get: '/{{other.name}}'}]",
                           users),
                with(site.url(), {"load={clients: 2, count: 8, rate: 100, timeout: 20s}"}));
    std::set<std::string> targets;
    for (const HttpRequest& request : site.requests()) targets.insert(request.target);
    EXPECT_EQ(targets.size(), picked) << among;
  }
}

TEST(WebKeys, CloseEndsTheChannelThatItNames) {
  const MockServer server(answer_http([](const HttpRequest& /*request*/, Peer& peer) {
    peer.write("HTTP/1.1 200 OK\r\nContent-Type: text/event-stream\r\n\r\ndata: hello\n\n");
    return true;
  }));
  for (const std::string closed : {"a", "b"}) {
    const Finished run = run_program(
        "run",
        steps_spec("[{events: /, channel: a}, {events: /, channel: b}, {close: " + closed +
                   "}, {receive: any, channel: b}]"),
        with("http://" + server.address()));
    EXPECT_EQ(run.exit_code == 0, closed == "a") << run.out << run.err;
  }
}

// The server answers only once it has as many connections as the key allows.
TEST(WebKeys, ParallelRequestsShareTheAllowedConnections) {
  for (const int most : {1, 2}) {
    std::atomic<int> connections = 0;
    const MockServer server(answer_http([&](const HttpRequest& request, Peer& peer) {
      if (request.number == 0) ++connections;
      wait_until([&] { return connections >= most; });
      peer.write(http_reply(200, ""));
      return true;
    }));
    const Finished run = run_program(
        "run", steps_spec("[{parallel: [{get: /a}, {get: /b}, {get: /c}, {get: /d}]}]"),
        with("http://" + server.address(), {"workload.connections=" + std::to_string(most)}));
    EXPECT_EQ(run.at("/total/ok"), 1) << run.err;
    EXPECT_EQ(connections, most);
  }
}

}  // namespace
}  // namespace loadline::testing
