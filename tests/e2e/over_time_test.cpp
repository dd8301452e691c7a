// Stages, events and scenarios, against real servers.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <csignal>
#include <fstream>

#include "tests/support/hosts.hpp"
#include "tests/support/program.hpp"
#include "tests/support/real_nginx.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

constexpr const char* kThreeStages = R"(
plugin: memcached
load:
  arrivals: uniform
  warmup: 0s
  timeout: 30s
  spin: false
  stages:
    - {name: climb, rate: {from: 0, to: 1000}, for: 400ms}
    - {name: spike, rate: 3000, for: 200ms}
    - {name: normal, rate: 500, for: 600ms}
workload: {mix: {get: 1}}
)";

/// `more` follows it, at the top level.
std::string three_caches(const std::string& more) {
  return R"(plugin: memcached
services:
  cache:
    count: 3
    command: [memcached, -l, "${host}", -p, "${port}", -u, "${user}", -t, 1]
workload: {mix: {get: 9, set: 1}, keys: {count: 3000, popularity: uniform}, placement: sharded, preload: true}
)" + more;
}

TEST(StagedRuns, CountWhatTheScheduleAndTheServerDoOnWorkersAndRanks) {
  for (const int ranks : {1, 2}) {
    const RealMemcached server;
    const Finished run = Program("run", kThreeStages, with(server.address(), {"load.threads=2"}),
                                 ranks > 1 ? local_mpirun(ranks) : std::vector<std::string>())
                             .finish();
    ASSERT_FALSE(run.report.is_null()) << run.err;
    for (const auto& [name, count] : {std::pair{"climb", 200}, {"spike", 600}, {"normal", 300}}) {
      EXPECT_EQ(run.at(fmt::format("/stages/{}/ok", name)), count) << name;
      EXPECT_EQ(run.at(fmt::format("/stages/{}/counters/misses", name)), count) << name;
    }
    EXPECT_EQ(server.stat("cmd_get"), 1100);
    EXPECT_EQ(run.at("/recoveries/0/at_s"), 0.6);
    EXPECT_THAT(run.out, AllOf(HasSubstr("stage spike"), HasSubstr("p99.9")));
  }
}

TEST(StagedRuns, TakeACurveFromAFileAsPeopleSaveIt) {
  const RealMemcached server;
  const Scratch folder;
  const std::string spec = folder.write("day.yaml", R"(
plugin: memcached
load: {arrivals: uniform, warmup: 0s, timeout: 30s, stages: [{name: day, rate: {file: day.csv}, for: 400ms}]}
)");
  const auto curve_of = [&](const std::string& text) {
    folder.write("day.csv", text);
    const Finished check = run_program("check", spec, with(server.address()));
    return check.out.substr(std::min(check.out.find("curve:"), check.out.size()), 80) + check.err;
  };
  const std::string clean = curve_of("time,rate\n0,100\n3600,900.5\n7200,100\n");
  for (const char* text :
       {"0,100\n3600,900.5\n7200,100",
        "\xEF\xBB\xBFHour;Requests/s\r\n0;100\r\n1;900,5\r\n2;100\r\n",
        "| time | rate |\n|--|--|\n| h | 1/min |\n|0|6000|\n|1|54030|\n|2|100/s|\n",
        "Monday\ntime_s requests_per_10s\n0 1000\n3600 9005\n7200 1000\n",
        "time,errors,rps\n22:00,1,100\n23:00,2,900.5\n24:00,3,100\n",
        "rate (per minute)\tt\n6000\t0s\n54030\t1h\n6000\t120min\n",
        "timestamp,load\n2026-03-01T23:00:00Z,100\n2026-03-02T01:00:00+01:00,"
        "900.5\n2026-03-02 01:00,100\n"})
    EXPECT_EQ(curve_of(text), clean) << text;
  EXPECT_THAT(curve_of("t,rate\n0,1\n9,many\n"), HasSubstr("day.csv:3: \"many\""));
  for (const std::string spoilt : {"NaN", "#DIV/0!", "about 120"}) {
    EXPECT_THAT(curve_of("time,rate\n00:00," + spoilt + "\n01:00,5\n02:00,7\n"),
                HasSubstr("day.csv:2: \"" + spoilt))
        << "a spoilt first row is no header";
  }
  EXPECT_EQ(
      curve_of("time,rate\n2026/03/04 23:00,100\n5 Mar 2026 00:00,900.5\n2026-03-05 01:00,100\n"),
      clean);
  EXPECT_THAT(curve_of("t,rate\n04/03/2026 10:00,1\n04/03/2026 11:00,2\n"),
              HasSubstr("is no time"));
  EXPECT_THAT(curve_of("t,rate\n46085.4166,1\n46085.4201,2\n"), HasSubstr("number for a date"));
  EXPECT_THAT(curve_of("t,rate\n5,1\n4,2\n"),
              AllOf(HasSubstr("day.csv:3"), HasSubstr("Sort the rows")));
  EXPECT_THAT(curve_of("t,rate\n0,1\n4,-2\n"), HasSubstr("day.csv:3"));
  EXPECT_THAT(curve_of("t,a,b\n0,1,1\n4,2,2\n"), HasSubstr("Add `column: NAME`"));
  folder.write("day.csv", "time,rate\n0,100\n1,900\n2,100\n");
  const Finished run = run_program("run", spec, with(server.address()));
  EXPECT_EQ(run.at("/total/scheduled"), 200) << run.err;
  EXPECT_EQ(run_program("run", run.report["spec"].dump()).at("/total/scheduled"), 200)
      << "the report has the curve";
}

