// Several ranks on this machine's loopback.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <set>

#include "tests/support/hosts.hpp"
#include "tests/support/mock_http.hpp"
#include "tests/support/real_memcached.hpp"
#include "tests/support/web_spec.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

constexpr const char* kRanksSpec = R"(
plugin: memcached
load: {rate: 1000, arrivals: uniform, clients: 20, warmup: 0s, duration: 1s, timeout: 20s}
qos: [{percentile: 95, under: 10s}]
workload: {mix: {get: 1}, keys: {count: 1001}, preload: true}
)";

Finished run_on_ranks(int ranks, const std::string& command, const std::string& spec,
                      const std::vector<std::string>& options) {
  return Program(command, spec, options, local_mpirun(ranks)).finish();
}

/// A copy of the program in a prefix of its own. Returns its path.
std::string copy_program(const Scratch& prefix, const std::string& extra_bytes) {
  std::filesystem::create_directory(prefix.path("bin"));
  const std::string copy = prefix.write("bin/loadline", read_file(LOADLINE_PROGRAM) + extra_bytes);
  std::filesystem::permissions(copy, std::filesystem::perms::owner_all);
  return copy;
}

TEST(Ranks, DivideRateClientsAndPreloadingWithNoOverlap) {
  const RealMemcached server;
  const Finished run =
      run_on_ranks(3, "run", kRanksSpec, with(server.address(), {"load.rate=900"}));
  ASSERT_FALSE(run.report.is_null()) << run.err;
  EXPECT_EQ(server.stat("cmd_set"), 1001);
  EXPECT_EQ(server.stat("curr_items"), 1001);
  EXPECT_EQ(server.stat("get_hits"), 900);
  EXPECT_EQ(run.at("/total/ok"), 900);
  EXPECT_EQ(run.at("/generator/workers"), 3);
  std::multiset<int> clients;
  for (const Json& rank : run.trial()["ranks"]) {
    EXPECT_EQ(rank["ok"], 300);
    clients.insert(rank["clients"].get<int>());
  }
  EXPECT_THAT(clients, ::testing::ElementsAre(6, 7, 7));
  EXPECT_EQ(run.report["environment"]["ranks"].size(), 3);
}

TEST(Ranks, OneMayMeasureLatencyAndAnotherOnlyMonitor) {
  const RealMemcached server;
  const Finished run =
      run_on_ranks(3, "run", kRanksSpec,
                   with(server.address(), {"ranks={monitor: 0, latency: 2, latency_share: 10%}"}));
  ASSERT_FALSE(run.report.is_null()) << run.err;
  EXPECT_EQ(run.at("/ranks/0/workers"), 0);
  EXPECT_EQ(run.at("/ranks/1/ok"), 900);
  EXPECT_EQ(run.at("/ranks/2/ok"), 100);
  EXPECT_EQ(run.at("/ranks/2/clients"), 2);
  EXPECT_EQ(run.at("/qos/0/samples"), 100);
  EXPECT_THAT(run.trial()["qos"][0]["rule"], HasSubstr("on rank 2"));
}

TEST(Ranks, SweepWithFewerClientsThanRanks) {
  const RealMemcached server;
  const Finished sweep = run_on_ranks(
      2, "sweep", kRanksSpec,
      with(server.address(),
           {"load.duration=200ms", "sweep={factors: {load.clients: [1, 4]}, repetitions: 1}"}));
  ASSERT_FALSE(sweep.report.is_null()) << sweep.err;
  std::map<int, int> workers;
  for (const Json& trial : sweep.report["trials"])
    workers[trial["load"]["clients"]] = trial["generator"]["workers"];
  EXPECT_EQ(workers, (std::map<int, int>{{1, 1}, {4, 2}}));
  EXPECT_EQ(server.stat("cmd_get"), 400);
}

