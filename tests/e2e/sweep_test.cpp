// Sweeps and monitoring, against real memcached.

#include <gmock/gmock.h>

#include <csignal>
#include <set>

#include "tests/support/program.hpp"
#include "tests/support/real_memcached.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;

constexpr const char* kSweepSpec = R"(
plugin: memcached
vars: {threads: 1}
services:
  cache: {command: [memcached, -l, "${host}", -p, "${port}", -u, "${user}", -t, "${threads}"]}
load: {clients: 2, think_time: 1ms, warmup: 0s, duration: 100ms, timeout: 20s, spin: false}
sweep:
  factors: {load.clients: [1, 4], workload.value_size: [64, 1KiB]}
  repetitions: 2
workload: {mix: {get: 100}, keys: {count: 100}, preload: true}
)";

std::size_t occurrences(const std::string& text, const std::string& part) {
  std::size_t count = 0;
  for (std::size_t at = 0; (at = text.find(part, at)) != std::string::npos; ++at) ++count;
  return count;
}

TEST(Sweep, EachCellGetsItsSettingsAndNothingIsRedoneWithoutNeed) {
  const Finished sweep =
      run_program("sweep", kSweepSpec,
                  with("", {"sweep.factors.vars.threads=[1, 2]",
                            "sweep.factors.workload.value_size=[64]", "load.seed=1"}));
  ASSERT_EQ(sweep.report["trials"].size(), 8) << sweep.err;
  std::set<Json> numbers;
  for (const Json& trial : sweep.report["trials"]) {
    EXPECT_EQ(trial["load"]["clients"], trial["factors"]["load.clients"]);
    EXPECT_EQ(trial["servers"][0]["figures"]["stats_after"]["threads"],
              trial["factors"]["vars.threads"]);
    EXPECT_EQ(trial["counters"]["misses"], 0);
    EXPECT_EQ(trial["repetition"], 1 + numbers.size() / 4);
    numbers.insert(trial["number"]);
  }
  EXPECT_EQ(numbers.size(), 8);
  EXPECT_LE(occurrences(sweep.err, "Started the services"), 4);
  EXPECT_EQ(occurrences(sweep.err, "Prepared"), occurrences(sweep.err, "Started the services"));
  EXPECT_THAT(sweep.err, HasSubstr(" left"));
  EXPECT_EQ(sweep.report["analysis"]["means"].size(), 4);
  EXPECT_GT(sweep.report["analysis"]["factorial"]["throughput_per_s"]["effects"]["load.clients"]
                        ["effect"],
            0);
}

TEST(Sweep, RepetitionsShareAWarmCacheUnlessTheyStartFresh) {
  for (const std::string start : {"warm", "fresh"}) {
    const Finished sweep = run_program(
        "sweep", kSweepSpec,
        with("", {"sweep={repetitions: 2, start: " + start + "}", "load={count: 10, clients: 1}",
                  "workload={mix: {get: 1}, keys: {count: 10, popularity: sequential}, "
                  "set_on_miss: true}"}));
    ASSERT_EQ(sweep.report["trials"].size(), 2) << sweep.err;
    EXPECT_THAT(sweep.err, HasSubstr(start));
    EXPECT_EQ(sweep.report["trials"][0]["counters"]["misses"], 10);
    EXPECT_EQ(sweep.report["trials"][1]["counters"]["misses"], start == "warm" ? 0 : 10);
  }
  EXPECT_THAT(run_program("check", kSweepSpec, with("127.0.0.1:1", {"sweep.start=fresh"})).err,
              HasSubstr("own services"));
}

TEST(Sweep, AServerOfTheUsersIsPreparedAgainForOtherData) {
  const RealMemcached server;
  const Finished sweep = run_program("sweep", kSweepSpec, with(server.address()));
  ASSERT_EQ(sweep.report["trials"].size(), 8) << sweep.err;
  for (const Json& trial : sweep.report["trials"]) {
    const double each =
        trial["counters"]["bytes_received"].get<double>() / trial["total"]["ok"].get<double>();
    EXPECT_EQ(each > 1024, trial["factors"]["workload.value_size"] == "1KiB") << each;
  }
  EXPECT_LE(occurrences(sweep.err, "Prepared"), 4);
}

/// Kills a sweep once its journal has so many lines, and resumes it.
class KilledSweep {
 public:
  KilledSweep(const std::vector<std::string>& settings, std::size_t lines)
      : options_(with("", settings)) {
    options_.insert(options_.end(), {"--report", folder.path("report.json")});
    const Program first("sweep", spec_, options_);
    wait_until([&] {
      return std::filesystem::exists(journal) && occurrences(read_file(journal), "\n") >= lines;
    });
  }

  Finished run(const std::vector<std::string>& more) {
    std::vector<std::string> all = options_;
    all.insert(all.end(), more.begin(), more.end());
    Finished finished = run_program("sweep", spec_, all);
    if (std::filesystem::exists(folder.path("report.json")))
      finished.report = Json::parse(folder.read("report.json"));
    return finished;
  }

  Scratch folder;
  std::string journal = folder.path("report.json.journal");

 private:
  std::string spec_ = folder.write("spec.yaml", kSweepSpec);
  std::vector<std::string> options_;
};

