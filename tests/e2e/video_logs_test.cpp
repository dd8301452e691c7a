// Session logs in and out, and replies that only a mock gives.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/support/mock_http.hpp"
#include "tests/support/program.hpp"
#include "tests/support/real_nginx.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

constexpr const char* kReplaySpec = R"(
plugin: video
servers: ["127.0.0.1:1"]
load: {rate: 2, arrivals: uniform, warmup: 0s, duration: 490ms, cooldown: 1s, timeout: 10s}
workload: {steady_start: false}
)";

/// `loadline video COMMAND SPEC`
Finished video_command(const std::string& command, const std::string& spec,
                       std::vector<std::string> words) {
  const Scratch folder;
  words.insert(
      words.begin(),
      {command, spec.find(':') == std::string::npos ? spec : folder.write("spec.yaml", spec)});
  return run_program("video", "", words);
}

std::string exported(const std::string& log, const std::string& format, int viewings = 1) {
  const Scratch folder;
  const Finished run =
      video_command("export", kReplaySpec,
                    {"--format", format, "--viewings", std::to_string(viewings), "--set",
                     "workload.session_logs=" + folder.write("a.log", log)});
  return run.out + (run.exit_code == 0 ? "" : run.err);
}

TEST(SessionLogs, BothSpellingsMeanTheSame) {
  const std::string cloudsuite =
      "/a.mp4 timeout=10 headers='Range: bytes=0-9'\n"
      "/a.mp4 pace_time=2.5 timeout=10 headers='Range: bytes=10-19'\n"
      "/b/c timeout=3 size=7\n\n";
  const std::string thesis =
      "/a.mp4 timeout=10 range=0-9\n"
      "/a.mp4 timeout=10 range=10-19\n"
      "/b/c pacing=2.5 timeout=3 size=7\n\n";
  EXPECT_EQ(exported(cloudsuite, "thesis"), thesis);
  EXPECT_EQ(exported(thesis, "cloudsuite"), cloudsuite);
  EXPECT_EQ(exported("\xEF\xBB\xBF# note\r\n\r\n\r\na.mp4\trange=0-9  # no slash\r\n# within\r\n"
                     "a.mp4 \\\r\n headers=\"range: bytes=\\\r\n10-19\\r\\n\"\r\nb/c size=7 "
                     "timeout=3 pacing=2.5",
                     "thesis"),
            thesis);
  EXPECT_EQ(exported("```text\n" + thesis + "```\n", "thesis"), thesis);
}

TEST(SessionLogs, TakeTimesAndSizesWithUnits) {
  EXPECT_EQ(
      exported("/a timeout='5 s' size=100kB\n/b pacing=500µs timeout=1min size=1e6\n", "thesis"),
      exported("/a timeout=5 size=100000\n/b pacing=0.0005 timeout=60 size=1000000\n", "thesis"));
}

TEST(SessionLogs, ExportShowsItsOptionsWithNoSpec) {
  const Finished help = run_program("video", "export", {"--help"});
  EXPECT_EQ(help.exit_code, 0);
  EXPECT_THAT(help.out, HasSubstr("--viewings"));
}

TEST(SessionLogs, ABadLineGivesItsNumber) {
  const std::map<std::string, std::string> faults{{"/a pace=1", "unknown keyword \"pace\""},
                                                  {"/a timeout=soon", "is no time"},
                                                  {"/a think=-1", "is no time"},
                                                  {"/a size=0.5", "no number of bytes"},
                                                  {"/a range=9-1", "ends before it starts"},
                                                  {"/a range=0-1,5-6", "no number of bytes"},
                                                  {"/a range=0-9 size=3", "has 10 bytes"},
                                                  {"/a headers='Range: bytes=0-1", "never closed"},
                                                  {"/a headers=Range: bytes=0-1", "one range"},
                                                  {"/a cookie='a\\r\\nX: y'", "no header"},
                                                  {"/a method='GET /x'", "no method"},
                                                  {"http://host/a", "path alone"},
                                                  {"timeout=10", "path alone"},
                                                  {"session ssl=maybe", "ssl=on"}};
  for (const auto& [line, message] : faults) {
    EXPECT_THAT(exported("/fine\n\n" + line + "\n", "thesis"),
                AllOf(HasSubstr("a.log:3: "), HasSubstr(message)));
  }
  EXPECT_THAT(exported("# nothing\n", "thesis"), HasSubstr("holds no request"));
}

TEST(SessionLogs, AreMixedByWeightAndEachIsTakenInOrder) {
  const Scratch folder;
  const std::string logs =
      fmt::format("workload.session_logs=[{{file: {}, weight: 3}}, {{file: {}}}]",
                  folder.write("a.log", "/a1\n\n/a2\n"), folder.write("b.log", "/b\n"));
  std::istringstream lines(
      video_command("export", kReplaySpec, {"--viewings", "4000", "--set", logs}).out);
  int from_first = 0;
  for (std::string path, rest; lines >> path >> rest;) {
    if (path != "/b") EXPECT_EQ(path, from_first++ % 2 == 0 ? "/a1" : "/a2");
  }
  EXPECT_NEAR(from_first, 3000, 110);
}

