#include <gmock/gmock.h>

#include <atomic>
#include <csignal>

#include "tests/support/mock_server.hpp"
#include "tests/support/program.hpp"
#include "tests/support/real_memcached.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;

constexpr const char* kMixSpec = R"(
plugin: memcached
load: {rate: 4000, clients: 8, warmup: 0s, duration: 500ms, timeout: 20s, seed: 1}
qos: [{percentile: 95, under: 10s}]
workload:
  mix: {get: 70, set: 20, delete: 10}
  keys: {count: 500, size: fb_key, popularity: {zipf: {exponent: 0.99}}}
  value_size: fb_value
  server_stats: false
)";

class Counting : public ::testing::TestWithParam<std::vector<std::string>> {};

TEST_P(Counting, EqualTheServersStats) {
  const RealMemcached server;
  const Finished run = run_program("run", kMixSpec, with(server.address(), GetParam()));
  auto stats = server.stats();
  ASSERT_GT(run.at("/total/ok"), 100) << run.err;
  EXPECT_EQ(run.at("/total/ok"), run.at("/total/scheduled"));
  EXPECT_EQ(run.at("/counters/hits"), stats["get_hits"]);
  EXPECT_EQ(run.at("/counters/misses"), stats["get_misses"]);
  EXPECT_EQ(run.at("/operations/set/ok"), stats["cmd_set"]);
  EXPECT_EQ(run.at("/operations/delete/ok"), stats["delete_hits"] + stats["delete_misses"]);
  EXPECT_EQ(run.at("/counters/bytes_sent") + std::string("stats\r\n").size(), stats["bytes_read"]);
  EXPECT_EQ(run.at("/counters/bytes_received"), stats["bytes_written"]);
  EXPECT_GT(stats["get_hits"], 0U);
}

INSTANTIATE_TEST_SUITE_P(Memcached, Counting,
                         ::testing::ValuesIn(std::vector<std::vector<std::string>>{
                             {},
                             {"load.threads=3", "load.arrivals=fb_ia", "load.spin=false"},
                             {"load.rate=null", "workload.pipeline=16"},
                             {"load.rate=null", "load.think_time={exponential: {mean: 1ms}}",
                              "workload.multiget=uniform:20"},
                             {"load.rate=400", "workload.keys.count=20",
                              "workload.value_size=900kB", "workload.pipeline=8"}}));

TEST(Memcached, WarmUpAndCoolDownAreSentButNotCounted) {
  const RealMemcached server;
  const Finished run =
      run_program("run", kMixSpec,
                  with(server.address(), {"load.arrivals=uniform", "load.warmup=250ms",
                                          "load.cooldown=250ms", "workload.mix={get: 1}"}));
  EXPECT_EQ(run.exit_code, 0);
  EXPECT_EQ(run.at("/total/ok"), 2000);
  EXPECT_EQ(run.at("/counters/misses"), 2000);
  EXPECT_EQ(server.stat("cmd_get"), 4000U);
  EXPECT_THAT(run.out, HasSubstr("Set workload.preload to true"));
}

TEST(Memcached, PrepareStoresEveryKeyOnceForLaterRuns) {
  const RealMemcached server;
  EXPECT_EQ(run_program("prepare", kMixSpec, with(server.address(), {"load.threads=3"})).exit_code,
            0);
  EXPECT_EQ(server.stat("curr_items"), 500U);
  EXPECT_EQ(server.stat("cmd_set"), 500U);
  const Finished run = run_program(
      "run", kMixSpec, with(server.address(), {"workload.mix={get: 1}", "load.seed=2"}));
  EXPECT_EQ(run.at("/counters/hits"), run.at("/total/ok"));
  EXPECT_EQ(run.at("/metrics/hit_ratio/mean"), 1);
}

TEST(Memcached, ReachesIpv6AndHostNames) {
  const RealMemcached by_name;
  EXPECT_EQ(
      run_program("run", kMixSpec, with("localhost:" + std::to_string(by_name.port()))).exit_code,
      0);
  if (read_file("/proc/net/if_inet6").find("00000000000000000000000000000001") ==
      std::string::npos) {
    GTEST_SKIP() << "this machine has no ::1";
  }
  const RealMemcached six({}, "::1");
  EXPECT_EQ(run_program("run", kMixSpec, with(six.address())).exit_code, 0);
  EXPECT_GT(six.stat("cmd_get"), 0U);
}

TEST(Memcached, PrepareSaysWhyTheServerRefusedTheData) {
  const RealMemcached server({"-I", "512k"});
  const Finished prepare =
      run_program("prepare", kMixSpec, with(server.address(), {"workload.value_size=600kB"}));
  EXPECT_EQ(prepare.exit_code, 3);
  EXPECT_THAT(prepare.err, HasSubstr("object too large"));
}

TEST(Memcached, NoClientExceedsItsPipelineDepth) {
  std::atomic<int> requests = 0;
  const MockServer silent([&](Peer& peer) {
    while (peer.read_line()) ++requests;
  });
  Program program("run", kMixSpec,
                  with(silent.address(),
                       {"workload.mix={get: 1}", "workload.pipeline=3", "load.duration=60s"}));
  wait_until([&] { return requests >= 24; });
  program.process().signal(SIGINT);
  const Finished run = program.finish();
  EXPECT_EQ(requests, 24);
  EXPECT_EQ(run.at("/total/timeouts"), 0);
  EXPECT_EQ(run.at("/total/unfinished"), 24);
  EXPECT_EQ(run.trial()["verdict"], "invalid") << "an interrupt is not the server's failure";
}

