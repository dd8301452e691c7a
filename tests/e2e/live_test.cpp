// What other programs see while a trial runs.

#include <fcntl.h>
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <sys/stat.h>

#include <csignal>
#include <sstream>

#include "core/base/text.hpp"
#include "tests/support/hosts.hpp"
#include "tests/support/mock_server.hpp"
#include "tests/support/program.hpp"
#include "tests/support/real_nginx.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

constexpr const char* kLiveSpec = R"(
plugin: memcached
load: {rate: 1000, arrivals: uniform, clients: 8, threads: 2, warmup: 100ms, duration: 2500ms, timeout: 30s, spin: false}
)";

std::vector<std::string> live_to(const RealMemcached& server, const std::string& file) {
  return {"--server", server.address(), "--live", file};
}

TEST(Live, LinesComeEachSecondAndAddUpToTheReportOverWorkersAndRanks) {
  for (const int ranks : {1, 2}) {
    const RealMemcached server;
    const Finished run = Program("run", kLiveSpec, live_to(server, "-"),
                                 ranks > 1 ? local_mpirun(ranks) : std::vector<std::string>())
                             .finish();
    std::istringstream text(run.out);
    std::vector<double> times;
    std::map<std::string, double> sums;
    for (std::string each; std::getline(text, each);) {
      const Json line = Json::parse(each);
      times.push_back(line["t_s"]);
      for (const char* count : {"scheduled", "ok", "errors", "timeouts", "unsent"})
        sums[count] += line[count].get<double>();
      EXPECT_LE(line["latency_us"]["p50"], line["latency_us"]["p99"]);
    }
    EXPECT_THAT(times, ::testing::ElementsAre(1, 2, 2.5)) << run.err;
    EXPECT_EQ(sums["ok"], 2500);
    for (const auto& [count, sum] : sums) EXPECT_EQ(sum, run.at("/total/" + count));
  }
}

TEST(Live, LinesCanBeReadWhileItRuns) {
  const RealMemcached server;
  const Scratch folder;
  std::vector<std::string> options = live_to(server, folder.write("live", ""));
  options.insert(options.end(), {"--duration", "1h"});
  Program program("run", kLiveSpec, options);
  wait_until([&] { return folder.read("live").ends_with('\n'); });
  program.process().signal(SIGINT);
  EXPECT_EQ(program.finish().exit_code, 130);
}

TEST(Live, AReaderThatIsAbsentStuckOrGoneHoldsNothingUp) {
  const RealMemcached server;
  const Scratch folder;
  std::deque<Program> runs;
  std::deque<Descriptor> readers;
  for (const std::string name : {"absent", "stuck", "gone"}) {
    const std::string pipe = folder.path(name);
    ASSERT_EQ(mkfifo(pipe.c_str(), 0600), 0);
    if (name != "absent") readers.emplace_back(open(pipe.c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC));
    while (name == "stuck" && write(readers.back().get(), "\n", 1) > 0) {
    }
    runs.emplace_back("run", kLiveSpec, live_to(server, pipe));
  }
  wait_until([&, byte = '\0']() mutable { return read(readers.back().get(), &byte, 1) > 0; });
  readers.pop_back();
  for (Program& program : runs) {
    const Finished run = program.finish();
    EXPECT_EQ(run.at("/total/ok"), 2500);
    if (&program != &runs.back()) {
      EXPECT_THAT(run.err, HasSubstr("3 of the lines for --live could not be written"));
    }
  }
}

TEST(Live, ABusyPortOrABadFileIsRefusedBeforeAnyLoad) {
  const RealMemcached server;
  const Listener taken;
  for (const auto& [option, value, fix] : std::vector<std::array<std::string, 3>>{
           {"--metrics", std::to_string(taken.port), "Address already in use. Name a free port"},
           {"--metrics", "70000", "write a port from 1 to 65535"},
           {"--live", "/no/such/folder/live", "a folder that you can write to"}}) {
    const Finished run =
        run_program("run", kLiveSpec, {"--server", server.address(), option, value});
    EXPECT_EQ(run.exit_code, 2);
    EXPECT_THAT(run.err, HasSubstr(fix));
  }
  EXPECT_EQ(server.stat("cmd_get"), 0);
}

std::string fetched(const std::string& url, const std::string& query = "") {
  Child curl({"curl", "-sG", "--noproxy", "*", "--data-urlencode", "query=" + query, url});
  return curl.wait() == 0 ? curl.out() : "";
}

TEST(Metrics, AreScrapedByPrometheusAndAnswerTheDashboardsQueries) {
  const RealNginx site("return 200 ok;");
  const Scratch folder;
  const std::string own = fmt::format("127.0.0.1:{}", unused_port());
  const std::string prometheus = fmt::format("127.0.0.1:{}", unused_port());
  Program program("run", R"(
plugin: web
load: {rate: 200, warmup: 0s, duration: 1h, timeout: 30s, spin: false}
workload: {operations: {'a"}\b': {steps: [{get: /}]}}}
)",
                  {"--server", site.url(), "--metrics", own.substr(own.find(':') + 1)});
  const Child server(
      {"prometheus", "--web.listen-address=" + prometheus,
       "--storage.tsdb.path=" + folder.path("data"),
       "--config.file=" +
           folder.write("config", fmt::format("scrape_configs: [{{job_name: a, scrape_interval: "
                                              "300ms, static_configs: [{{targets: ['{}']}}]}}]",
                                              own))});
  const auto ask = [&](const std::string& query) {
    const Json answer =
        Json::parse(fetched("http://" + prometheus + "/api/v1/query", query), nullptr, false);
    return answer.is_object() ? answer.value("/data/result"_json_pointer, Json::array())
                              : Json::array();
  };
  wait_until([&] { return !ask("increase(loadline_requests_total[1m]) > 0").empty(); });
  const Json successes = ask("loadline_requests_total{outcome=\"ok\"}").at(0);
  EXPECT_EQ(successes["metric"]["operation"], R"(a"}\b)");
  const Json dashboard = Json::parse(read_file(SOURCE_DIR "/packaging/grafana-dashboard.json"));
  for (const Json& panel : dashboard.at("panels")) {
    for (const Json& target : panel.at("targets"))
      EXPECT_FALSE(
          ask(replaced(target["expr"].get<std::string>(), "$__rate_interval", "1m")).empty())
          << target;
  }
  const std::string text = fetched("http://" + own + "/metrics");
  EXPECT_THAT(text, AllOf(HasSubstr("outcome=\"unsent\"} 0"), HasSubstr("le=\"+Inf\"")));
  Child check({"sh", "-c", "promtool check metrics <\"$0\"", folder.write("metrics", text)});
  EXPECT_EQ(check.wait(), 0) << check.err();
  program.process().signal(SIGINT);
  EXPECT_GE(program.finish().at("/total/ok"), std::stod(successes["value"][1].get<std::string>()));
}

}  // namespace
}  // namespace loadline::testing
