#include <gtest/gtest.h>

#include "core/load/thread_runner.hpp"
#include "core/plugin/plugin_workload.hpp"
#include "tests/support/allocations.hpp"
#include "tests/support/real_memcached.hpp"
#include "tests/support/spec_text.hpp"

namespace loadline::testing {
namespace {

class CachePath : public ::testing::TestWithParam<std::string> {};

TEST_P(CachePath, AllocatesNothingForARequest) {
  const RealMemcached server;
  Node options = yaml("{mix: {get: 8, set: 1, delete: 1}, keys: {popularity: zipf}, pipeline: 2, " +
                      GetParam() + "}");
  const PluginWorkload workload(PluginLibrary::load(PLUGIN_DIR "/memcached.so"), options, 1,
                                kSecond);
  const std::vector<Server> servers{{"", resolve({"127.0.0.1", server.port()}).front()}};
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

INSTANTIATE_TEST_SUITE_P(Memcached, CachePath,
                         ::testing::Values("protocol: text", "protocol: meta",
                                           "transport: udp, protocol: binary"));

}  // namespace
}  // namespace loadline::testing