constexpr const char* kGetsSpec = R"(
plugin: memcached
load: {rate: 1000, arrivals: uniform, clients: 8, warmup: 0s, duration: 1s, timeout: 300ms}
qos: [{percentile: 95, under: 100ms}]
workload: {mix: {get: 1}, server_stats: false}
)";

TEST(Memcached, AServerThatHangsUpLosesOnlyWhatWasInFlight) {
  const MockServer server([](Peer& peer) {
    for (int left = 50; left > 0 && peer.read_line(); --left) peer.write("END\r\n");
    peer.read_line();
  });
  const Finished run = run_program("run", kGetsSpec, with(server.address(), {"load.timeout=9s"}));
  EXPECT_GT(run.at("/total/error_causes/connection closed by the server"), 8);
  EXPECT_EQ(run.at("/total/errors"), run.at("/connections/lost"));
  EXPECT_GE(run.at("/total/ok"), 980);
}

TEST(Memcached, ClientsThatTheServerShutsOutFailAClosedLoop) {
  const RealMemcached server({"-c", "40"});
  const Finished run = run_program(
      "run", kGetsSpec,
      with(server.address(),
           {"load.rate=null", "load.clients=64", "load.think_time=2ms", "qos.0.percentile=50"}));
  EXPECT_EQ(run.exit_code, 1);
  EXPECT_THAT(run.out, ::testing::HasSubstr("shut clients out"));
}

Finished run_few_gets(const std::string& server, std::vector<std::string> settings) {
  settings.emplace_back("load={count: 5, clients: 1, timeout: 20s}");
  settings.emplace_back("qos=null");
  return run_program("run", kGetsSpec, with(server, settings));
}

TEST(Memcached, AServerTooOldForTheMetaCommandsIsRefusedBeforeAnyLoad) {
  const MockServer without(answer_lines([](const std::string& /*line*/) { return "ERROR\r\n"; }));
  const MockServer early(answer_lines([](const std::string& line) {
    return line == "version"        ? "VERSION 1.6.9\r\n"
           : line == "mn"           ? "MN\r\n"
           : line.starts_with("mg") ? "EN\r\n"
                                    : "CLIENT_ERROR invalid flag\r\n";
  }));
  const std::string meta = "workload.protocol=meta";
  for (const Finished& run : {run_few_gets(without.address(), {meta}),
                              run_few_gets(early.address(), {meta, "workload.mix={set: 1}"}),
                              run_few_gets(early.address(), {meta, "workload.preload=true"})}) {
    EXPECT_EQ(run.exit_code, 3);
    EXPECT_THAT(run.err, HasSubstr("needs memcached 1.6.10 or later"));
  }
  EXPECT_EQ(run_few_gets(early.address(), {meta}).at("/counters/misses"), 5);
}

/// A run whose server gives these answers to `stats`: at the start, before the trial, and after it.
Finished run_with_stats(const std::array<std::string, 3>& answers) {
  std::atomic<std::size_t> asked = 0;
  const MockServer server(answer_lines([&](const std::string& line) {
    return (line == "stats" ? answers.at(asked++) : "END") + "\r\n";
  }));
  return run_few_gets(server.address(), {"workload.server_stats=true"});
}

TEST(Memcached, StatsThatAreRefusedOrResetAreSaidAndGiveNoWrongChange) {
  const auto stats = [](int gets, int uptime = 9) {
    return "STAT pid 1\r\nSTAT time 100\r\nSTAT curr_items 4\r\nSTAT uptime " +
           std::to_string(uptime) + "\r\nSTAT cmd_get " + std::to_string(gets) + "\r\nEND";
  };
  const std::string busy = "SERVER_ERROR busy";
  const Finished late = run_with_stats({busy, stats(10), stats(15)});
  EXPECT_THAT(late.err, HasSubstr("gives no stats (SERVER_ERROR busy)"));
  EXPECT_EQ(late.at("/servers/0/figures/stats_change/cmd_get"), 5);
  std::string restarted = stats(15, 20);
  restarted.replace(restarted.find("100"), 3, "200");
  for (const auto& [answers, warning] :
       std::vector<std::pair<std::array<std::string, 3>, std::string>>{
           {{stats(0), busy, stats(15)}, "(SERVER_ERROR busy) before the trial"},
           {{stats(0), stats(10), busy}, "(SERVER_ERROR busy) after the trial"},
           {{stats(0), stats(10), stats(2)}, "were reset during the trial"},
           {{stats(0), stats(10), restarted}, "has restarted"}}) {
    const Finished run = run_with_stats(answers);
    EXPECT_THAT(run.trial()["warnings"].dump(), HasSubstr(warning));
    EXPECT_THAT(run.trial().dump(), ::testing::Not(HasSubstr("cmd_get")));
  }
}

TEST(Memcached, ReportsEveryLevelAsItStands) {
  const RealMemcached server;
  const Finished run = run_few_gets(server.address(), {"workload.server_stats=true"});
  for (const std::string name :
       {"hash_bytes", "hash_power_level", "accepting_conns", "reserved_fds"})
    EXPECT_EQ(run.at("/servers/0/figures/stats_after/" + name), server.stat(name));
  EXPECT_GT(run.at("/servers/0/figures/stats_after/read_buf_bytes"), 0);
  EXPECT_FALSE(run.trial()["servers"][0]["figures"]["stats_after"].contains("cmd_get"));
}

}  // namespace
}  // namespace loadline::testing