TEST(SessionLogs, AModelSurvivesExportAndReplay) {
  for (const std::string workload : {"video-cloudsuite", "video-netflix"}) {
    const std::string log = video_command("export", workload, {"--viewings", "20"}).out;
    ASSERT_THAT(log, HasSubstr("pace_time="));
    EXPECT_TRUE(exported(log, "cloudsuite", 20) == log) << workload;
  }
}

TEST(SessionLogs, ReachNginxWithTheirTimingAndHeaders) {
  for (const std::string pacing : {"from_start", "after_reply"}) {
    const RealNginx server;
    const std::string log = server.files().write(
        "cl-240p-1.log",
        "/t%201.mp4?x=1 range=0-99999 pace_time=0.6 think=0.1\n/t%201.mp4 range=100000- think=0.3 "
        "cookie='a=b'\n"
        "  /small method=HEAD size=99\n/t%201.mp4 range=-10 http=1.0\n/t%201.mp4 range=0-100009\n");
    const auto options =
        with(server.url(),
             {"workload.files.dir=" + server.files().path(), "load.rate=0.5",
              "load.duration=2900ms", "load.cooldown=0s", "workload.links=[{bandwidth: 3200kbps}]",
              fmt::format("workload.session_logs=[{{file: {}, pacing: {}, source: 127.0.0.7}}]",
                          log, pacing)});
    ASSERT_EQ(run_program("prepare", kReplaySpec, options).exit_code, 0);
    const Finished run = run_program("run", kReplaySpec, options);
    ASSERT_EQ(run.at("/total/ok"), 5) << run.out;
    EXPECT_EQ(run.at("/counters/bytes_received"), 100'000 + 10 + 10 + 100'010);
    EXPECT_EQ(run.at("/metrics/startup_delay.240p/samples"), 1);
    const std::vector<Json> requests = server.requests();
    const auto start = [&](std::size_t index) {
      return requests[index]["end"].get<double>() - requests[index]["took"].get<double>();
    };
    EXPECT_NEAR(start(1) - start(0), pacing == "from_start" ? 0.6 : 0.85, 0.12);
    EXPECT_NEAR(start(3) - start(2), 0.3, 0.12);
    EXPECT_EQ(requests[1]["cookie"], "a=b");
    EXPECT_EQ(requests[2]["method"], "HEAD");
    EXPECT_EQ(requests[3]["protocol"], "HTTP/1.0");
    EXPECT_EQ(requests[4]["from"], "127.0.0.7");
  }
}