TEST(StagedRuns, AreSearchedByScale) {
  const RealMemcached server;
  const Finished search = run_program(
      "search", kThreeStages,
      with(server.address(), {"search={from: 0.5, to: 1}", "qos=[{percentile: 50, under: 20s}]"}));
  EXPECT_EQ(search.report["peak"]["vary"], "scale") << search.err;
  for (const Json& trial : search.report.at("trials"))
    EXPECT_EQ(trial["stages"]["spike"]["scheduled"], 600 * trial["load"]["scale"].get<double>());
}

TEST(Events, OneDeadShardCostsItsShareInOpenAndClosedLoops) {
  for (const char* load :
       {"rate: 3000, max_clients: 300", "rate: 3000, clients: 6", "clients: 6"}) {
    const Finished run = run_program("run", three_caches(fmt::format(R"(
load: {{{}, warmup: 0s, timeout: 20s, spin: false, stages: [{{for: 500ms}}, {{name: dead, for: 1s}}]}}
events: [{{at: 0s, service: cache.2, do: kill}}])",
                                                                     load)));
    EXPECT_NEAR(1 - run.at("/stages/dead/ok") / run.at("/stages/dead/scheduled"), 1.0 / 3, 0.06)
        << load << run.out;
    EXPECT_EQ(run.at("/stages/dead/unsent"), 0) << load;
    EXPECT_EQ(run.at("/servers/0/errors") + run.at("/servers/2/timeline/ok/1"), 0) << load;
    EXPECT_TRUE(run.trial()["recoveries"][0]["seconds"].is_null()) << load;
    EXPECT_THAT(run.out, Not(HasSubstr("killed by signal")));
  }
}

