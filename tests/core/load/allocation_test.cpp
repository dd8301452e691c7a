#include <gtest/gtest.h>

#include "core/load/thread_runner.hpp"
#include "core/plugin/plugin_workload.hpp"
#include "tests/support/allocations.hpp"
#include "tests/support/real_memcached.hpp"
#include "tests/support/real_redis.hpp"
#include "tests/support/spec_text.hpp"

namespace loadline::testing {
namespace {

void expect_no_allocations(const std::string& library, const std::string& spec,
                           const ServerName& server) {
  Node options = yaml("{keys: {popularity: zipf}, pipeline: 2, " + spec + "}");
  const PluginWorkload workload(PluginLibrary::load(PLUGIN_DIR + library), options, 1, kSecond);
  const std::vector<Server> servers{{"", resolve(server).front()}};
  const TrialPlan plan{.load = {.clients = 4, .duration = 100 * kSecond, .timeout = 100 * kSecond},
                       .activities_per_client = 2};
  std::optional<std::uint64_t> once_warm;
  std::optional<std::uint64_t> much_later;
  std::uint64_t enough = 0;
  run_local_trial(workload, servers, plan, [&](const TrialProgress& now) {
    if (once_warm && !much_later && now.totals.ok > enough) much_later = worker_allocations();
    if (!once_warm && now.totals.ok > 20'000) {
      once_warm = worker_allocations();
      enough = now.totals.ok + 20'000;
    }
    return !much_later;
  });
  EXPECT_GT(once_warm, 0U);
  EXPECT_EQ(much_later, once_warm);
}

class CachePath : public ::testing::TestWithParam<std::string> {};

TEST_P(CachePath, AllocatesNothingForARequest) {
  const RealMemcached server;
  expect_no_allocations("/memcached.so", "mix: {get: 8, set: 1, delete: 1}, " + GetParam(),
                        {"127.0.0.1", server.port()});
}

TEST(RedisPath, AllocatesNothingForARequest) {
  const RealRedis server;
  expect_no_allocations("/loadline-redis.so",
                        "protocol: resp3, verify: true, mix: {get: 7, set: 1, delete: 1, own: 1}, "
                        "commands: {own: [HSET, 'h:{{key}}', '{{number}}', '{{value}}']}",
                        {server.socket(), 0});
}

INSTANTIATE_TEST_SUITE_P(Memcached, CachePath,
                         ::testing::Values("protocol: text", "protocol: meta",
                                           "transport: udp, protocol: binary"));

}  // namespace
}  // namespace loadline::testing
