// `load.count`, against real servers.

#include <gmock/gmock.h>

#include <csignal>

#include "tests/support/every_plugin.hpp"
#include "tests/support/hosts.hpp"

namespace loadline::testing {
namespace {

constexpr const char* kCountSpec = R"(
plugin: memcached
load: {count: 1001, clients: 7, timeout: 20s}
workload: {mix: {get: 1}, preload: false}
)";

class CountWith : public EveryPlugin {};

TEST_P(CountWith, TheServerGetsExactlySoManyInEitherLoop) {
  const std::string server = start_server();
  for (const char* rate : {"load.rate=400", "load.rate=null"}) {
    const std::uint64_t before = requests_served();
    const Finished run = run_program(
        "run", spec(), with(server, {"load.count=61", rate, "load.threads=2", "qos=null"}));
    ASSERT_FALSE(run.report.is_null()) << run.err;
    EXPECT_EQ(run.at("/total/scheduled"), 61);
    EXPECT_EQ(run.at("/total/ok"), 61);
    EXPECT_EQ(requests_served() - before, 61);
    EXPECT_EQ(run.trial()["ending"], "on_time");
    EXPECT_NEAR(run.at("/throughput_per_s") * run.at("/duration_s"), 61, 0.01);
  }
}

INSTANTIATE_TEST_SUITE_P(, CountWith, kEveryPlugin, plugin_name);

TEST(CountedRun, IsDividedAmongRanks) {
  const RealMemcached server;
  const Finished run = Program("run", kCountSpec, with(server.address()), local_mpirun(3)).finish();
  ASSERT_FALSE(run.report.is_null()) << run.err;
  EXPECT_EQ(run.at("/total/ok"), 1001);
  EXPECT_EQ(server.stat("cmd_get"), 1001);
}

TEST(CountedRun, EndsWhenTheServerHangs) {
  const RealMemcached server;
  Program program("run", kCountSpec,
                  with(server.address(), {"load.count=1000000000", "load.timeout=200ms"}));
  server.wait_for_load();
  server.signal(SIGSTOP);
  const Finished run = program.finish();
  server.signal(SIGCONT);
  EXPECT_EQ(run.exit_code, 1) << run.out;
  EXPECT_EQ(run.at("/total/scheduled"), 1e9);
  EXPECT_THAT(run.out, ::testing::HasSubstr("never sent"));
}

TEST(CountedRun, IsRefusedWhereTheWindowMustBeKnown) {
  const std::string spec = std::string(kCountSpec) + "servers: ['127.0.0.1:1']\n";
  for (const auto& [setting, message] :
       {std::pair{"load.count=0", "load.count"},
        {"load.stages=[{for: 1s}]", "the stages make up the window"},
        {"events=[{at: 0s, run: ['true']}]", "events need a window"},
        {"load={count: 5, duration: 1s}", "a count or a duration"}}) {
    const Finished run = run_program("check", spec, with("", {setting}));
    EXPECT_EQ(run.exit_code, 2) << setting;
    EXPECT_THAT(run.err, ::testing::HasSubstr(message));
  }
  EXPECT_THAT(run_program("search", spec, {"--qos", "p99<1s"}).err,
              ::testing::HasSubstr("a search needs a window"));
  EXPECT_THAT(run_program("check", spec, {"--duration", "3s"}).out,
              ::testing::HasSubstr("window 3 s"));
}

}  // namespace
}  // namespace loadline::testing