TEST(Events, AClosedLoopWhoseServersAreAllDeadDoesNotSpin) {
  const Finished run = run_program("run", three_caches(R"(
load: {clients: 4, warmup: 0s, stages: [{for: 500ms}, {name: dead, for: 500ms}]}
events: [{at: 0s, service: cache, do: kill}])"));
  EXPECT_LT(run.at("/stages/dead/errors"), 1000) << run.out;
}

TEST(Events, RecoveryIsTimedAndTheHitRatioDipsAndReturnsOnAQuietCore) {
  const Finished run = run_until_valid(three_caches(R"(
load: {rate: 5000, warmup: 0s, duration: 5s, timeout: 300ms, max_disturbance: 100%}
events: [{at: 1s, service: cache.1, do: kill}, {at: 2s, service: cache.1, do: start}]
qos: [{recovers_within: 3s}])"),
                                       with("", {"workload.mix.set=9"}));
  EXPECT_EQ(run.exit_code, 0) << run.out << run.err;
  EXPECT_NEAR(run.at("/recoveries/0/seconds"), 1.2, 0.3);
  EXPECT_NEAR(run.at("/events/1/at_s"), 2, 0.1);
  const Json& hits = run.trial()["metrics"]["hit_ratio"]["timeline"];
  EXPECT_EQ(hits.at(0), 1);
  EXPECT_LT(hits.at(2), 0.85);
  EXPECT_GT(hits.at(4), hits.at(2).get<double>() + 0.1);
  EXPECT_GT(run.at("/servers/1/timeline/failed/1"), 1000);
  EXPECT_GT(run.at("/timeline/4/host/services/cache.1/memory_bytes"), 0) << "it is watched again";
}

// memcached takes up to a second to heed SIGTERM.
TEST(Events, EachTrialOfASweepFindsItsServicesUpAndFilled) {
  const Finished sweep = run_program("sweep", three_caches(R"(
load: {rate: 500, warmup: 0s, timeout: 20s, spin: false, stages: [{name: before, for: 300ms}, {for: 2700ms}]}
events:
  - {at: 800ms, service: cache.0, do: stop}
  - {at: 800ms, service: cache.1, do: restart}
  - {at: 2999ms, service: cache.2, do: pause}
  - {at: 2999ms, service: cache.2, do: resume}
sweep: {repetitions: 2})"));
  ASSERT_EQ(sweep.report["trials"].size(), 2) << sweep.err;
  for (const Json& trial : sweep.report["trials"]) {
    EXPECT_EQ(trial["stages"]["before"]["errors"], 0);
    EXPECT_EQ(trial["stages"]["before"]["counters"]["misses"], 0);
    EXPECT_GT(trial["servers"][0]["errors"], 0);
  }
}

TEST(Events, APausedServiceTimesOutAndIsStillStoppedAtTheEnd) {
  for (const int signal : {0, SIGKILL}) {
    const Scratch folder;
    Program program("run", fmt::format(R"(
plugin: memcached
services: {{cache: {{command: [memcached, -l, "${{host}}", -p, "${{port}}", -u, "${{user}}", -P, "{}"]}}}}
load: {{rate: 200, warmup: 0s, duration: {}, timeout: 100ms}}
events: [{{at: 0s, service: cache, do: pause}}])",
                                       folder.path("pid"), signal == 0 ? "1s" : "100s"));
    const auto state = [&] {
      const std::string pid = std::filesystem::exists(folder.path("pid")) ? folder.read("pid") : "";
      std::ifstream file("/proc/" + pid.substr(0, pid.find('\n')) + "/status");
      return std::string(std::istreambuf_iterator(file), {});
    };
    if (signal != 0) {
      wait_until([&] { return state().find("T (stopped)") != std::string::npos; });
      program.process().signal(signal);
    }
    const Finished run = program.finish();
    if (signal == 0) {
      EXPECT_GT(run.at("/total/timeouts"), 0) << run.out;
    }
    wait_until([&] { return state().empty(); });
  }
}

TEST(Events, RunCommandsWithTheServicesPortsAndSayWhenOneFails) {
  const Scratch folder;
  const std::string spec = folder.write("spec.yaml", three_caches(R"(
vars: {db_password: hunter22}
load: {rate: 100, warmup: 0s, duration: 1500ms, timeout: 20s}
events:
  - {at: 0s, run: [sh, -c, 'echo "$0" >said', "${cache.1.port} $(as) text"]}
  - {at: 0s, run: [sleep, 1000]}
  - {at: 100ms, run: [sh, -c, 'echo no luck with $0; exit 7', "${db_password}"]})"));
  const Finished run = run_program("run", spec);
  const std::string server = run.trial()["servers"][1]["name"];
  EXPECT_EQ(folder.read("said"), server.substr(server.find(':') + 1) + " $(as) text\n");
  EXPECT_EQ(run.exit_code, 3);
  EXPECT_THAT(run.out, ::testing::ContainsRegex(
                           "run sh at 100 ms failed: it exited with status 7.*no luck"));
  EXPECT_THAT(run.out + run.err + run.report.dump(), Not(HasSubstr("hunter22")));
}

TEST(Events, KeepTheirSecretsAsFactorsOfASweep) {
  const Finished check = run_program(
      "check",
      three_caches(
          "sweep: {factors: {events: [[], [{at: 0s, run: [echo, --password=swordfish]}]]}}"));
  EXPECT_EQ(check.exit_code, 0) << check.err;
  EXPECT_THAT(check.out, AllOf(HasSubstr("--password=***"), Not(HasSubstr("swordfish"))));
}

TEST(Events, ThatCannotBeAreRefusedBeforeAnyLoad) {
  for (const auto& [text, fix] : std::map<std::string, std::string>{
           {"events: [{at: 10s, service: cache, do: kill}]", "Write an earlier time"},
           {"events: [{at: 1s, service: cahce.1, do: kill}]", "\"cache.1\""},
           {"events: [{at: 1s, service: cache.3, do: kill}]", "no service \"cache.3\""},
           {"events: [{at: 1s, service: cache, do: freeze}]", "pause"},
           {"events: [{at: 1s, service: cache, do: start}]", "is running at that time"},
           {"events: [{at: 2s, service: cache, do: pause}, {at: 1s, service: cache.0, do: kill}]",
            "is not running"},
           {"events: [{at: 1s, run: ls -l}]", "a list of words"},
           {"events: [{at: 1s, run: [no-such-program]}]", "Install it"},
           {"events: [{at: 1s, run: [echo, \"${cache.prot}\"]}]", "cache.port"},
           {"qos: [{recovers_within: 1s}]", "nothing to recover from"},
           {"qos: [{stage: spike, success: 99%}]", "Add load.stages"},
           {"search: {vary: rate}\nload: {stages: [{rate: 5, for: 1s}]}", "Write scale"}}) {
    const Finished run = run_program("run", three_caches(text));
    EXPECT_EQ(run.exit_code, 2) << text;
    EXPECT_THAT(run.err, AllOf(HasSubstr(".yaml:7"), HasSubstr(fix), Not(HasSubstr("Started"))))
        << text;
  }
  EXPECT_THAT(run_program("check", three_caches("events: [{at: 1s, service: cache, do: kill}]"),
                          with("127.0.0.1:1"))
                  .err,
              HasSubstr("none start here"));
}

TEST(AbortingRules, EndARunThatCannotPass) {
  const RealMemcached server;
  const Finished run = run_program("run", R"(
plugin: memcached
load: {rate: 500, warmup: 0s, duration: 1h, timeout: 20s}
qos: [{counter: misses, at_most: 100, abort: true}])",
                                   with(server.address()));
  EXPECT_EQ(run.trial()["ending"], "cut_short");
  EXPECT_LT(run.at("/duration_s"), 60);
  EXPECT_THAT(run.out, AllOf(HasSubstr("Missed misses <= 100"), HasSubstr("a rule with `abort`")));
}

std::string site_beside_cache(const RealNginx& site, const std::string& cache) {
  return fmt::format(R"(
load: {{warmup: 0s, duration: 1s, arrivals: uniform, timeout: 30s, max_disturbance: 100%}}
services: {{store: {{command: [memcached, -l, "${{host}}", -p, "${{port}}", -u, "${{user}}"]}}}}
qos: [{{percentile: 50, under: 20s}}]
scenarios:
  pages:
    plugin: web
    servers: ["{}"]
    load: {{rate: 100}}
    workload: {{operations: {{home: {{steps: [{{get: /}}]}}}}}}
  cache:
    plugin: memcached
    {}
    fixed: true
    load: {{rate: 500}}
    workload: {{mix: {{get: 1}}, keys: {{count: 100}}, preload: true}}
)",
                     site.url(), cache);
}

