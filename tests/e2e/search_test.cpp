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
qos: [{percentile: 95, under: 1s}]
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

// At r a second for 1 s, the request due at 0.95 s waits 0.95 * (r / 100 - 1) + 0.01 s.
TEST(Search, FindsTheRateThatAModelPredictsOnAQuietCore) {
  const MockServer server = hundred_a_second();
  const Finished search = run_program(
      "search", kSearchSpec,
      with(server.address(),
           {"load.duration=1s", "qos.0.under=300ms", "search.to=9999", "search.precision=10%"}));
  ASSERT_EQ(search.exit_code, 0) << search.out << search.err;
  const Json& peak = search.report["peak"];
  EXPECT_EQ(peak["outcome"], "found");
  EXPECT_LE(peak["low"], 131);
  EXPECT_GE(peak["high"], 130);
  EXPECT_NEAR(peak["value"], 122, 10);
  const Json& last = search.report["trials"].back();
  EXPECT_EQ(last["purpose"], "confirm");
  EXPECT_EQ(last["verdict"], "pass");
  EXPECT_EQ(last["load"]["rate"], peak["value"]);
  EXPECT_THAT(search.out,
              ContainsRegex("Peak 1[0-9]+ req/s \\([0-9.]+ to [0-9]+\\) at p95 < 300 ms\n$"));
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

}  // namespace
}  // namespace loadline::testing
