#include <gmock/gmock.h>

#include <csignal>

#include "tests/support/hosts.hpp"
#include "tests/support/mock_server.hpp"
#include "tests/support/program.hpp"
#include "tests/support/real_memcached.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

constexpr const char* kVersusSpec = R"(
plugin: memcached
load: {clients: 2, warmup: 0s, duration: 150ms, spin: false}
workload: {mix: {get: 1}, keys: {count: 1M}, server_stats: false}
)";

/// A model of a server that answers every line after a delay.
MockServer delayed_by(int milliseconds) {
  return MockServer(answer_lines([=](const std::string& line) {
    std::this_thread::sleep_for(std::chrono::milliseconds(milliseconds));
    return line.starts_with("PING") ? "PONG" + line.substr(4) + "\r\n" : "END\r\n";
  }));
}

std::vector<std::string> sides(const std::string& a, const std::string& b,
                               std::vector<std::string> options = {}) {
  options.insert(options.end(), {"--server", a, "--b", "servers=[\"" + b + "\"]"});
  return options;
}

TEST(Versus, TellsTheSlowerOfTwoServersOnAQuietCore) {
  const MockServer quick = delayed_by(5);
  const MockServer slow = delayed_by(15);
  const Finished worse = run_program("versus", kVersusSpec, sides(quick.address(), slow.address()));
  EXPECT_EQ(worse.exit_code, 1) << worse.out << worse.err;
  EXPECT_EQ(worse.report["kind"], "versus");
  EXPECT_EQ(worse.report["comparison"]["outcome"], "worse");
  const Json& median = worse.report["comparison"]["figures"]["p50"];
  EXPECT_NEAR(median["ratio"], 3, 0.5);
  EXPECT_THAT(worse.out, AllOf(HasSubstr("B is worse than A"), HasSubstr(slow.address())));

  const Scratch folder;
  const std::string stored = folder.write("versus.json", worse.report.dump());
  EXPECT_THAT(run_program("report", stored).out, HasSubstr("B is worse than A"));
  EXPECT_THAT(run_program("report", stored, {"--html", "-"}).out, HasSubstr("B against A"));
  EXPECT_EQ(run_program("compare", stored, {stored}).exit_code, 2);

  const Finished better =
      run_program("versus", kVersusSpec, sides(slow.address(), quick.address()));
  EXPECT_EQ(better.exit_code, 0);
  EXPECT_EQ(better.report["comparison"]["outcome"], "better");
}

TEST(Versus, ShowsSamenessOrSaysThatItCouldNotOnAQuietCore) {
  const MockServer server = delayed_by(40);
  const Finished same = run_program(
      "versus", kVersusSpec, sides(server.address(), server.address(), {"--tolerance", "50%"}));
  EXPECT_EQ(same.exit_code, 0) << same.out << same.err;
  EXPECT_EQ(same.report["comparison"]["outcome"], "same");
  const Finished hurried = run_program(
      "versus", kVersusSpec, sides(server.address(), server.address(), {"--budget", "1ms"}));
  EXPECT_EQ(hurried.exit_code, 3);
  EXPECT_EQ(hurried.report["comparison"]["outcome"], "undecided");
}

TEST(Versus, SendsBothSidesTheSameRequests) {
  std::array<std::vector<std::string>, 2> lines;
  const auto note_in = [](std::vector<std::string>& own) {
    return answer_lines([&own](const std::string& line) {
      own.push_back(line);
      return "END\r\n";
    });
  };
  {
    const MockServer a(note_in(lines[0]));
    const MockServer b(note_in(lines[1]));
    run_program("versus", kVersusSpec,
                sides(a.address(), b.address(),
                      {"--budget", "2s", "--set", "load.clients=1", "--set", "load.rate=100"}));
  }
  EXPECT_GT(lines[0].size(), 10U);
  EXPECT_EQ(lines[0], lines[1]);
}

// B has room for a small part of the data, so it misses, however quick it may be.
TEST(Versus, SeesAPluginsMetricFallBetweenTwoConfigurationsOnAQuietCore) {
  const Finished run = run_program("versus", R"(
plugin: memcached
vars: {memory: 64}
services: {cache: {command: [memcached, -l, "${host}", -p, "${port}", -u, "${user}", -m, "${memory}"]}}
load: {rate: 2000, warmup: 0s, duration: 150ms, spin: false}
workload: {mix: {get: 1}, keys: {count: 20k, popularity: uniform}, value_size: 1000, preload: true}
)",
                                   {"--b", "vars.memory=4"});
  EXPECT_EQ(run.exit_code, 1) << run.out << run.err;
  EXPECT_EQ(run.report["comparison"]["figures"]["hit_ratio"]["outcome"], "worse");
  EXPECT_THAT(run.out, HasSubstr("vars.memory"));
}

TEST(Versus, TakesTwoPluginsAndSeveralRanksOnAQuietCore) {
  const MockServer quick = delayed_by(5);
  const MockServer slow = delayed_by(20);
  const Scratch folder;
  const std::string spec_b = folder.write("b.yaml", "plugin: " TEST_PLUGIN_DIR R"(/lines.so
load: {clients: 2, warmup: 0s, duration: 150ms, spin: false})");
  const Finished run = Program("versus", kVersusSpec,
                               sides(quick.address(), slow.address(), {spec_b}), local_mpirun(2))
                           .finish();
  ASSERT_FALSE(run.report.is_null()) << run.err;
  EXPECT_EQ(run.report["comparison"]["outcome"], "worse") << run.out;
  EXPECT_EQ(run.trial()["ranks"].size(), 2U);
}

TEST(Versus, ComparesPeaks) {
  const RealMemcached server;
  const MockServer slow = delayed_by(300);
  const Finished run =
      run_program("versus", kVersusSpec,
                  sides(server.address(), slow.address(),
                        {"--each", "search", "--budget", "1ms", "--set", "search={to: 1}", "--set",
                         "qos=[{percentile: 50, under: 200ms}]"}));
  // A passes the whole range, so it has no peak to compare.
  EXPECT_EQ(run.exit_code, 3) << run.out << run.err;
  EXPECT_EQ(run.report["comparison"]["each"], "search");
  EXPECT_EQ(run.report["comparison"]["dropped_pairs"], 1);
}

TEST(Versus, KeepsItsPairsWhenInterrupted) {
  const RealMemcached server;
  Program program("versus", kVersusSpec, with(server.address()));
  server.wait_for_load();
  program.process().signal(SIGINT);
  const Finished run = program.finish();
  EXPECT_EQ(run.exit_code, 130);
  EXPECT_EQ(run.report["comparison"]["outcome"], "undecided");
}

TEST(Versus, RefusesBadOptionsBeforeAnyLoad) {
  const RealMemcached server;
  for (const auto& [option, value, words] : {std::tuple{"--budget", "5", "with its unit"},
                                             {"--tolerance", "much", "--tolerance"},
                                             {"--each", "sweep", "--each"},
                                             {"--b", "load.clints=3", "clients"}}) {
    const Finished run =
        run_program("versus", kVersusSpec, {"--server", server.address(), option, value});
    EXPECT_EQ(run.exit_code, 2);
    EXPECT_THAT(run.err, HasSubstr(words));
  }
  EXPECT_EQ(server.stat("cmd_get"), 0);
}

}  // namespace
}  // namespace loadline::testing