TEST(Scenarios, ShareOneWindowOnOneMachineAndOnRanks) {
  for (const int ranks : {1, 2}) {
    const RealNginx site("return 200 ok;");
    const RealMemcached server;
    const Finished run =
        Program("run", site_beside_cache(site, "servers: [\"" + server.address() + "\"]"), {},
                ranks > 1 ? local_mpirun(ranks) : std::vector<std::string>())
            .finish();
    ASSERT_FALSE(run.report.is_null()) << run.err;
    EXPECT_EQ(run.at("/scenarios/pages/operations/home/ok"), 100);
    EXPECT_EQ(run.at("/scenarios/cache/counters/hits"), 500);
    EXPECT_EQ(run.at("/total/ok"), 600);
    EXPECT_EQ(run.at("/generator/workers"), 2 * ranks);
    EXPECT_EQ(server.stat("get_hits"), 500);
    site.wait_for_requests(100);
    EXPECT_EQ(run.trial()["qos"][1]["rule"], "cache: p50 < 20 s");
    EXPECT_EQ(run_program("check", run.report["spec"].dump()).exit_code, 0);
  }
}

TEST(Scenarios, FailTogetherIfOneDoes) {
  const RealNginx site("return 500 no;");
  const Finished run = run_program("run", site_beside_cache(site, "target: store"));
  EXPECT_EQ(run.exit_code, 1) << run.out << run.err;
  EXPECT_EQ(run.trial()["scenarios"]["pages"]["verdict"], "fail");
  EXPECT_EQ(run.at("/scenarios/cache/total/ok"), 500);
  EXPECT_THAT(run.trial()["reasons"][0], ::testing::StartsWith("pages: "));
}

