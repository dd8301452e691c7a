// The origin, with real clients.

#include <fcntl.h>
#include <fmt/core.h>
#include <gmock/gmock.h>
#include <sys/stat.h>

#include <csignal>
#include <random>

#include "tests/support/own_server.hpp"
#include "tests/support/program.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::EndsWith;
using ::testing::HasSubstr;
using ::testing::StartsWith;

constexpr std::size_t kMib = 1U << 20U;

std::string get(const std::string& target, const std::string& range = "") {
  return "GET " + target + " HTTP/1.1\r\nHost: x\r\n" +
         (range.empty() ? "" : "Range: bytes=" + range + "\r\n") + "\r\n";
}

class Origin : public ::testing::Test {
 protected:
  Origin() {
    std::mt19937 random(1);
    std::ranges::generate(film, [&] { return static_cast<char>(random()); });
    std::filesystem::create_directory(top.path("root"));
    top.write("root/film-500k.mp4", film);
    top.write("root/note", "0123456789");
  }

  [[nodiscard]] OwnServer start(std::vector<std::string> options = {}) const {
    options.insert(options.end(), {"--root", top.path("root")});
    return {"origin", options};
  }
  void drop_from_cache() const {
    const Descriptor file(open(top.path("root/film-500k.mp4").c_str(), O_RDONLY));
    fsync(file.get());
    posix_fadvise(file.get(), 0, 0, POSIX_FADV_DONTNEED);
  }
  static std::string output_of(const std::vector<std::string>& command) {
    Child child(command);
    EXPECT_EQ(child.wait(), 0) << child.err();
    return child.out();
  }

  Scratch top;
  std::string film = std::string(10 * kMib + 17, '\0');
};

