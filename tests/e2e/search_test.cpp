#include <gmock/gmock.h>

#include <csignal>
#include <mutex>

#include "tests/support/mock_server.hpp"
#include "tests/support/program.hpp"
#include "tests/support/real_memcached.hpp"

namespace loadline::testing {
namespace {

using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using Clock = std::chrono::steady_clock;

constexpr const char* kSearchSpec = R"(
plugin: memcached
load: {rate: 1, arrivals: uniform, clients: 32, warmup: 0s, duration: 400ms, timeout: 5s, spin: false}
qos: [{percentile: 90, under: 1s}]
search: {from: 100, to: 400}
workload: {mix: {get: 1}, server_stats: false}
)";

/// A model of a server that takes 10 ms over each request, one at a time.
MockServer hundred_a_second() {
  struct Queue {
    std::mutex mutex;
    Clock::time_point free;
  };
  return MockServer(answer_lines([queue = std::make_shared<Queue>()](const std::string& /*line*/) {
    std::unique_lock lock(queue->mutex);
    const auto done = queue->free =
        std::max(queue->free, Clock::now()) + std::chrono::milliseconds(10);
    lock.unlock();
    std::this_thread::sleep_until(done);
    return "END\r\n";
  }));
}

// It would take 130 a second for the queue to reach the limit within a window.
TEST(Search, FindsTheRateThatAModelPredictsOnAQuietCore) {
  const MockServer server = hundred_a_second();
  const Finished search =
      run_program("search", kSearchSpec,
                  with(server.address(), {"load.duration=1s", "qos.0.under=300ms", "search.from=40",
                                          "search.to=9999", "search.precision=10%"}));
  ASSERT_EQ(search.exit_code, 0) << search.out << search.err;
  const Json& peak = search.report["peak"];
  EXPECT_EQ(peak["outcome"], "found");
  EXPECT_LE(peak["value"], 100);
  EXPECT_GE(peak["value"], 85);
  EXPECT_GE(peak["high"], 100);
  const Json& last = search.report["trials"].back();
  EXPECT_EQ(last["purpose"], "confirm");
  EXPECT_EQ(last["verdict"], "pass");
  EXPECT_EQ(last["load"]["rate"], peak["value"]);
  EXPECT_THAT(search.out,
              ContainsRegex("Peak [0-9.]+ req/s \\([0-9.]+ to [0-9]+\\) at p90 < 300 ms\n$"));
}

// Each of n clients waits n * 10 ms.
TEST(Search, FindsTheClientsThatAModelPredictsOnAQuietCore) {
  const MockServer server = hundred_a_second();
  const Finished search = run_program(
      "search", kSearchSpec,
      with(server.address(), {"load.rate=null", "load.warmup=200ms",
                              "qos=[{percentile: 50, under: 55ms}]", "search={to: 64}"}));
  EXPECT_EQ(search.report["peak"]["value"], 5) << search.err;
  EXPECT_TRUE(search.trial()["load"]["rate"].is_null());
}

TEST(Search, SaysWhenTheWholeRangePasses) {
  const RealMemcached server;
  const Finished search =
      run_program("search", kSearchSpec, with(server.address(), {"search.step=150"}));
  EXPECT_EQ(search.exit_code, 0);
  EXPECT_EQ(search.report["peak"]["outcome"], "above_range");
  EXPECT_EQ(search.report["peak"]["value"], 400);
  EXPECT_EQ(search.report["trials"].back()["load"]["rate"], 400);
}

TEST(Search, CutsHopelessTrialsShortAndSaysNonePasses) {
  const MockServer server = hundred_a_second();
  const Finished search =
      run_program("search", kSearchSpec,
                  with(server.address(), {"qos.0.under=1ms", "load.duration=3s", "search.to=200"}));
  EXPECT_EQ(search.exit_code, 1);
  EXPECT_EQ(search.report["peak"]["outcome"], "none_passes");
  EXPECT_TRUE(search.report["peak"]["value"].is_null());
  EXPECT_EQ(search.trial()["ending"], "cut_short");
  EXPECT_LT(search.at("/duration_s"), 3);
}

TEST(Search, StopsAtItsBudget) {
  const RealMemcached server;
  const Finished search =
      run_program("search", kSearchSpec, with(server.address(), {"search.budget=1ms"}));
  EXPECT_EQ(search.exit_code, 3);
  EXPECT_EQ(search.report["trials"].size(), 1U);
  EXPECT_THAT(search.out, HasSubstr("search.budget ran out"));
}

TEST(Search, TakesADeadOrFrozenServerForNoPeak) {
  for (const int signal : {SIGKILL, SIGSTOP}) {
    const RealMemcached server;
    Program program(
        "search", kSearchSpec,
        with(server.address(), {"search.drain=300ms", "load.timeout=500ms", "search.to=1M"}));
    wait_until([&] { return std::filesystem::exists(program.folder().path("report.json")); });
    server.signal(signal);
    const Finished search = program.finish();
    EXPECT_EQ(search.exit_code, 3);
    EXPECT_EQ(search.report["peak"]["outcome"], "incomplete");
    EXPECT_THAT(search.out,
                HasSubstr(signal == SIGKILL ? "no longer accepts" : "has not recovered"));
  }
}

TEST(Search, KeepsItsTrialsWhenInterruptedOrKilled) {
  for (const int signal : {SIGINT, SIGKILL}) {
    const RealMemcached server;
    Program program("search", kSearchSpec, with(server.address(), {"search.to=1M"}));
    wait_until([&] { return std::filesystem::exists(program.folder().path("report.json")); });
    program.process().signal(signal);
    const Finished search = program.finish();
    EXPECT_EQ(search.exit_code, signal == SIGINT ? 130 : -SIGKILL);
    EXPECT_EQ(search.trial()["verdict"], "pass");
    EXPECT_EQ(search.report["peak"]["outcome"], "incomplete");
  }
}

TEST(Search, LeavesAnEarlierReportUntilItHasEndedAndResumes) {
  const RealMemcached server;
  const Scratch folder;
  const std::string report = folder.write("peak.json", "an earlier report");
  std::vector<std::string> options = with(server.address(), {"search.to=800"});
  options.insert(options.end(), {"--report", report});
  Program program("search", kSearchSpec, options);
  wait_until([&] { return std::filesystem::exists(report + ".partial"); });
  program.process().signal(SIGINT);
  EXPECT_THAT(program.finish().out, HasSubstr("--resume continues"));
  EXPECT_EQ(read_file(report), "an earlier report");
  const Json first_trial = Json::parse(read_file(report + ".partial"))["trials"][0];

  options.emplace_back("--resume");
  std::vector<std::string> changed = options;
  changed.insert(changed.end(), {"--set", "qos.0.under=2s"});
  const Finished refused = run_program("search", kSearchSpec, changed);
  EXPECT_EQ(refused.exit_code, 2);
  EXPECT_THAT(refused.err, HasSubstr("the spec has changed"));

  EXPECT_EQ(run_program("search", kSearchSpec, options).exit_code, 0);
  const Json resumed = Json::parse(read_file(report));
  EXPECT_EQ(resumed["peak"]["value"], 800);
  EXPECT_EQ(resumed["trials"][0], first_trial);
  EXPECT_GT(resumed["trials"][1]["load"]["rate"], 100);
  EXPECT_FALSE(std::filesystem::exists(report + ".partial"));
}

// The neighbour is a loop that shares the server's core, and that ends with the test.
TEST(Search, CannotTellBesideABusyNeighbourOnAQuietCore) {
  if (std::thread::hardware_concurrency() < 2) GTEST_SKIP() << "It takes two cores.";
  const Child neighbour({"taskset", "-c", "0", "sh", "-c", "while :; do :; done"});
  const Finished search = run_program(
      "search", "memcached",
      with("", {"services.memcached.cpus=[0]", "workload.keys.count=1000", "load.duration=500ms",
                "qos.0.under=1ms", "search.drain=500ms", "search.from=4000"}));
  EXPECT_EQ(search.exit_code, 3) << search.err;
  EXPECT_EQ(search.report["peak"]["outcome"], "unstable");
  EXPECT_THAT(search.out, HasSubstr("This machine is too busy to measure a peak"));
}

}  // namespace
}  // namespace loadline::testing