TEST(Scenarios, ThatAreFixedKeepTheirLoadInASearchAndGetTheOthersStages) {
  const RealNginx site("return 200 ok;");
  const Finished search =
      run_program("search", site_beside_cache(site, "target: store"),
                  with("", {"search={from: 1, to: 2}",
                            "scenarios.pages.load={stages: [{name: a, rate: 50, for: 400ms}, "
                            "{name: b, rate: 100, for: 600ms}]}"}));
  ASSERT_GE(search.report["trials"].size(), 2) << search.err;
  for (const Json& trial : search.report["trials"]) {
    const double scale = trial["load"]["scale"];
    EXPECT_EQ(trial["scenarios"]["pages"]["total"]["scheduled"], 80 * scale);
    EXPECT_EQ(trial["scenarios"]["cache"]["stages"]["b"]["scheduled"], 300);
    EXPECT_EQ(trial["stages"]["a"]["scheduled"], 200 + 20 * scale);
  }
}

TEST(Scenarios, ThatDoNotFitTogetherAreRefused) {
  const RealNginx site;
  for (const auto& [setting, fix] : std::map<std::string, std::string>{
           {"scenarios.cache.load.duration=2s", "Move it to the top level"},
           {"scenarios.cache.load={stages: [{rate: 1, for: 3s}]}", "Make them equal"},
           {"scenarios.cache.target=stor", "\"store\""},
           {"scenarios.cache.workload.mixx=1", "scenarios.cache.workload.mixx"},
           {"plugin=web", "scenarios.NAME.plugin"},
           {"servers=127.0.0.1:1", "scenarios.NAME.servers"}}) {
    const Finished check =
        run_program("check", site_beside_cache(site, "target: store"), with("", {setting}));
    EXPECT_EQ(check.exit_code, 2) << setting;
    EXPECT_THAT(check.err, HasSubstr(fix)) << setting;
  }
}

TEST(Scenarios, AreNoSecretWhateverTheirName) {
  const Finished check = run_program(
      "check", "scenarios: {password_reset: {plugin: memcached, servers: ['127.0.0.1:1']}}");
  EXPECT_THAT(check.out, AllOf(HasSubstr("plugin: memcached"), Not(HasSubstr("***")))) << check.err;
}

TEST(Scenarios, TheBundledCacheBesideVideoRuns) {
  const Finished run = run_program(
      "run", "cache-beside-video",
      with("", {"vars.viewers=20", "load.duration=1s", "scenarios.cache.load.timeout=30s",
                "scenarios.cache.workload.keys.count=1000"}));
  EXPECT_GT(run.at("/scenarios/video/counters/status_206"), 0) << run.err;
  EXPECT_EQ(run.at("/scenarios/cache/metrics/hit_ratio/mean"), 1);
  EXPECT_EQ(run.at("/total/errors"), 0);
}

}  // namespace
}  // namespace loadline::testing
