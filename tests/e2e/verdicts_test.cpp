// Servers that look healthy in their percentiles, under every plugin and over several ranks. The
// limits of each rule are tested on the fake clock, in tests/core/verdict.

#include <gmock/gmock.h>

#include <atomic>
#include <mutex>

#include "tests/support/every_plugin.hpp"
#include "tests/support/hosts.hpp"

namespace loadline::testing {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using namespace std::chrono_literals;

class Verdicts : public EveryPlugin {
 protected:
  /// memcached runs on two ranks, so that what they send each other is tested too.
  static Finished run_against(const MockServer& server, const std::vector<std::string>& settings) {
    return Program("run", spec(), with(server.address(), settings),
                   is("memcached") ? local_mpirun(2) : std::vector<std::string>())
        .finish();
  }

  /// As "code: effect".
  static std::vector<std::string> findings_of(const Finished& run) {
    std::vector<std::string> all;
    for (const Json& each : run.trial()["findings"])
      all.push_back(each["code"].get<std::string>() + ": " + each["effect"].get<std::string>());
    return all;
  }
};
INSTANTIATE_TEST_SUITE_P(, Verdicts, kEveryKindOfPlugin, plugin_name);

TEST_P(Verdicts, AGrowingBacklogFailsUnderALooseLimitOnAQuietCore) {
  std::mutex one_at_a_time;
  auto free = std::chrono::steady_clock::now();
  const MockServer server(answer([&](const std::string& /*line*/) {
    std::unique_lock lock(one_at_a_time);
    const auto done = free = std::max(free, std::chrono::steady_clock::now()) + 10ms;
    lock.unlock();
    std::this_thread::sleep_until(done);
  }));
  const Finished run = run_against(
      server, {"load.clients=null", "load.rate=150", "load.timeout=9s", "qos.0.under=8s"});
  EXPECT_EQ(run.trial()["qos"][0]["met"], true);
  EXPECT_THAT(findings_of(run), Contains("backlog_growing: fail")) << run.out;
}

// 200 a second that take 0.3 s each keep 60 clients busy.
TEST_P(Verdicts, ClientsAreAddedAsNeededUpToTheirCapOnAQuietCore) {
  const MockServer server(
      answer([](const std::string& /*line*/) { std::this_thread::sleep_for(300ms); }));
  std::vector<std::string> settings{"load.clients=null", "load.warmup=1s", "load.timeout=2s",
                                    "qos.0.under=500ms"};
  const Finished enough = run_against(server, settings);
  EXPECT_EQ(enough.trial()["verdict"], "pass") << enough.out;
  EXPECT_GE(enough.at("/load/clients"), 60);
  settings.emplace_back("load.max_clients=40");
  const Finished capped = run_against(server, settings);
  EXPECT_THAT(findings_of(capped), Contains("client_limit: invalid")) << capped.out;
  EXPECT_EQ(capped.at("/load/clients"), 40);
  settings.back() = "load.clients=40";
  EXPECT_THAT(run_against(server, settings).report["summary"],
              HasSubstr("limited by load.clients and not by the server"));
}

TEST_P(Verdicts, ClientsThatAreNeverAnsweredFailAClosedLoopOnAQuietCore) {
  // A viewer connects anew for each viewing, so no viewer is left out for good.
  if (is("video")) GTEST_SKIP();
  std::atomic<bool> is_taken = false;
  const MockServer server([&](Peer& peer) {
    bool is_served = false;
    answer([&](const std::string& /*line*/) {
      is_served = is_served || !is_taken.exchange(true);
      if (is_served) std::this_thread::sleep_for(1ms);
      while (!is_served && peer.read_line()) {
      }
    })(peer);
  });
  const Finished run =
      run_against(server, {"load={clients: 10, warmup: 0s, duration: 1s, timeout: 1500ms}"});
  EXPECT_THAT(findings_of(run), Contains("clients_starved: fail")) << run.out;
  EXPECT_EQ(run.at("/total/timeouts"), 9);
}

}  // namespace
}  // namespace loadline::testing
