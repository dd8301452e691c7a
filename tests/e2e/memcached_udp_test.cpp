#include <gmock/gmock.h>

#include <algorithm>
#include <csignal>
#include <random>

#include "tests/support/cache_double.hpp"
#include "tests/support/program.hpp"
#include "tests/support/real_memcached.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;

constexpr const char* kUdpSpec = R"(
plugin: memcached
load: {rate: 1000, arrivals: uniform, clients: 1, warmup: 0s, duration: 1s, timeout: 1s}
qos: [{success: 85%}, {percentile: 50, under: 10s}]
workload: {transport: udp, mix: {get: 1}, pipeline: 1000, keys: {count: 1e9}}
)";

std::string hit(const std::string& request, std::size_t size) {
  return "VALUE " + request.substr(4, request.size() - 6) + " 0 " + std::to_string(size) + "\r\n" +
         std::string(size, 'v') + "\r\nEND\r\n";
}

// Replies of four datagrams, shuffled with those of the request before, some twice. Every tenth
// reply lacks one.
TEST(Udp, SurvivesReorderingAndDuplicatesAndCountsLossAsTimeouts) {
  int requests = 0;
  std::vector<std::string> held;
  std::mt19937 random(std::uint32_t{1});
  const MockUdpServer server([&](std::uint16_t id, const std::string& request) {
    std::vector<std::string> frames = udp_frames(id, hit(request, 500), 150);
    std::ranges::shuffle(frames, random);
    if (++requests % 10 == 5) frames.pop_back();
    frames.insert(frames.begin(), frames.front());
    frames.insert(frames.begin() + 2, held.begin(), held.end());
    held.clear();
    if (requests % 2 == 1) {
      held.push_back(frames.back());
      frames.pop_back();
    }
    return frames;
  });
  const Finished run = run_program("run", kUdpSpec, with(server.address()));
  EXPECT_EQ(run.exit_code, 0) << run.out << run.err;
  EXPECT_EQ(run.at("/total/ok"), 900);
  EXPECT_EQ(run.at("/counters/hits"), 900);
  EXPECT_EQ(run.at("/total/timeouts"), 100);
  EXPECT_NEAR(run.at("/counters/stray_datagrams"), 1000, 200);
  EXPECT_EQ(run.at("/generator/dropped"), 0);
}

TEST(Udp, AReplyFromAnotherSourceIsNoReply) {
  const MockUdpServer server(
      [](std::uint16_t id, const std::string& request) { return udp_frames(id, hit(request, 5)); },
      true);
  const Finished run = run_program(
      "run", kUdpSpec, with(server.address(), {"load.duration=100ms", "load.timeout=200ms"}));
  EXPECT_EQ(run.at("/total/ok"), 0);
  EXPECT_EQ(run.at("/total/timeouts"), 100);
}