TEST_F(Origin, CurlReadsExactBytesInEveryModeFromAColdCache) {
  for (const std::string mode : {"none", "2MiB", "proportional", "square-root:3MB", "first-grow",
                                 "first-grow-sr", "automatic"}) {
    for (const std::string disk : {"--simulate-disk=false", "--simulate-disk"}) {
      drop_from_cache();
      const OwnServer origin = start({"--prefetch", mode, disk, "--time-scale", "100"});
      const auto curl = [&](const std::string& range) {
        return output_of({"curl", "-sf", "--noproxy", "*", "-H", "Range:" + range,
                          "http://" + origin.address() + "/film-500k.mp4"});
      };
      EXPECT_TRUE(curl("bytes=3000000-4000000") == film.substr(3'000'000, 1'000'001)) << mode;
      EXPECT_TRUE(curl("bytes=-200000") == film.substr(film.size() - 200'000)) << mode;
      EXPECT_TRUE(curl("bytes=9000001-") == film.substr(9'000'001)) << mode;
      EXPECT_TRUE(curl("") == film) << mode;
    }
  }
}

TEST_F(Origin, FfmpegDecodesAndSeeksAsInTheFile) {
  const std::string file = top.path("root/clip.mp4");
  output_of({"ffmpeg", "-v", "error", "-f", "lavfi", "-i", "testsrc2=d=8", "-c:v", "mpeg4", "-q:v",
             "1", file});
  const OwnServer origin = start();
  for (const char* from : {"0", "5"}) {
    const auto frames = [&](const std::string& input) {
      return output_of({"env", "no_proxy=*", "ffmpeg", "-v", "error", "-ss", from, "-i", input,
                        "-f", "md5", "-"});
    };
    EXPECT_THAT(frames("http://" + origin.address() + "/clip.mp4"),
                AllOf(StartsWith("MD5="), frames(file)));
  }
}

TEST_F(Origin, AnswersAPipelineInOrderAndRefusesWhatItShould) {
  const OwnServer origin = start();
  const std::string replies =
      origin.ask(get("/note", "2-4") + "HEAD /note HTTP/1.1\r\n\r\n" + get("/note", "10-") +
                 get("/none") + get("/n%6fte?a=b", "-2"));
  EXPECT_THAT(replies, AllOf(HasSubstr("bytes 2-4/10\r\n\r\n234HTTP/1.1 200"),
                             HasSubstr("stream\r\n\r\nHTTP/1.1 416"),
                             HasSubstr("bytes */10\r\n\r\nHTTP/1.1 404"), EndsWith("\r\n89")));
  EXPECT_THAT(origin.ask("GET /note HTTP/1.0\r\n\r\n" + get("/note")),
              AllOf(HasSubstr("Connection: close"), ::testing::Not(HasSubstr("keep-alive"))));
  for (const auto& [request, status] : std::vector<std::pair<std::string, std::string>>{
           {"POST /note HTTP/1.1\r\nContent-Length: 1\r\n\r\nx", "405"},
           {"nonsense\r\n\r\n", "400"},
           {get("/%zz"), "400"},
           {get("/a%0"), "400"},
           {"GET /note HTTP/1.1\r\nContent-Length: 5\r\n\r\nhello", "400"},
           {"GET / HTTP/1.1\r\nX: " + std::string(100'000, 'x'), "431"},
           {get("/"), "404"}})
    EXPECT_THAT(origin.ask(request), StartsWith("HTTP/1.1 " + status)) << request.substr(0, 50);
}

TEST_F(Origin, ServesNothingOutsideItsRoot) {
  const std::string secret = top.write("secret", "hidden");
  std::filesystem::create_symlink(secret, top.path("root/absolute"));
  std::filesystem::create_symlink("../secret", top.path("root/relative"));
  std::filesystem::create_symlink("..", top.path("root/up"));
  std::filesystem::create_symlink("note", top.path("root/inside"));
  mkfifo(top.path("root/pipe").c_str(), 0600);
  const OwnServer origin = start();
  for (const std::string& target : std::vector<std::string>{
           "/../secret", "/%2e%2e/secret", "/..%2fsecret", "/absolute", "/relative", "/up/secret",
           "/" + secret, "/%2f" + secret, "/note%00", "/pipe"})
    EXPECT_THAT(origin.ask(get(target)), StartsWith("HTTP/1.1 40")) << target;
  EXPECT_THAT(origin.ask(get("/inside")), EndsWith("0123456789"));
}

TEST_F(Origin, NeitherSlowClientsNorTheDiskHoldUpACachedReplyOnAQuietCore) {
  const OwnServer origin =
      start({"--simulate-disk", "--seek-time", "0s", "--transfer-rate", "1kB/s"});
  ASSERT_THAT(origin.ask(get("/note")), EndsWith("0123456789"));
  std::vector<Descriptor> others;
  for (const std::string& bytes :
       {get("/film-500k.mp4"), get("/film-500k.mp4", "5000000-"), std::string("GET /no")}) {
    Peer(others.emplace_back(origin.connect()).get())
        .write(bytes);  // the first read takes a quarter of an hour
    Peer(origin.connect().get()).write(bytes);
    EXPECT_THAT(origin.ask(get("/note")), EndsWith("0123456789"));
  }
  const OwnServer quick = start();
  const Descriptor slow = quick.connect();
  Peer(slow.get()).write(get("/film-500k.mp4") + "GET /film-500k.mp4 HTTP/1.0\r\n\r\n");
  EXPECT_THAT(quick.ask(get("/note")), EndsWith("0123456789"));
  EXPECT_TRUE(Peer(slow.get()).read(30 * kMib).ends_with("\r\n\r\n" + film));
}

TEST_F(Origin, CountsReadsEvictionsAndWasteOnTheModel) {
  const auto totals = [&](const std::string& mode, const std::vector<std::size_t>& half_mebibytes) {
    OwnServer origin =
        start({"--prefetch", mode, "--simulate-disk", "--seek-time", "1ms", "--transfer-rate",
               "1000MiB/s", "--cache-size", mode.starts_with("first") ? "1GiB" : "4MiB"});
    for (const std::size_t half : half_mebibytes)
      EXPECT_THAT(origin.ask(get("/film-500k.mp4",
                                 fmt::format("{}-{}", half * kMib / 2, (half + 1) * kMib / 2 - 1))),
                  StartsWith("HTTP/1.1 206"));
    const Json json = Json::parse(origin.stop());
    EXPECT_NEAR(json["disk_busy_s"],
                (json["disk_reads"].get<double>() + json["disk_bytes"].get<double>() / kMib) / 1000,
                1e-5);
    return std::vector<double>{json["disk_reads"], json["disk_bytes"].get<double>() / kMib,
                               json["evicted_bytes"].get<double>() / kMib,
                               json["wasted_bytes"].get<double>() / kMib};
  };
  EXPECT_EQ(totals("none", {0, 1, 2, 0}), (std::vector<double>{3, 1.5, 0, 0}));
  EXPECT_EQ(totals("2MiB", {0, 1, 2, 3, 4}), (std::vector<double>{2, 4, 0, 1.5}));
  EXPECT_EQ(totals("square-root:4MiB", {0}),
            (std::vector<double>{1, 2, 0, 1.5}));  // a quarter of the reference rate
  // The third read pushes out the first, of which 1.5 MiB was unused and is then read again.
  EXPECT_EQ(totals("2MiB", {0, 8, 16, 1}), (std::vector<double>{4, 8, 1.5, 4.5}));
  // In blocks of 128 KiB: 1, then 3.35 x 1, then 3.35 x 4.
  EXPECT_EQ(totals("first-grow:8MiB", {0, 1}), (std::vector<double>{3, 2.125, 0, 1.125}));
}

TEST_F(Origin, AProportionalPrefetchFollowsTheBitRates) {
  for (const auto& [option, value, mebibytes] :
       {std::tuple{"--reference-bit-rate", "1Mbps", 2U}, {"--bit-rate", "film=4Mbps", 8U}}) {
    OwnServer origin = start({"--prefetch", "proportional:4MiB", "--simulate-disk", option, value});
    EXPECT_THAT(origin.ask(get("/film-500k.mp4", "0-99")), StartsWith("HTTP/1.1 206"));
    EXPECT_EQ(Json::parse(origin.stop())["disk_bytes"], mebibytes * kMib) << option;
  }
}

TEST(OriginInAReport, BothSweepsRunToAPageThatSaysSimulated) {
  for (const auto& [workload, factor] :
       {std::pair{"video-prefetch", "sweep.factors={vars.prefetch: [none, automatic]}"},
        {"video-popularity", "name=short"}}) {
    Program program(
        "sweep", workload,
        with("", {factor, "workload.titles.count=20", "load.warmup=0s", "load.duration=500ms",
                  "load.timeout=200s", "search={from: 20, to: 20}"}));
    const Finished sweep = program.finish();
    ASSERT_FALSE(sweep.report.is_null()) << sweep.err;
    EXPECT_GT(sweep.at("/host/services/origin/figures/simulated_disk_bytes_per_s"), 0);
    EXPECT_THAT(run_program("report", program.folder().path("report.json"), {"--html", "-"}).out,
                HasSubstr("the simulated disk of origin"));
  }
}

TEST_F(Origin, FiguresThatCannotBeWrittenAreAnErrorWithItsCause) {
  std::filesystem::create_directory(top.path("out"));
  for (const bool loses_folder : {false, true}) {
    Child server({"sh", "-c", loses_folder ? "exec \"$@\"" : "exec \"$@\" >/dev/full", "sh",
                  std::string(BUILD_DIR) + "/bin/loadline-origin", "--root", top.path("root"),
                  "--listen", "127.0.0.1:" + std::to_string(unused_port()), "--figures",
                  top.path("out/figures")});
    wait_until([&] { return std::filesystem::exists(top.path("out/figures")); });
    if (loses_folder) std::filesystem::rename(top.path("out"), top.path("gone"));
    server.signal(SIGTERM);
    EXPECT_GT(server.wait(), 0);
    EXPECT_THAT(server.err(), HasSubstr(loses_folder ? "No such file" : "No space left on device"));
    std::filesystem::remove(top.path("out/figures"));
  }
}

}  // namespace
}  // namespace loadline::testing