TEST(Ranks, APluginsExceptionOnOneEndsTheTrialOnAll) {
  const MockServer server(
      answer_lines([](const std::string& line) { return "PONG" + line.substr(4) + "\r\n"; }));
  const Finished run =
      run_on_ranks(2, "run", "plugin: " TEST_PLUGIN_DIR "/lines.so",
                   with(server.address(),
                        {"load={rate: 100, clients: 20, duration: 1h, warmup: 0s}",
                         "ranks.latency=0", "workload.throw_after=2", "ranks.latency_share=1%"}));
  EXPECT_EQ(run.exit_code, 3);
  EXPECT_THAT(run.out, AllOf(HasSubstr("On rank "), HasSubstr("thrown on purpose")));
}

TEST(Ranks, WithoutTheModuleNoneRuns) {
  const RealMemcached server;
  const Scratch prefix;
  std::vector<std::string> command = local_mpirun(2);
  command.insert(command.end(),
                 {copy_program(prefix, ""), "run", prefix.write("s.yaml", kRanksSpec), "--server",
                  server.address(), "--plugin-dir", PLUGIN_DIR});
  Child job(command);
  EXPECT_EQ(job.wait(), 2);
  EXPECT_THAT(job.err(), HasSubstr("the MPI module cannot be loaded"));
  EXPECT_EQ(server.stat("cmd_set"), 0);
}

TEST(Ranks, AnotherBuildIsNamedBeforeAnyLoad) {
  const RealMemcached server;
  const Scratch prefix;
  std::filesystem::create_directory_symlink(PLUGIN_DIR "/../..", prefix.path("lib"));
  prefix.write("memcached.so", read_file(PLUGIN_DIR "/memcached.so") + "x");
  const std::vector<std::string> words{"run", prefix.write("s.yaml", kRanksSpec), "--server",
                                       server.address()};
  const auto refusal = [&](const std::string& program, const std::string& plugin_folder) {
    std::vector<std::string> command = local_mpirun(1);
    command.emplace_back(LOADLINE_PROGRAM);
    command.insert(command.end(), words.begin(), words.end());
    command.insert(command.end(), {":", "-n", "1", program});
    command.insert(command.end(), words.begin(), words.end());
    command.insert(command.end(), {"--plugin-dir", plugin_folder});
    Child job(command);
    EXPECT_EQ(job.wait(), 2);
    return job.err();
  };
  EXPECT_THAT(refusal(copy_program(prefix, "x"), PLUGIN_DIR),
              AllOf(HasSubstr("different builds"), HasSubstr("rank 1 (")));
  EXPECT_THAT(refusal(LOADLINE_PROGRAM, prefix.path()),
              AllOf(HasSubstr("another build of the plugin"), HasSubstr("on rank 1 (")));
  EXPECT_EQ(server.stat("cmd_set"), 0);
}

TEST(Ranks, UsersThatRankZeroCreatesReachTheOthers) {
  const Scratch folder;
  const MockSite site(
      [](const HttpRequest& request) { return http_reply(200, "id-" + request.body); });
  const Finished run = run_on_ranks(
      2, "run", web_spec(R"(
  users:
    count: 4
    new: {name: "u{{user_number}}"}
    save: [id]
    create: [{post: /join, body: "{{name}}", extract: {id: {regex: .+}}}]
  operations: {a: {steps: [{get: "/{{id}}"}]}}
)"),
      with(site.url(),
           {"workload.users.file=" + folder.path("users.csv"), "load.clients=4", "load.rate=100"}));
  ASSERT_FALSE(run.report.is_null()) << run.err;
  std::map<std::string, int> asked;
  for (const HttpRequest& request : site.requests()) ++asked[request.target];
  EXPECT_EQ(site.requests().size(), 24);
  EXPECT_EQ(asked["/join"], 4);
  EXPECT_THAT(asked, ::testing::ElementsAre(::testing::Key("/id-u1"), ::testing::Key("/id-u2"),
                                            ::testing::Key("/id-u3"), ::testing::Key("/id-u4"),
                                            ::testing::Key("/join")));
}

}  // namespace
}  // namespace loadline::testing
