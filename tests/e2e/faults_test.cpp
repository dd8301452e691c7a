#include <gmock/gmock.h>

#include <csignal>

#include "core/io/clock.hpp"
#include "tests/support/mock_server.hpp"
#include "tests/support/program.hpp"
#include "tests/support/real_memcached.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;
using namespace std::chrono_literals;

constexpr const char* kGetsSpec = R"(
plugin: memcached
load: {rate: 1000, arrivals: uniform, clients: 8, warmup: 0s, duration: 1s, timeout: 300ms}
qos: [{percentile: 95, under: 100ms}]
workload: {mix: {get: 1}, server_stats: false}
)";

/// Stops a process for about `length`. Returns how long it really was, in microseconds.
template <class Process>
double freeze(const Process& process, std::chrono::milliseconds length) {
  const Nanos start = read_clock();
  process.signal(SIGSTOP);
  std::this_thread::sleep_for(length);
  process.signal(SIGCONT);
  return static_cast<double>(read_clock() - start) / kMicrosecond;
}

// Requests due during the freeze wait for its end, so the slowest share s of a window W waited
// longer than the freeze less s * W.
TEST(Faults, AServerFrozenForATenthGivesThePercentilesOfArithmetic) {
  const RealMemcached server;
  Program program("run", kGetsSpec,
                  with(server.address(), {"load.duration=10s", "load.timeout=9s"}));
  server.wait_for_load();
  const double frozen = freeze(server, 1s);
  const Finished run = program.finish();
  EXPECT_EQ(run.exit_code, 1);
  EXPECT_EQ(run.trial()["verdict"], "fail");
  EXPECT_EQ(run.at("/total/ok"), 10'000);
  constexpr double kSlack = 100'000;
  EXPECT_NEAR(run.at("/total/latency_us/p50"), 0, kSlack);
  EXPECT_NEAR(run.at("/total/latency_us/p95"), frozen - 500'000, kSlack);
  EXPECT_NEAR(run.at("/total/latency_us/p99"), frozen - 100'000, kSlack);
  EXPECT_NEAR(run.at("/total/latency_us/max"), frozen, kSlack);
  EXPECT_NEAR(run.at("/total/service_time_us/p99"), 0, kSlack);
}

class FrozenGenerator : public ::testing::TestWithParam<std::string> {};

TEST_P(FrozenGenerator, IsInvalid) {
  const RealMemcached server;
  Program program("run", kGetsSpec, with(server.address(), {"load.duration=3s", GetParam()}));
  server.wait_for_load();
  freeze(program.process(), 700ms);
  const Finished run = program.finish();
  EXPECT_EQ(run.exit_code, 3) << run.out;
  EXPECT_EQ(run.trial()["verdict"], "invalid");
  EXPECT_EQ(run.at("/total/timeouts"), 0);
  EXPECT_THAT(run.out, HasSubstr("The generator"));
}

INSTANTIATE_TEST_SUITE_P(Faults, FrozenGenerator,
                         ::testing::Values("load.timeout=5s", "load.spin=false", "load.rate=null"));

TEST(Faults, NoServerAtTheStartIsNamed) {
  const std::string address = "127.0.0.1:" + std::to_string(unused_port());
  for (const char* command : {"run", "search", "prepare"}) {
    const Finished run = run_program(command, kGetsSpec, with(address));
    EXPECT_EQ(run.exit_code, 3);
    EXPECT_THAT(run.err, HasSubstr("no server at " + address + ": Connection refused"));
  }
}

TEST(Faults, AKilledServerFailsEvenAClosedLoopWithNoQos) {
  for (const auto& settings :
       std::vector<std::vector<std::string>>{{}, {"load.rate=null", "qos=null"}}) {
    const RealMemcached server;
    Program program("run", kGetsSpec, with(server.address(), settings));
    server.wait_for_load();
    server.signal(SIGKILL);
    const Finished run = program.finish();
    EXPECT_EQ(run.exit_code, 1) << run.out;
    EXPECT_EQ(run.at("/duration_s"), 1);
    EXPECT_GT(run.at("/total/error_causes/Connection refused"), 0);
    EXPECT_LT(run.at("/connections/failed_attempts"), 8 * 25) << "no back-off";
  }
}

TEST(Faults, ARestartedServerIsUsedAgain) {
  std::optional<RealMemcached> server(std::in_place);
  const std::uint16_t port = server->port();
  Program program("run", kGetsSpec, with(server->address(), {"load.duration=60s"}));
  server->wait_for_load();
  server.reset();
  server.emplace(std::vector<std::string>(), "127.0.0.1", port).wait_for_load();
  program.process().signal(SIGINT);
  EXPECT_GE(program.finish().at("/connections/lost"), 8);
}

TEST(Faults, ASilentServerGivesTimeoutsAtTheTimeout) {
  const MockServer never_reads([](Peer& /*peer*/) { std::this_thread::sleep_for(3s); });
  const Finished run = run_program(
      "run", kGetsSpec,
      with(never_reads.address(), {"workload.mix={set: 1}", "workload.value_size=8MB"}));
  EXPECT_EQ(run.exit_code, 1);
  EXPECT_EQ(run.at("/total/timeouts") + run.at("/total/unsent"), 1000);
  EXPECT_NEAR(run.at("/total/latency_us/p50"), 300'000, 150);
  EXPECT_EQ(run.at("/total/latency_us/max"), 300'000);
}

TEST(Faults, GarbageIsAnErrorAndStaysText) {
  for (const char* reply : {"\x1b[2J\xff\xfe\"\r\n", "VALUE other 0 1\r\nx\r\nEND\r\n"}) {
    const MockServer server(answer_lines([&](const std::string& /*line*/) { return reply; }));
    const Finished run = run_program("run", kGetsSpec, with(server.address()));
    EXPECT_EQ(run.exit_code, 1);
    EXPECT_EQ(run.at("/total/ok"), 0);
    EXPECT_GT(run.at("/total/errors"), 0);
    EXPECT_TRUE(run.total()["latency_us"]["p50"].is_null() ||
                run.at("/total/latency_us/p50") > 1000);
    EXPECT_EQ(run.out.find('\x1b'), std::string::npos);
  }
}

TEST(Faults, AServerThatHangsUpLosesOnlyWhatWasInFlight) {
  const MockServer server([](Peer& peer) {
    for (int left = 50; left > 0 && peer.read_line(); --left) peer.write("END\r\n");
    peer.read_line();
  });
  const Finished run = run_program("run", kGetsSpec, with(server.address(), {"load.timeout=9s"}));
  EXPECT_GT(run.at("/total/error_causes/connection closed by the server"), 8);
  EXPECT_EQ(run.at("/total/errors"), run.at("/connections/lost"));
  EXPECT_GE(run.at("/total/ok"), 980);
}

TEST(Faults, ClientsThatTheServerShutsOutFailAClosedLoop) {
  const RealMemcached server({"-c", "40"});
  const Finished run = run_program(
      "run", kGetsSpec,
      with(server.address(),
           {"load.rate=null", "load.clients=64", "load.think_time=2ms", "qos.0.percentile=50"}));
  EXPECT_EQ(run.exit_code, 1);
  EXPECT_THAT(run.out, HasSubstr("shut clients out"));
}

TEST(Faults, AnAbsurdRateEndsWithAFullReport) {
  const RealMemcached server;
  const Finished run = run_program("run", kGetsSpec, with(server.address(), {"load.rate=1e9"}));
  EXPECT_NE(run.trial()["verdict"], "pass");
  EXPECT_NEAR(run.at("/total/scheduled"), 1e9, 1e6);
}

TEST(Faults, AnInterruptKeepsWhatWasMeasured) {
  for (const int signal : {SIGINT, SIGTERM}) {
    const RealMemcached server;
    Program program("run", kGetsSpec,
                    with(server.address(), {"load.duration=1h", "load.timeout=60s"}));
    server.wait_for_load();
    program.process().signal(signal);
    const Finished run = program.finish();
    EXPECT_EQ(run.exit_code, 130);
    EXPECT_EQ(run.report["interrupted"], true);
    EXPECT_EQ(run.trial()["ending"], "stopped");
    EXPECT_EQ(run.at("/total/ok"), server.stat("cmd_get"));
    EXPECT_NEAR(run.at("/total/ok"), run.at("/duration_s") * 1000, 1);
  }
}

TEST(Faults, TheDescriptorLimitIsRaisedOrNamedFirst) {
  const RealMemcached server;
  const auto options =
      with(server.address(), {"load.clients=300", "qos.0.under=9s", "load.timeout=9s"});
  EXPECT_EQ(Program("run", kGetsSpec, options, {"prlimit", "--nofile=64:1000"}).finish().exit_code,
            0);

  const std::uint64_t before = server.stat("cmd_get");
  std::vector<std::string> limited{"prlimit", "--nofile=64:64"};
  if (geteuid() == 0) limited.insert(limited.end(), {"setpriv", "--bounding-set=-sys_resource"});
  const Finished refused = Program("run", kGetsSpec, options, limited).finish();
  EXPECT_EQ(refused.exit_code, 3);
  EXPECT_THAT(refused.err, HasSubstr("file descriptors, and the limit is 64"));
  EXPECT_EQ(server.stat("cmd_get"), before);
}

}  // namespace
}  // namespace loadline::testing
