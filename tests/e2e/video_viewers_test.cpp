// Viewers against real nginx, whose own log is the witness.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <csignal>
#include <set>
#include <thread>

#include "tests/support/program.hpp"
#include "tests/support/real_nginx.hpp"

namespace loadline::testing {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;

/// Titles of 60 s in chunks of 10 s and 100,000 bytes, played twenty times as fast.
constexpr const char* kViewersSpec = R"(
plugin: video
load: {rate: 10, warmup: 0s, duration: 3s, timeout: 200s, seed: 1, spin: false}
qos: [{percentile: 95, under: 10s}]
workload:
  time_scale: 20
  steady_start: false
  titles: {count: 5, duration: 60s}
  qualities: [{name: sd, bit_rate: 80kbps}]
  watched: 100%
  files: {content: sparse}
)";

/// Prepares the server's files, and gives the options for a run against it.
std::vector<std::string> served_by(const RealNginx& server, const std::string& scheme,
                                   std::vector<std::string> settings,
                                   const std::string& spec = kViewersSpec) {
  settings.push_back("workload.files.dir=" + server.files().path());
  settings.push_back("workload.tls={ca_file: " + server.certificate().file + "}");
  const std::vector<std::string> options = with(server.url(scheme), settings);
  const Finished prepared = run_program("prepare", spec, options);
  EXPECT_EQ(prepared.exit_code, 0) << prepared.err;
  return options;
}

std::map<std::string, std::vector<Json>> by_viewing(const RealNginx& server) {
  std::map<std::string, std::vector<Json>> viewings;
  for (const Json& request : server.requests()) viewings[request["viewing"]].push_back(request);
  return viewings;
}

double start_of(const Json& request) {
  return request["end"].get<double>() - request["took"].get<double>();
}

double median_of(std::vector<double> values) {
  std::ranges::sort(values);
  return values.at(values.size() / 2);
}

class VideoOver : public ::testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(, VideoOver, ::testing::Values("http", "https"),
                         [](const auto& each) { return each.param; });

