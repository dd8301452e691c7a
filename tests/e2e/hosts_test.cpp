// Ranks on three hosts, which are network namespaces.

#include "tests/support/hosts.hpp"

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <csignal>
#include <set>
#include <sstream>

#include "tests/support/program.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

constexpr const char* kHostsCacheSpec = R"(
plugin: memcached
services:
  cache:
    command: [memcached, -l, "${host}", -p, "${port}", -u, "${user}", -t, 1]
    listen: 10.77.0.1
load: {rate: 500, clients: 9, warmup: 0s, duration: 500ms, timeout: 2s}
qos: [{percentile: 95, under: 1s}]
search: {from: 500, step: 500, to: 2000}
workload: {keys: {count: 3000}, preload: true}
)";

constexpr const char* kHostsNginx = R"(
services:
  nginx:
    command: [nginx, -p, "${dir}", -e, stderr, -c, nginx.conf]
    listen: 10.77.0.1
    files:
      nginx.conf:
        text: |
          daemon off; master_process off; pid nginx.pid; events {}
          http {
            log_format short '$remote_addr $request_uri $body_bytes_sent';
            access_log ${own}/access.log short;
            client_body_temp_path .; fastcgi_temp_path .; proxy_temp_path .; scgi_temp_path .; uwsgi_temp_path .;
            server { listen ${host}:${port}; root ${own}/files; location /hello { return 200 hi; } }
          }
)";

class OnHosts : public ::testing::Test {
 protected:
  void SetUp() override {
    if (const std::string why = Hosts::obstacle(); !why.empty()) GTEST_SKIP() << why;
    hosts = std::make_unique<Hosts>();
  }

  [[nodiscard]] Program start(const std::string& command, const std::string& spec,
                              const std::vector<std::string>& options,
                              const std::vector<std::string>& names = {"alpha", "beta",
                                                                       "gamma"}) const {
    return {command, spec, options, hosts->mpirun(names)};
  }

  struct Logged {
    std::string from;
    std::string path;
    std::uint64_t bytes = 0;
  };
  [[nodiscard]] std::vector<Logged> nginx_log() const {
    std::vector<Logged> all;
    std::istringstream lines(hosts->alphas_own().read("access.log"));
    for (Logged line; lines >> line.from >> line.path >> line.bytes;) all.push_back(line);
    return all;
  }

  /// Strikes in a search that would take minutes, once a trial is on disk.
  Finished survive(const std::function<void()>& strike) const {
    Program job = start("search", kHostsCacheSpec,
                        with("", {"search={from: 100, step: 1, to: 500}", "ranks.timeout=2s"}));
    wait_until([&] { return std::filesystem::exists(job.folder().path("report.json")); });
    strike();
    Finished search = job.finish();
    EXPECT_NE(search.exit_code, 0);
    EXPECT_GE(search.report["trials"].size(), 1);
    for (const char* host : {"alpha", "beta", "gamma"}) {
      for (const char* name : {"memcached", "loadline", "service-guard"})
        wait_until([&] { return hosts->processes(host, name).empty(); });
    }
    return search;
  }

  void signal_rank(const std::string& host, int signal) const {
    kill(hosts->processes(host, "loadline").at(0), signal);
  }

  std::unique_ptr<Hosts> hosts;
};