TEST(SessionLogs, PlaylistsAreNoChunksAndStartNoPlaying) {
  const RealNginx server;
  server.add_file("a.m3u8", 100);
  server.add_file("0.ts", 50'000);
  const Finished run = run_program(
      "run", kReplaySpec,
      with(server.url(), {"workload.links=[{bandwidth: 2Mbps}]",
                          "workload.session_logs=" +
                              server.files().write("a.log", "/a.m3u8\n/a.m3u8\n/0.ts\n")}));
  EXPECT_EQ(run.at("/operations/other/ok"), 2) << run.out << run.err;
  EXPECT_EQ(run.at("/operations/chunk/ok"), 1);
  EXPECT_GE(run.at("/metrics/startup_delay/mean"), 190e3);  // the link needs 0.2 s for the segment
}

TEST(SessionLogs, NameOnlyAmongTheSpecsServers) {
  const RealNginx first;
  const RealNginx second;
  second.add_file("a", 10);
  const std::string port = second.url().substr(second.url().rfind(':') + 1);
  const Finished run = run_program(
      "run", kReplaySpec,
      with("",
           {fmt::format("servers=['{}', '{}']", first.url(), second.url()), "load.rate=20",
            "workload.session_logs=" +
                first.files().write("a.log", "session server=127.0.0.1 port=" + port + "\n/a\n")}));
  EXPECT_EQ(run.at("/total/ok"), 10);
  EXPECT_TRUE(first.requests().empty());
  EXPECT_THAT(run.err, HasSubstr("only to the spec's"));
}

TEST(SessionLogs, ALinkTooSlowForAChunkIsRefused) {
  const Scratch folder;
  const std::string log = folder.write("a.log", "/a range=0-9\n/a range=10-2000000 timeout=10\n");
  const Finished check = run_program(
      "check", kReplaySpec,
      with("", {"workload.session_logs=" + log, "workload.links=[{bandwidth: 1Mbps}]"}));
  EXPECT_EQ(check.exit_code, 2);
  EXPECT_THAT(check.err, AllOf(HasSubstr("needs 16 s"), HasSubstr("a.log:2")));
  const Finished model = run_program("check", "video-youtube", with("", {"workload.chunk=40s"}));
  EXPECT_THAT(model.err, AllOf(HasSubstr("links[2]"), HasSubstr("needs 17 s for a chunk of sd")));
}

/// One viewing of two ten-byte ranges.
Finished against_mock(const std::function<bool(const HttpRequest&, Peer&)>& answer) {
  const MockServer server(answer_http(answer));
  const Scratch folder;
  const std::string log = folder.write("a.log", "/a range=0-9\n/a range=0-9\n");
  return run_program("run", kReplaySpec,
                     with(server.address(), {"workload.session_logs=" + log, "load.cooldown=0s"}));
}

constexpr const char* kTenBytes = "HTTP/1.1 206 OK\r\nContent-Range: bytes 0-9/100\r\n";

TEST(VideoReplies, MayBeFramedInAnyWayThatHttpAllows) {
  const std::string head = kTenBytes;
  for (const std::string& reply :
       {head + "Transfer-Encoding: chunked\r\n\r\n4\r\n0123\r\n6\r\n456789\r\n0\r\n\r\n",
        "HTTP/1.1 103 Early Hints\r\n\r\n" + head +
            "content-length: 10\r\nX: " + std::string(3000, 'x') + "\r\n\r\n0123456789",
        head + "Connection: close\r\n\r\n0123456789"}) {
    const Finished run = against_mock([&](const HttpRequest& /*request*/, Peer& peer) {
      for (const char byte : reply) peer.write({byte});
      return reply.find("close") == std::string::npos;
    });
    EXPECT_EQ(run.at("/counters/bytes_received"), 20) << reply << run.out;
  }
}

TEST(VideoReplies, ThatAreShortOrWrongAreNamedErrors) {
  const std::string head = kTenBytes;
  const std::map<std::string, std::string> causes{
      {head + "Content-Length: 10\r\n\r\n01234", "short body"},
      {head + "Transfer-Encoding: chunked\r\n\r\n2\r\n01\r\n0\r\n\r\n", "short body"},
      {head + "\r\n01234", "short body"},
      {head + "Content-Length: 10\r\n\r\n0123456789abc", "long body"},
      {head + "Content-Length: 5\r\n\r\n01234", "Content-Length differs"},
      {http_reply(206, "0123456789"), "no valid Content-Range"},
      {http_reply(206, "0123456789", "Content-Range: bytes 1-10/100\r\n"), "not the range"},
      {"SSH-2.0-OpenSSH\r\n\r\n", "not HTTP"}};
  for (const auto& [reply, cause] : causes) {
    if (is_on_curl() && cause == "long body") continue;  // libcurl drops the excess unseen
    const Finished run = against_mock([&](const HttpRequest& /*request*/, Peer& peer) {
      peer.write(reply);
      return false;
    });
    EXPECT_EQ(run.at("/total/ok"), 0) << reply;
    EXPECT_THAT(run.total()["error_causes"].dump(), HasSubstr(cause)) << reply;
  }
}

TEST(VideoReplies, ThatEndAtAResetAreNotWhole) {
  const Scratch folder;
  for (const bool resets : {false, true}) {
    const MockServer server(answer_http([&](const HttpRequest&, Peer& peer) {
      peer.write("HTTP/1.1 200 OK\r\n\r\nof unknown size");
      if (resets) peer.reset();
      return false;
    }));
    const Finished run = run_program(
        "run", kReplaySpec,
        with(server.address(), {"workload.session_logs=" + folder.write("a.log", "/a\n")}));
    EXPECT_EQ(run.at(resets ? "/total/errors" : "/total/ok"), 1) << run.out;
  }
}

TEST(VideoReplies, MayHoldOnlyTheStartOfARangeAndTheRestIsAskedFor) {
  const MockSite site([](const HttpRequest& request) {
    const std::string range = request.header("range").substr(6);
    const int first = range.starts_with('-') ? 100 + std::stoi(range) : std::stoi(range);
    const int last = range.starts_with('-') || range.ends_with('-')
                         ? 99
                         : std::stoi(range.substr(range.find('-') + 1));
    const int size = std::min(4, last + 1 - first);
    return http_reply(206, std::string(static_cast<std::size_t>(size), 'x'),
                      fmt::format("Content-Range: bytes {}-{}/100\r\n", first, first + size - 1));
  });
  const Scratch folder;
  const std::string log = folder.write("a.log", "/a range=0-9\n/a range=93-\n/a range=-6\n");
  const Finished run = run_program(
      "run", kReplaySpec, with(site.url(), {"workload.session_logs=" + log, "load.cooldown=0s"}));
  EXPECT_EQ(run.at("/total/ok"), 3) << run.out << run.err;
  EXPECT_EQ(run.at("/counters/bytes_received"), 10 + 7 + 6);
  std::string asked;
  for (const HttpRequest& request : site.requests())
    asked += request.header("range").substr(6) + " ";
  EXPECT_EQ(asked, "0-9 4-9 8-9 93- 97- -6 98- ");
}

TEST(VideoReplies, EndALoggedRangeAtTheEndOfItsFile) {
  const RealNginx server;
  server.add_file("a", 15);
  const std::string log =
      server.files().write("a.log", "/a range=10-19\n/a range=-100\n/a range=10- size=9\n");
  const Finished run = run_program(
      "run", kReplaySpec, with(server.url(), {"workload.session_logs=" + log, "load.cooldown=0s"}));
  EXPECT_EQ(run.at("/total/ok"), 2) << run.out << run.err;
  EXPECT_EQ(run.at("/counters/bytes_received"), 5 + 15);
  EXPECT_THAT(run.total()["error_causes"].dump(), HasSubstr("another size"));
}

TEST(VideoRequests, HaveOneCookieHeaderAndOneFraming) {
  const RealNginx server("dav_methods PUT; location /length { return 200 $content_length; }");
  const std::string log =
      server.files().write("a.log",
                           "/up method=PUT contents=abc cookie='a=1' headers='Transfer-Encoding: "
                           "chunked\\ncookie: b=2\\nConnection: close'\n"
                           "/length method=POST size=1\n");
  const Finished run = run_program(
      "run", kReplaySpec, with(server.url(), {"workload.session_logs=" + log, "load.cooldown=0s"}));
  ASSERT_EQ(run.at("/total/ok"), 2) << run.out << run.err;
  EXPECT_EQ(server.files().read("up"), "abc");
  EXPECT_EQ(server.requests().at(0)["cookie"], "a=1; b=2");
}

TEST(VideoReplies, ToOtherMethodsNeedNoRangeAndAPostIsNeverRepeated) {
  std::vector<HttpRequest> seen;
  const Scratch folder;
  const std::string log = folder.write("a.log",
                                       "/a method=HEAD headers='Range: bytes=0-9'\n/b method=POST "
                                       "contents='x=1' headers='X-Empty:'\n");
  {
    const MockServer server(answer_http([&](const HttpRequest& request, Peer& peer) {
      seen.push_back(request);
      if (request.method == "HEAD") peer.write("HTTP/1.1 200 OK\r\nContent-Length: 100\r\n\r\n");
      return request.method == "HEAD";
    }));
    const Finished run =
        run_program("run", kReplaySpec,
                    with(server.address(), {"workload.session_logs=" + log, "load.cooldown=0s"}));
    EXPECT_EQ(run.at("/total/ok"), 1) << run.out << run.err;
    EXPECT_EQ(run.at("/total/errors"), 1);
  }
  ASSERT_EQ(seen.size(), 2);
  EXPECT_EQ(seen[1].body, "x=1");
  EXPECT_TRUE(seen[1].headers.contains("x-empty"));
  EXPECT_FALSE(seen[1].headers.contains("content-type"));
}

TEST(VideoReplies, ACloseThatCrossesARequestIsTriedAgainOnce) {
  const Finished run = against_mock([&](const HttpRequest& request, Peer& peer) {
    if (request.number == 0)
      peer.write(std::string(kTenBytes) + "Content-Length: 10\r\n\r\n0123456789");
    return request.number == 0;
  });
  EXPECT_EQ(run.at("/total/ok"), 2);
  EXPECT_EQ(run.at("/counters/requests"), 3);
  EXPECT_EQ(run.at("/counters/reconnects"), 1);
}

// Each bound is three standard errors of a mean of five samples, plus the thesis's own distance
// from what Zipf's law gives.
TEST(YouTubeModel, ReproducesTable33OfTheThesis) {
  std::map<std::string, double> mean;
  for (const std::string seed : {"1", "2", "3", "4", "5"}) {
    const Json sample =
        Json::parse(video_command("sample", "video-youtube",
                                  {"--json", "--seed", seed, "--set", "preset=published", "--set",
                                   "workload.titles.seed=" + seed})
                        .out);
    for (const auto& [name, value] : sample.items()) mean[name] += value.get<double>() / 5;
  }
  EXPECT_NEAR(mean["titles"], 3366, 57);
  EXPECT_NEAR(mean["titles_seen_once_share"], 0.675, 0.01);
  EXPECT_NEAR(mean["mean_video_s"], 146.3, 5.5);
  EXPECT_NEAR(mean["mean_file_bytes"] / (1 << 20), 12.9, 0.3);
}

}  // namespace
}  // namespace loadline::testing