TEST_P(VideoOver, NginxConfirmsRangesPacingAndOneConnectionAViewing) {
  const RealNginx server;
  const Finished run = run_program("run", kViewersSpec, served_by(server, GetParam(), {}));
  ASSERT_EQ(run.exit_code, 0) << run.out << run.err;
  std::set<int> connections;
  std::array<std::vector<double>, 6> gaps;
  const auto viewings = by_viewing(server);
  for (const auto& [id, requests] : viewings) {
    connections.insert(requests[0]["connection"].get<int>());
    for (std::size_t chunk = 0; chunk < requests.size(); ++chunk) {
      const Json& request = requests[chunk];
      EXPECT_EQ(request["range"],
                fmt::format("bytes={}-{}", chunk * 100'000, chunk * 100'000 + 99'999));
      EXPECT_EQ(request["status"], "206");
      EXPECT_EQ(request["connection"], requests[0]["connection"]);
      EXPECT_EQ(request["path"], requests[0]["path"]);
      if (chunk > 0) gaps.at(chunk).push_back(start_of(request) - start_of(requests[chunk - 1]));
    }
  }
  EXPECT_EQ(connections.size(), viewings.size());
  for (const int burst : {1, 2}) EXPECT_LT(median_of(gaps.at(burst)), 0.25);
  for (const int paced : {3, 4, 5}) EXPECT_NEAR(median_of(gaps.at(paced)), 0.5, 0.05);
  EXPECT_NEAR(static_cast<double>(server.requests().size()), run.at("/total/ok"), 10);
  EXPECT_EQ(run.at("/counters/bytes_received"), 100'000 * run.at("/total/ok"));
  EXPECT_EQ(run.at("/counters/connections"), run.at("/counters/viewings_started"));
  EXPECT_EQ(run.at("/metrics/bit_rate.sd/mean"), 80'000);
  EXPECT_EQ(run.at("/connections/lost"), 0);
}

TEST_P(VideoOver, ALinkHasItsRateAndDelayAndTheServerFeelsItOnAQuietCore) {
  const RealNginx server;
  const Finished run = run_until_valid(
      kViewersSpec,
      served_by(
          server, GetParam(),
          {"load={clients: 3, warmup: 0s, duration: 1s, timeout: 30s}", "workload.time_scale=1",
           "workload.qualities[0].bit_rate=1600kbps", "workload.burst=1",
           "workload.links=[{bandwidth: 8Mbps, delay: 100ms, source: 127.0.0.9}]"}));
  ASSERT_EQ(run.at("/total/ok"), 3) << run.out << run.err;
  const double round_trips = GetParam() == "https" ? 3 : 2;
  const double transfer = run.at("/total/net_latency_us/p50") / 1e6 - 0.2 * round_trips;
  EXPECT_NEAR(8 * 2e6 / transfer, 8e6, 0.05 * 8e6);
  EXPECT_NEAR(run.at("/metrics/startup_delay.8Mbps/mean"), run.at("/total/latency_us/mean"),
              100'000);
  for (const Json& request : server.requests()) {
    EXPECT_GT(request["took"], 1.0) << "all but the sockets' buffers must wait for the link";
    EXPECT_EQ(request["from"], "127.0.0.9");
  }
}

TEST_P(VideoOver, AConnectionThatTheServerClosedWhileIdleIsOpenedAgain) {
  const RealNginx server("keepalive_timeout 100ms;");
  const Finished run = run_program("run", kViewersSpec, served_by(server, GetParam(), {}));
  EXPECT_EQ(run.exit_code, 0) << run.out;
  EXPECT_EQ(run.at("/total/ok"), run.at("/total/scheduled"));
  EXPECT_GT(run.at("/counters/reconnects"), 20);
  EXPECT_LE(run.at("/connections/lost"), 2);
}

TEST_P(VideoOver, AWrongAnswerIsANamedErrorThatMissesEveryRule) {
  const std::map<std::string, std::string> causes{{"max_ranges 0;", "ignored Range"},
                                                  {"return 404;", "HTTP 404"},
                                                  {"return 416;", "HTTP 416"},
                                                  {"return 302 /elsewhere;", "a redirect"},
                                                  {"return 444;", "closed by the server"}};
  for (const auto& [setting, cause] : causes) {
    const RealNginx server(setting);
    const Finished run = run_program(
        "run", kViewersSpec,
        served_by(
            server, GetParam(),
            {"load.duration=500ms", "load.rate=50",
             "qos=[{metric: startup_delay, percentile: 50, under: 100s}, {metric: stall_ratio, "
             "mean_under: 50%}, {metric: bit_rate, mean_over: 1kbps}, {metric: failure_ratio, "
             "mean_under: 50%}]"}));
    EXPECT_EQ(run.exit_code, 1) << setting;
    EXPECT_EQ(run.at("/total/ok"), 0) << setting;
    EXPECT_THAT(run.total()["error_causes"].dump(), HasSubstr(cause));
    EXPECT_EQ(run.at("/counters/failed_viewings.sd"), run.at("/total/errors"));
    for (const Json& rule : run.trial()["qos"]) EXPECT_EQ(rule["met"], false) << rule;
  }
}

TEST_P(VideoOver, AdaptiveViewersUseEveryKindOfRequest) {
  const RealNginx server;
  const Finished run = run_program(
      "run", kViewersSpec,
      served_by(server, GetParam(),
                {"load.rate=4", "load.duration=6s", "workload.time_scale=10",
                 "workload.titles.duration=30s", "workload.player=adaptive", "workload.chunk=2s",
                 "workload.links=[{bandwidth: 1Mbps, delay: 10ms}, {name: open}]",
                 "workload.qualities=[{name: low, bit_rate: 100kbps}, {name: mid, "
                 "bit_rate: 400kbps}, {name: top, bit_rate: 2Mbps}]",
                 "workload.adaptive={buffer: 20s, seek_every: 25s, seek_distance: 10s, "
                 "pause_every: 20s, pause_length: 2s}"}));
  ASSERT_EQ(run.exit_code, 0) << run.out << run.err;
  EXPECT_EQ(run.at("/total/ok"), run.at("/total/scheduled")) << run.out;
  for (const std::string counter : {"seeks", "pauses", "quality_switches", "viewings_completed"}) {
    EXPECT_GT(run.at("/counters/" + counter), 0) << counter;
  }
  EXPECT_LT(run.at("/metrics/bit_rate.1Mbps/max"), 400'001);
  EXPECT_GT(run.at("/metrics/bit_rate.open/max"), 1e6);
  EXPECT_GT(run.at("/operations/streamed_chunk/ok"),
            2 * (run.at("/counters/requests") - run.at("/operations/chunk/ok")));
  std::set<std::string> seen;
  for (const auto& [id, requests] : by_viewing(server)) {
    std::set<int> video_connections;
    for (const Json& request : requests) {
      const bool is_audio = request["path"].get<std::string>().starts_with("/full-audio-");
      const bool is_open = request["range"].get<std::string>().ends_with('-');
      seen.insert(fmt::format("{} {}", is_open ? "open" : "closed", is_audio ? "audio" : "video"));
      if (!is_audio && !is_open) video_connections.insert(request["connection"].get<int>());
    }
    if (video_connections.size() == 3) seen.insert("three connections");
  }
  EXPECT_THAT(seen, ::testing::UnorderedElementsAre("open audio", "open video", "closed audio",
                                                    "closed video", "three connections"));
}

TEST(Video, AWaitForAFreeViewerIsNoSendLagOnAnyOfItsConnectionsOnAQuietCore) {
  const RealNginx server;
  const Finished run = run_program(
      "run", kViewersSpec,
      served_by(server, "http",
                {"workload.player=adaptive", "workload.adaptive={separate_audio: 100%, start: 0%}",
                 "load.clients=1", "load.rate=4", "load.arrivals=uniform", "load.duration=500ms"}));
  EXPECT_GT(run.at("/total/latency_us/max"), 2e6);
  EXPECT_LT(run.at("/generator/send_lag_us/max"), 1e6);
  EXPECT_EQ(run.at("/waited_for_client"), 1);
  EXPECT_THAT(run.out, HasSubstr("50% of the arrivals waited for a free client"));
}

TEST(Video, AnUntrustedCertificateIsAnError) {
  const RealNginx server;
  const Finished run =
      run_program("run", kViewersSpec, with(server.url("https"), {"load.duration=1s"}));
  EXPECT_EQ(run.exit_code, 3);
  EXPECT_THAT(run.total()["error_causes"].dump(),
              HasSubstr("not trusted: self-signed certificate"));
}

TEST(Video, FilesOfAnotherCatalogAreAnError) {
  const RealNginx server;
  std::vector<std::string> options = served_by(server, "http", {"load.duration=1s"});
  options.insert(options.end(), {"--set", "workload.titles.duration=50s"});
  EXPECT_THAT(run_program("run", kViewersSpec, options).total()["error_causes"].dump(),
              HasSubstr("another size"));
}

TEST(Video, ATrialOpensInItsSteadyState) {
  const RealNginx server;
  const std::vector<std::string> options =
      served_by(server, "http",
                {"workload.steady_start=true", "workload.titles.duration={empirical: [30s, 400s]}",
                 "workload.titles.count=40", "workload.watched={uniform: {max: 100%}}",
                 "workload.qualities[0].bit_rate=10kbps", "load.rate=100", "load.duration=4s"});
  const Finished run = run_program("run", kViewersSpec, options);
  std::vector<std::string> words{"sample", server.files().write("spec.yaml", kViewersSpec),
                                 "--json", "--set", "servers=localhost:1"};
  words.insert(words.end(), options.begin() + 2, options.end());
  const double expected =
      100 * Json::parse(run_program("video", "", words).out)["mean_chunks"].get<double>();
  // Viewings last up to 20 s, so a cold start would reach a third of this.
  for (const Json& second : run.trial()["timeline"])
    EXPECT_NEAR(second["scheduled"], expected, 0.17 * expected);
  EXPECT_NEAR(run.at("/counters/viewings_started"), 400, 80);
}

TEST(Video, AFixedPopulationTakesItsBitRate) {
  const RealNginx server;
  const Finished run = run_program("run", kViewersSpec,
                                   served_by(server, "http",
                                             {"workload.steady_start=true", "load.rate=null",
                                              "load.clients=300", "workload.files.layout=chunk"}));
  // Its verdict needs a quiet core, but its counts do not.
  ASSERT_EQ(run.at("/total/ok"), run.at("/total/scheduled")) << run.out;
  EXPECT_NEAR(8 * run.at("/counters/bytes_received") / 3, 300 * 20 * 80'000.0,
              0.03 * 300 * 20 * 80'000);
  EXPECT_THAT(server.requests().back()["path"], ::testing::StartsWith("/chunk-sd-0000"));
  EXPECT_EQ(server.requests().back()["range"], "");
}

TEST(Video, AStallIsBlamedOnWhoeverFrozeOnAQuietCore) {
  for (const bool server_freezes : {true, false}) {
    const RealNginx server;
    Program program("run", kViewersSpec,
                    served_by(server, "http",
                              {"load.duration=5s", "workload.titles.duration=600s",
                               "workload.burst=2", "qos=[{counter: stalls, at_most: 0}]"}));
    server.wait_for_requests(30);
    const auto send = [&](int signal) {
      server_freezes ? server.signal(signal) : program.process().signal(signal);
    };
    send(SIGSTOP);
    std::this_thread::sleep_for(std::chrono::seconds(2));
    send(SIGCONT);
    const Finished run = program.finish();
    EXPECT_EQ(run.trial()["verdict"], server_freezes ? "fail" : "invalid") << run.out;
    EXPECT_GT(run.at("/counters/stalls"), 3);
    EXPECT_GT(run.at("/metrics/stall_ratio/max"), 0.1);
    EXPECT_EQ(run.at("/counters/failed_viewings"), 0);
  }
}

TEST(Video, AChunkThatMissesItsTimeoutEndsTheViewing) {
  const RealNginx server("limit_rate 20k;");
  const Finished run = run_program(
      "run", kViewersSpec, served_by(server, "http", {"load.timeout=10s", "load.duration=1s"}));
  EXPECT_EQ(run.exit_code, 1);
  EXPECT_EQ(run.at("/total/timeouts"), run.at("/counters/viewings_started"));
  EXPECT_EQ(run.at("/counters/missed_deadlines"), run.at("/total/timeouts"));
  EXPECT_EQ(run.at("/counters/failed_viewings"), run.at("/total/timeouts"));
  EXPECT_NEAR(run.at("/total/latency_us/max"), 500'000, 1000);
}

// A viewing makes six requests, so about 35 a second are all that nginx allows.
TEST(Video, ASearchFindsTheHighestRateWithNoFailureOnAQuietCore) {
  const RealNginx server("limit_req zone=all burst=60 nodelay;",
                         "limit_req_zone $server_port zone=all:1m rate=210r/s;");
  const Finished search =
      run_program("search", kViewersSpec,
                  served_by(server, "http",
                            {"workload.steady_start=true", "load.duration=1500ms",
                             "qos=[{counter: failed_viewings, at_most: 0}]",
                             "search={from: 5, step: 20, to: 200}"}));
  EXPECT_EQ(search.report["peak"]["outcome"], "found") << search.out;
  EXPECT_THAT(search.report["peak"]["value"].get<double>(), ::testing::AnyOf(5, 25, 45))
      << search.out;
}

// nginx has room for a tenth of the viewers, and the rest fail at once, in the warm-up.
TEST(Video, ViewersLostInTheWarmUpDoNotLightenTheWindow) {
  const RealNginx server("limit_req zone=all burst=20 nodelay;",
                         "limit_req_zone $server_port zone=all:1m rate=40r/s;");
  const Finished run = run_program(
      "run", kViewersSpec,
      served_by(server, "http",
                {"workload.steady_start=true", "workload.titles.duration=3000s", "workload.burst=1",
                 "load={rate: 1, warmup: 3s, duration: 1s, timeout: 200s, seed: 1}",
                 "qos=[{counter: failed_viewings, at_most: 10}]"}));
  EXPECT_EQ(run.exit_code, 1) << run.out;
  EXPECT_GT(run.at("/counters/failed_viewings"), 50);
}

TEST(Video, ASourceAddressOfAnotherKindMakesTheTrialInvalid) {
  const RealNginx server;
  const Finished run = run_program(
      "run", kViewersSpec,
      served_by(server, "http", {"workload.links=[{source: '::1'}]", "load.duration=1s"}));
  EXPECT_EQ(run.exit_code, 3);
  EXPECT_THAT(run.trial()["reasons"], Contains(HasSubstr("cannot send from ::1")));
}

}  // namespace
}  // namespace loadline::testing