TEST_F(OnHosts, ASearchsMergedCountsEqualTheServersOnAQuietCore) {
  const Finished search = start("search", kHostsCacheSpec, {}).finish();
  ASSERT_FALSE(search.report.is_null()) << search.err;
  for (const Json& trial : search.report["trials"]) {
    const Json& served = trial["servers"][0]["figures"];
    EXPECT_GT(trial["total"]["ok"], 100);
    EXPECT_EQ(served["stats_change"]["cmd_get"], trial["operations"]["get"]["ok"]);
    EXPECT_EQ(served["stats_change"]["cmd_set"], trial["operations"]["set"]["ok"]);
    EXPECT_EQ(served["stats_change"]["get_hits"], trial["counters"]["hits"]);
    EXPECT_EQ(served["stats_after"]["curr_items"], 3000);
    for (const Json& rank : trial["ranks"]) {
      EXPECT_GT(rank["ok"], 0);
      EXPECT_LT(rank["result_bytes"], 100'000);
      // The true offsets are known, and what is wrong in one is wrong in that rank's start.
      const double ahead = rank["host_name"] == "gamma" ? Hosts::kGammaAheadSeconds : 0;
      EXPECT_NEAR(rank["clock_ahead_s"], ahead, 0.0025);
      EXPECT_NEAR(rank["clock_ahead_s"], ahead, rank["start_error_us"].get<double>() / 1e6 + 1e-6);
    }
  }
  EXPECT_EQ(search.report["environment"]["ranks"][2]["host"], "gamma");
  EXPECT_THAT(hosts->processes("alpha", "memcached"), IsEmpty());
}

TEST_F(OnHosts, VideoViewersFetchWhatNginxLogs) {
  const Finished run =
      start("run", kHostsNginx + std::string(R"(
plugin: video
load: {rate: 40, warmup: 0s, duration: 1s, timeout: 200s}
workload:
  steady_start: false
  titles: {count: 5, duration: 10s}
  qualities: [{name: sd, bit_rate: 80kbps}]
  watched: 100%
  files: {content: sparse, dir: "${own}/files"}
)"),
            with("", {"vars.own=" + hosts->alphas_own().path()}), {"alpha", "gamma"})
          .finish();
  ASSERT_FALSE(run.report.is_null()) << run.err;
  std::map<std::string, double> requests;
  for (const Logged& line : nginx_log()) requests[line.from] += line.bytes == 100'000 ? 1 : 0;
  EXPECT_GT(run.at("/ranks/1/ok"), 0);
  EXPECT_EQ(requests,
            (std::map<std::string, double>{{Hosts::address("alpha"), run.at("/ranks/0/ok")},
                                           {Hosts::address("gamma"), run.at("/ranks/1/ok")}}));
}

TEST_F(OnHosts, WebUsersComeFromAFileThatOnlyRankZeroHas) {
  const Scratch& own = hosts->alphas_own();
  const Finished run =
      start("run", kHostsNginx + std::string(R"(
plugin: web
load: {clients: 4, rate: 100, warmup: 0s, duration: 1s, timeout: 20s}
workload: {operations: {greet: {steps: [{get: "/hello/{{name}}"}]}}}
)"),
            with("", {"vars.own=" + own.path(),
                      "workload.users.file=" + own.write("users.csv", "name\na\nb\nc\nd\n")}),
            {"alpha", "gamma"})
          .finish();
  ASSERT_FALSE(run.report.is_null()) << run.err;
  std::set<std::string> users;
  for (const Logged& line : nginx_log()) users.insert(line.from + line.path);
  EXPECT_THAT(users, ::testing::ElementsAre("10.77.0.1/hello/a", "10.77.0.1/hello/b",
                                            "10.77.0.3/hello/c", "10.77.0.3/hello/d"));
  EXPECT_EQ(run.at("/total/ok"), nginx_log().size());
}

TEST_F(OnHosts, AMonitorBringsTheServersHostIntoTheReport) {
  const Child server(
      hosts->on("gamma", {"memcached", "-l", Hosts::address("gamma"), "-u", "root"}));
  wait_until([&] {
    return Child(hosts->on("gamma", {"grep", "-q", ":2BCB", "/proc/net/tcp"})).wait() == 0;
  });
  for (const char* length : {"load.duration=500ms", "load.count=250"}) {
    const Finished run = start("run", kHostsCacheSpec,
                               with(Hosts::address("gamma"), {"ranks.monitor=gamma", length}))
                             .finish();
    ASSERT_FALSE(run.report.is_null()) << run.err;
    const Json& monitor = run.trial()["ranks"][2];
    EXPECT_EQ(monitor["scheduled"], 0);
    EXPECT_GT(monitor["host"]["services"]["memcached at 10.77.0.3:11211"]["memory_bytes"], 0);
    EXPECT_GT(monitor["timeline"][0]["host"]["links"]["wire"]["sent_bytes_per_s"], 10'000);
    EXPECT_THAT(run.trial()["bottleneck"]["candidates"].dump(),
                HasSubstr("the CPU of memcached at 10.77.0.3:11211 on gamma"));
  }
}

TEST_F(OnHosts, WhatAnotherHostLacksIsSaidBeforeStarting) {
  const auto refusal = [&](const std::vector<std::string>& options) {
    const Finished run = start("run", kHostsCacheSpec, options, {"alpha", "beta"}).finish();
    EXPECT_EQ(run.exit_code, 2);
    EXPECT_THAT(run.err, AllOf(HasSubstr("rank 1 (beta)"), ::testing::Not(HasSubstr("Started"))));
    return run.err;
  };
  EXPECT_THAT(refusal(with("", {"services.cache.listen=null"})),
              HasSubstr("services.cache.listen=ADDRESS"));
  EXPECT_THAT(refusal(with("localhost:1")), HasSubstr("would be another one"));
  const Scratch& own = hosts->alphas_own();
  EXPECT_THAT(
      refusal(with("", {"plugin=" + own.write("own.so", read_file(PLUGIN_DIR "/memcached.so"))})),
      HasSubstr("own.so cannot be loaded"));
  std::string trace;
  while (trace.size() < (17U << 20U)) trace += "0,key,3,10,1,get,0\n1,key,3,10,1,get,0\n";
  EXPECT_THAT(
      refusal(with(
          "", {"workload={trace: {check_lines: 2, file: " + own.write("trace", trace) + "}}"})),
      HasSubstr("too large to send"));
}

TEST_F(OnHosts, ARankThatDiesEndsTheJob) {
  EXPECT_THAT(survive([&] { signal_rank("beta", SIGKILL); }).err, HasSubstr("beta"));
}

TEST_F(OnHosts, ARankThatHangsEndsTheJob) {
  const Finished search = survive([&] { signal_rank("beta", SIGSTOP); });
  EXPECT_EQ(search.exit_code, 3);
  EXPECT_THAT(search.report["peak"]["stop_reason"], HasSubstr("rank 1 (beta) has been silent"));
}

TEST_F(OnHosts, ARankThatIsCutOffEndsTheJob) {
  const Finished search = survive([&] { hosts->cut_off("gamma"); });
  EXPECT_THAT(search.report["peak"]["stop_reason"], HasSubstr("rank 2 (gamma) has been silent"));
}

TEST_F(OnHosts, RankZeroHangingEndsTheJob) {
  EXPECT_THAT(survive([&] { signal_rank("alpha", SIGSTOP); }).err,
              HasSubstr("rank 0 has been silent"));
}

}  // namespace
}  // namespace loadline::testing