TEST(Sweep, OneThatWasKilledResumesToTheWholeResult) {
  KilledSweep sweep({"load.duration=300ms"}, 4);
  const std::string kept = read_file(sweep.journal);
  sweep.folder.write("report.json.journal", kept + R"({"cell":0,"repeti)");
  EXPECT_THAT(sweep.run({}).err, HasSubstr("Add --resume"));
  const Finished changed = sweep.run({"--resume", "--set", "load.timeout=9s"});
  EXPECT_EQ(changed.exit_code, 2);
  EXPECT_THAT(changed.err, HasSubstr("load.timeout was 20s, and is now 9s"));

  EXPECT_THAT(sweep
                  .run({"--resume", "--set",
                        "sweep.factors={workload.value_size: [64, 1KiB], load.clients: [1, 4]}"})
                  .err,
              HasSubstr("another order"));

  const Finished resumed = sweep.run({"--resume"});
  ASSERT_EQ(resumed.report["sweep"]["complete"], true) << resumed.err;
  std::set<Json> runs;
  for (const Json& trial : resumed.report["trials"])
    runs.insert(Json::array({trial["factors"], trial["repetition"]}));
  EXPECT_EQ(runs.size(), 8);
  EXPECT_EQ(resumed.report["trials"].size(), 8);
  const std::size_t second_line = kept.find('\n') + 1;
  EXPECT_EQ(
      resumed.report["trials"][0],
      Json::parse(kept.substr(second_line, kept.find('\n', second_line) - second_line))["trial"]);
  EXPECT_FALSE(std::filesystem::exists(sweep.journal));
  EXPECT_EQ(sweep.run({"--resume"}).report, resumed.report);
}

TEST(Sweep, ASearchGoesOnFromItsLastTrial) {
  KilledSweep sweep({"sweep={each: search, repetitions: 1}", "qos=[{percentile: 50, under: 10s}]",
                     "load.duration=300ms", "load.rate=100", "search={from: 100, to: 1600}"},
                    3);
  const Finished resumed = sweep.run({"--resume"});
  std::vector<int> rates;
  for (const Json& trial : resumed.report["trials"]) rates.push_back(trial["load"]["rate"]);
  EXPECT_THAT(rates, ::testing::ElementsAre(100, 200, 400, 800, 1600, 1600)) << resumed.err;
  EXPECT_EQ(resumed.report["sweep"]["cells"][0]["runs"][0]["peak"]["outcome"], "above_range");
}

TEST(Sweep, ASearchThatNoLoadPassesHasAPeakOfZero) {
  const Finished sweep = run_program(
      "sweep", kSweepSpec,
      with("", {"sweep={each: search, repetitions: 1}", "qos=[{percentile: 50, under: 1ns}]",
                "load.rate=500", "search={from: 500, to: 500}"}));
  EXPECT_EQ(sweep.exit_code, 1) << sweep.err;
  EXPECT_EQ(sweep.report["analysis"]["means"][0]["means"]["peak"]["value"], 0);
}

TEST(Sweep, ACellThatFailsLosesNoOther) {
  const Finished sweep =
      run_program("sweep", kSweepSpec,
                  with("", {"sweep={factors: {vars.threads: [1, 0, 2]}, repetitions: 1}"}));
  EXPECT_EQ(sweep.exit_code, 3);
  EXPECT_EQ(sweep.report["trials"].size(), 2);
  EXPECT_THAT(sweep.report["sweep"]["cells"][1]["runs"][0]["error"], HasSubstr("exited"));
  EXPECT_THAT(sweep.out, HasSubstr("not complete"));
}

TEST(Sweep, ABadDesignIsRefusedBeforeAnyLoad) {
  for (const auto& [setting, message] : std::map<std::string, std::string>{
           {"sweep.factors.load.clients=[1, 0]", "in the cell load.clients=0"},
           {"sweep.factors.load.clinets=[1, 2]", "clients"},
           {"sweep.factors.vars.unused=[1, 2]", "changes nothing"},
           {"sweep.factors.load.clients=[1, 1]", "repeated"},
           {"sweep.factors.load.clients=4", "list of levels"},
           {"load.clients=4", "the sweep sets this key"},
           {"sweep=null", "\"sweep\" is missing"}}) {
    const Finished sweep = run_program("sweep", kSweepSpec, with("", {setting}));
    EXPECT_EQ(sweep.exit_code, 2) << setting;
    EXPECT_THAT(sweep.err, HasSubstr(message));
  }
}

Finished run_closed_loop(const RealMemcached& server, const std::string& multiget,
                         const std::vector<std::string>& wrapper = {}) {
  return Program("run",
                 "{plugin: memcached, load: {clients: 32, warmup: 500ms, duration: 3s, timeout: "
                 "20s}, workload: {mix: {get: 1}, keys: {count: 1M}}}",
                 with(server.address(), {"workload.multiget=" + multiget}), wrapper)
      .finish();
}

// Looking up keys that are not there is all the server's work: the reply is one line.
TEST(Monitoring, NamesAServerThatIsOutOfCpuOnAQuietCore) {
  const RealMemcached server({"-t", "1"});
  const Finished run = run_closed_loop(server, "200");
  const Json& trial = run.trial();
  EXPECT_EQ(trial["bottleneck"]["name"], "the CPU of memcached at " + server.address()) << run.out;
  EXPECT_EQ(trial["law"]["holds"], true) << trial["law"];
  for (const Json& point : trial["timeline"])
    EXPECT_GT(point["host"]["links"]["lo"]["sent_bytes_per_s"], 1e6);
  EXPECT_THAT(trial["host"]["hardware_counters"], HasSubstr("ardware counters"));
}

TEST(Monitoring, NamesAGeneratorThatIsStarvedOnAQuietCore) {
  const RealMemcached server({"-t", "1"});
  const std::string cpu = std::to_string(sched_getcpu());
  const Child hog({"taskset", "-c", cpu, "prlimit", "--cpu=20", "sha1sum", "/dev/zero"});
  const Finished run = run_closed_loop(server, "1", {"taskset", "-c", cpu, "nice", "-n", "10"});
  hog.signal(SIGTERM);
  EXPECT_EQ(run.trial()["bottleneck"]["kind"], "generator") << run.out;
}

}  // namespace
}  // namespace loadline::testing