// The first request is answered only after the ids have wrapped around, long past its timeout. Its
// reply names its own key, so taking it for another request's would be an error.
TEST(Udp, ALateReplyIsNeverTakenForAnother) {
  std::vector<std::string> late;
  std::atomic<int> requests = 0;
  std::atomic<int> reuses = 0;
  std::uint16_t first_id = 0;
  const MockUdpServer server([&](std::uint16_t id, const std::string& request) {
    std::vector<std::string> frames = udp_frames(id, hit(request, 1));
    if (++requests == 1) {
      first_id = id;
      late.swap(frames);
    } else if (id == first_id) {
      ++reuses;
    } else if (id == static_cast<std::uint16_t>(first_id + 1) && requests > 60'000) {
      frames.insert(frames.begin(), late.begin(), late.end());
    }
    return frames;
  });
  Program program("run", kUdpSpec,
                  with(server.address(), {"load.rate=null", "load.duration=100s",
                                          "load.timeout=10s", "workload.pipeline=32"}));
  wait_until([&] { return requests > 70'000; });
  program.process().signal(SIGINT);
  const Finished run = program.finish();
  EXPECT_EQ(run.at("/total/errors"), 0);
  EXPECT_EQ(run.at("/total/ok") + run.at("/total/timeouts"), requests);
  EXPECT_LE(reuses, (requests - 65'536) / 65'536) << "the id was reused while its reply was out";
}

TEST(Udp, RepliesAfterTheTimeoutAreCountedAsLate) {
  std::vector<std::string> last;
  const MockUdpServer one_behind([&](std::uint16_t id, const std::string& request) {
    return std::exchange(last, udp_frames(id, hit(request, 1)));
  });
  const Finished run = run_program(
      "run", kUdpSpec,
      with(one_behind.address(), {"workload.pipeline=1", "load.rate=null", "load.timeout=100ms"}));
  EXPECT_EQ(run.exit_code, 1);
  EXPECT_EQ(run.at("/total/timeouts"), run.at("/total/scheduled"));
  EXPECT_GT(run.at("/counters/late_datagrams"), 0);
}

TEST(Udp, AWrongOrCutReplyIsAnError) {
  for (const char* reply : {"VALUE other 0 1\r\nx\r\nEND\r\n", "END", "END\r\nEND\r\n"}) {
    const MockUdpServer server(
        [&](std::uint16_t id, const std::string& /*request*/) { return udp_frames(id, reply); });
    const Finished run =
        run_program("run", kUdpSpec, with(server.address(), {"load.duration=100ms"}));
    EXPECT_EQ(run.at("/total/errors"), 100) << reply;
  }
}

TEST(Udp, DropsInOurOwnBufferAreTheGeneratorsFaultOnAQuietCore) {
  const RealMemcached server;
  const Finished run =
      run_program("run", kUdpSpec,
                  with(server.address(),
                       {"load.rate=100", "workload.keys.count=10", "workload.value_size=500kB",
                        "workload.preload=true", "workload.udp.receive_buffer=1"}));
  EXPECT_EQ(run.trial()["verdict"], "invalid");
  EXPECT_GT(run.at("/generator/receive_drops"), 0);
  EXPECT_EQ(run.at("/generator/dropped"), run.at("/total/timeouts"));
}

TEST(Udp, BeingOffIsSaidBeforeAnyLoad) {
  const RealMemcached server({"-U", "0"});
  const Finished run =
      run_program("run", kUdpSpec, with(server.address(), {"workload.preload=10"}));
  EXPECT_EQ(run.exit_code, 3);
  EXPECT_THAT(run.err, HasSubstr("UDP is off at " + server.address()));
  EXPECT_EQ(server.stat("cmd_set"), 0U);
}

TEST(Udp, ADeadMemberOfAClusterFailsARunWithNoQos) {
  const RealMemcached alive;
  const RealMemcached dying;
  std::vector<std::string> options = with(alive.address(), {"qos=null"});
  options.insert(options.end(), {"--server", dying.address()});
  Program program("run", kUdpSpec, options);
  dying.wait_for_load();
  dying.signal(SIGKILL);
  const Finished run = program.finish();
  EXPECT_EQ(run.exit_code, 1);
  EXPECT_EQ(run.at("/servers/0/errors"), 0);
  EXPECT_THAT(run.out, HasSubstr("A server was out"));
}

TEST(Udp, ASilentServerIsAResultHoweverManyKeysAreInFlight) {
  const MockUdpServer silent([](std::uint16_t /*id*/, const std::string& /*request*/) {
    return std::vector<std::string>();
  });
  const Finished run =
      run_program("run", kUdpSpec,
                  with(silent.address(), {"load.clients=4", "workload.udp.sockets=1",
                                          "workload.pipeline=200", "workload.multiget=50"}));
  EXPECT_EQ(run.trial()["verdict"], "fail");
  EXPECT_EQ(run.at("/total/scheduled") + run.total().value("unfinished", 0), 1000);
}

TEST(Udp, AServerThatDiesGivesAFullReport) {
  const RealMemcached server;
  Program program("run", kUdpSpec, with(server.address()));
  server.wait_for_load();
  server.signal(SIGKILL);
  const Finished run = program.finish();
  EXPECT_EQ(run.exit_code, 1);
  EXPECT_EQ(run.at("/total/scheduled"), 1000);
  EXPECT_GT(run.at("/total/error_causes/Connection refused"), 0);
}

}  // namespace
}  // namespace loadline::testing
