// Ways in which load generators are known to mislead, under every plugin.

#include <gmock/gmock.h>
#include <sched.h>

#include <mutex>
#include <set>

#include "core/base/text.hpp"
#include "tests/support/every_plugin.hpp"
#include "tests/support/hosts.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;
using namespace std::chrono_literals;

class Pitfalls : public EveryPlugin {};
INSTANTIATE_TEST_SUITE_P(, Pitfalls, kEveryKindOfPlugin, plugin_name);

// Requests due during the freeze wait for its end, so the slowest share s of a window W waited
// longer than the freeze less s * W.
TEST_P(Pitfalls, AFrozenServerGivesThePercentilesOfArithmetic) {
  Program program("run", spec(), with(start_server(), {"load.duration=4s", "load.timeout=9s"}));
  wait_for_load();
  const double frozen = freeze([&](int signal) { signal_server(signal); }, 1s);
  const Finished run = program.finish();
  EXPECT_EQ(run.exit_code, 1);
  EXPECT_EQ(run.at("/total/ok"), 800);
  constexpr double kSlack = 100'000;
  EXPECT_NEAR(run.at("/total/latency_us/p50"), 0, kSlack);
  EXPECT_NEAR(run.at("/total/latency_us/p90"), frozen - 400'000, kSlack);
  EXPECT_NEAR(run.at("/total/latency_us/p95"), frozen - 200'000, kSlack);
  EXPECT_NEAR(run.at("/total/latency_us/max"), frozen, kSlack);
}

TEST_P(Pitfalls, AFrozenGeneratorIsInvalid) {
  for (const char* loop : {"load.spin=true", "load={clients: 8, warmup: 0s, timeout: 300ms}"}) {
    Program program("run", spec(), with(start_server(), {loop, "load.duration=1500ms"}),
                    {"env", "LOADLINE_ALLOW_NOISE=0"});
    wait_for_load();
    freeze([&](int signal) { program.process().signal(signal); }, 700ms);
    const Finished run = program.finish();
    EXPECT_EQ(run.exit_code, 3) << run.out;
    EXPECT_EQ(run.at("/total/timeouts"), 0);
    EXPECT_THAT(run.out, HasSubstr("The generator"));
  }
}

TEST_P(Pitfalls, AGeneratorWithoutACoreNeverBlamesTheServerOnAQuietCore) {
  const std::string address = start_server();
  const std::string cpu = std::to_string(sched_getcpu());
  const Child hog({"taskset", "-c", cpu, "prlimit", "--cpu=20", "sha1sum", "/dev/zero"});
  const Finished run =
      Program("run", spec(),
              with(address, {"load.rate=2k", is("video") ? "load.clients=1000" : "load.clients=64",
                             "load.duration=500ms"}),
              {"taskset", "-c", cpu, "nice", "-n", "14"})
          .finish();
  EXPECT_NE(run.trial()["verdict"], "fail") << run.out;
  // It may get enough of the core to pass, and then nothing was short.
  if (run.trial()["verdict"] == "invalid")
    EXPECT_EQ(run.trial()["bottleneck"]["kind"], "generator") << run.out;
}

TEST_P(Pitfalls, ARateOutOfReachShowsTheServiceTimeAndTheWaitApart) {
  const MockServer server(
      answer([](const std::string& /*line*/) { std::this_thread::sleep_for(200ms); }));
  const Finished run =
      run_program("run", spec(),
                  with(server.address(), {"load.rate=100", "load.clients=8", "load.timeout=9s"}));
  EXPECT_NE(run.exit_code, 0);
  EXPECT_NEAR(run.at("/total/service_time_us/p50"), 250'000, 51'000);
  EXPECT_GT(run.at("/total/latency_us/max"), 1'000'000);
  EXPECT_LE(run.at("/throughput_per_s"), 48);
  EXPECT_THAT(run.out, HasSubstr("The rate was missed"));
}

TEST_P(Pitfalls, AnAbsurdRateEndsWithAFullReport) {
  const Finished run = run_program("run", spec(), with(start_server(), {"load.rate=1e9"}));
  EXPECT_NE(run.trial()["verdict"], "pass");
  EXPECT_NEAR(run.at("/total/scheduled"), 1e9, 1e6);
}

TEST_P(Pitfalls, AVeryLowRateRunsOverIpv6AndAnEmptyWindowIsInvalid) {
  const std::string address = start_server("::1");
  const Finished slow =
      run_program("run", spec(), with(address, {"load.rate=2", "load.timeout=9s"}));
  EXPECT_EQ(slow.at("/total/ok"), 2);
  const Finished empty =
      run_program("run", spec(),
                  with(address, {"load.rate=0.001", "load.warmup=100ms", "load.duration=100ms"}));
  EXPECT_EQ(empty.exit_code, 3);
  EXPECT_TRUE(empty.total()["latency_us"]["mean"].is_null());
  EXPECT_THAT(empty.out, ::testing::Not(::testing::ContainsRegex("\\b(nan|inf)\\b")));
}

TEST_P(Pitfalls, ManyWorkersShareOneWindowAndNoRandomStream) {
  std::mutex mutex;
  std::set<std::string> seen;
  const MockServer server(answer([&](const std::string& line) {
    const std::scoped_lock lock(mutex);
    seen.insert(line);
  }));
  std::vector<std::string> settings{"load.threads=8", "load.timeout=9s", "load.seed=1"};
  if (is("video")) settings.emplace_back("workload.titles.count=100k");
  const Finished run = run_program("run", spec(), with(server.address(), settings));
  EXPECT_EQ(run.at("/duration_s"), 1);
  EXPECT_EQ(run.at("/total/ok"), 200);
  EXPECT_LE(run.at("/throughput_per_s"), 201);
  const std::scoped_lock lock(mutex);
  EXPECT_GE(seen.size(), 198U);
}

TEST_P(Pitfalls, ASearchMayFindThatNoLoadPasses) {
  const MockServer server(
      answer([](const std::string& /*line*/) { std::this_thread::sleep_for(150ms); }));
  const Finished search =
      run_program("search", spec(),
                  with(server.address(),
                       {"search={from: 10, to: 20}", "load.duration=300ms", "load.timeout=9s"}));
  EXPECT_EQ(search.exit_code, 1) << search.out;
  EXPECT_EQ(search.report["peak"]["outcome"], "none_passes");
}

TEST_P(Pitfalls, ANameWithSeveralAddressesSaysWhichOneTakesTheLoad) {
  if (const std::string obstacle = Hosts::obstacle(); !obstacle.empty()) GTEST_SKIP() << obstacle;
  const Scratch folder;
  const std::string name = replaced(start_server(), "127.0.0.1", "shop.test");
  const Finished run =
      Program("run", spec(), with(name, {"load.duration=100ms"}),
              {"unshare", "--mount", "sh", "-c",
               R"(mount --bind "$0" /etc/hosts && RESOLV_MULTI=on exec "$@")",
               folder.write("hosts", "127.0.0.3 shop.test\n127.0.0.1 shop.test\n")})
          .finish();
  const auto says_it = HasSubstr("goes to 127.0.0.1, and none to 127.0.0.3");
  EXPECT_THAT(run.err, says_it);
  EXPECT_THAT(run.report["warnings"].dump(), says_it);
  EXPECT_EQ(run.report["environment"]["addresses"][name], Json::array({"127.0.0.1"}));
}

}  // namespace
}  // namespace loadline::testing
