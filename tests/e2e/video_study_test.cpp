// `loadline video chains` and `prefetch`.

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <random>

#include "tests/support/program.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

std::string access_line(const std::string& viewing, const std::string& file, double start,
                        double end, const std::string& range, long bytes) {
  return fmt::format("{:.3f} {:.3f} 1 206 {} \"/full-{}.mp4?a=b\" \"bytes={}\" \"{}\"\n", 1e9 + end,
                     end - start, bytes, file, range, viewing);
}

// Viewing a: two short chains in 0 to 6 s; a stable one in 6 to 87 s, whose requests are 40 s apart
// and the last two swapped; silence to 150 s; then a chain that only time parts from it, to 160 s.
// Viewing b: one open-ended request of 40 s, which is not yet stable.
std::vector<std::string> paper_log() {
  return {access_line("a", "500k-1", 0, 1, "0-999", 1000),
          access_line("a", "500k-1", 5, 6, "5000-1004999", 1'000'000),
          access_line("a", "2000k-1", 6, 7, "100-4000099", 4'000'000),
          access_line("a", "2000k-1", 86, 87, "4000100-8000099", 4'000'000),
          access_line("a", "2000k-1", 46, 47, "8000100-12000099", 4'000'000),
          access_line("a", "2000k-1", 150, 160, "12000100-14000099", 2'000'000),
          access_line("b", "2000k-2", 20, 60, "0-", 4'999'000)};
}

class VideoStudy : public ::testing::Test {
 protected:
  [[nodiscard]] static Json figures(const std::string& command, const std::string& path,
                                    std::vector<std::string> options = {}) {
    options.insert(options.begin(), {command, path, "--json"});
    const Finished done = run_program("video", "", options);
    EXPECT_EQ(done.exit_code, 0) << done.err;
    return Json::parse(done.out);
  }
  [[nodiscard]] std::string saved(const std::vector<std::string>& lines) const {
    return folder.write("a.log", fmt::format("{}", fmt::join(lines, "")));
  }
  [[nodiscard]] std::string exported(const std::string& spec,
                                     std::vector<std::string> options) const {
    options.insert(options.begin(), {"export", spec});
    return folder.write("exported.log", run_program("video", "", options).out);
  }

  Scratch folder;
};

TEST_F(VideoStudy, ALogWorkedOutOnPaperInAnyOrder) {
  std::vector<std::string> lines = paper_log();
  lines[3] = access_line("a", "2000k-1", 86, 87, "8000100-12000099", 4'000'000);
  lines[4] = access_line("a", "2000k-1", 46, 47, "4000100-8000099", 4'000'000);
  const Json all = figures("chains", saved(lines));
  EXPECT_EQ(all["viewings"], 2);
  EXPECT_EQ(all["titles"], 2);
  EXPECT_EQ(all["chains"], 5);
  EXPECT_EQ(all["phases"]["transient"]["time_s"], 6 + 10 + 40);
  EXPECT_EQ(all["phases"]["stable"]["time_share"], 81.0 / 200);
  EXPECT_EQ(all["phases"]["stable"]["bytes_share"], 0.6);
  EXPECT_EQ(all["phases"]["inactive"]["time_s"], 63);
  EXPECT_EQ(all["lengths"]["up_to_1mb_share"], 0.4);
  EXPECT_EQ(all["lengths"]["over_10mb_share"], 0.2);
  EXPECT_EQ(all["lengths"]["at_offset_zero_share"], 0.4);
  EXPECT_EQ(all["forms"]["open_ended"]["all"]["bytes"], 4'999'000);
  std::mt19937 random(1);
  for (int round = 0; round < 10; ++round) {
    std::ranges::shuffle(lines, random);
    EXPECT_EQ(figures("chains", saved(lines)), all);
  }
  // Neighbours that came 80 s apart are not linked.
  EXPECT_EQ(figures("chains", saved(paper_log()))["chains"], 6);
}

TEST_F(VideoStudy, ASilenceEndsAViewingAndDisksShareTheFiles) {
  const std::string paused = saved({access_line("a", "500k-1", 0, 1, "0-999", 1000),
                                    access_line("a", "500k-1", 90, 91, "1000-1999", 1000)});
  EXPECT_EQ(figures("chains", paused, {"--silence", "100s"})["viewings"], 1);
  EXPECT_EQ(figures("chains", paused, {"--silence", "50s"})["viewings"], 2);
  std::vector<std::string> lines;
  for (const std::string title : {"1", "2", "3", "4"})
    lines.push_back(access_line(title, "500k-" + title, 0, 20, "0-", 10'000'000));
  const auto busiest = [&](const std::string& disks) {
    return figures("prefetch", saved(lines), {"--sizes", "4MB", "--disks", disks})
        .at("/policies/fixed/0/peak_disk_utilisation"_json_pointer)
        .get<double>();
  };
  EXPECT_NEAR(busiest("1"), 4 * busiest("9973"), 1e-6);
}

TEST_F(VideoStudy, AnExportedAccessLogHasItsRate) {
  const std::string log =
      exported("video-youtube", {"--format", "nginx", "--viewings", "50", "--rate", "0.001"});
  EXPECT_NEAR(figures("chains", log)["duration_s"], 50'000, 20'000);
}

TEST_F(VideoStudy, ReadsGzipAndCountsWhatItCannotRead) {
  const Json clean = figures("chains", saved(paper_log()));
  Child({"sh", "-c",
         "cd $0; (head -3 a.log | gzip; tail -n +4 a.log | gzip) > a.gz; head -c 60 a.gz > cut.gz",
         folder.path()})
      .wait();
  EXPECT_EQ(figures("chains", folder.path("a.gz")), clean);
  EXPECT_THAT(run_program("video", "", {"chains", folder.path("cut.gz")}).err,
              HasSubstr("cut off"));

  std::vector<std::string> lines = paper_log();
  lines.insert(lines.begin() + 2, {std::string(40'000, '\0') + "\n", "<b>half a li\n",
                                   "1000000005 0 1 404 153 \"/x\" \"-\" \"-\"\n"});
  const Json damaged = figures("chains", saved(lines));
  EXPECT_EQ(damaged["unreadable_lines"], 2);
  EXPECT_EQ(damaged["requests_without_content"], 1);
  EXPECT_EQ(damaged["phases"], clean["phases"]);
  EXPECT_THAT(run_program("video", "", {"chains", saved(lines), "--html", "-"}).out,
              AllOf(HasSubstr("a.log:4: "), HasSubstr("&lt;b&gt;half"), HasSubstr("<figure>")));
}

TEST_F(VideoStudy, WarnsOfTimeThatGoesFarBackAndRefusesAnAbsurdSize) {
  std::vector<std::string> lines = paper_log();
  EXPECT_EQ(figures("chains", saved(lines))["steps_back_in_time"], 0);
  lines.insert(lines.begin(), access_line("c", "500k-1", 86'400, 86'401, "0-", 1L << 49));
  EXPECT_THAT(run_program("video", "", {"chains", saved(lines)}).out, HasSubstr("Time goes back"));
  EXPECT_THAT(run_program("video", "", {"prefetch", saved(lines)}).err, HasSubstr("over 1 TB"));
}

TEST_F(VideoStudy, OtherFormatsAreReadOrToldWhatTheyLack) {
  const std::string combined =
      R"(10.0.0.1 - - [20/Dec/2026:12:00:{} +0{}00] "GET /films/a/hd.mp4 HTTP/1.1" 206 100 "-" "Player 1")";
  const auto line = [&](int second, int zone) {
    return fmt::format(fmt::runtime(combined), second, zone);
  };
  const Finished lacking = run_program("video", "", {"chains", saved({line(10, 0)})});
  EXPECT_EQ(lacking.exit_code, 2);
  EXPECT_THAT(lacking.err, HasSubstr("lacks the range field, $http_range"));
  const std::string format =
      R"($remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent "$http_referer" "$http_user_agent" $http_range)";
  const Json all = figures("chains",
                           saved({line(10, 1) + " bytes=0-99\n", line(30, 1) + " bytes=100-199\n",
                                  line(31, 0) + " bytes=200-299\n"}),
                           {"--format", format, "--names",
                            R"(/films/(?P<title>\w+)/(?P<quality>\w+))", "--bit-rate", "hd=3Mbps"});
  EXPECT_EQ(all["chains"], 2);
  EXPECT_EQ(all["duration_s"], 3621);
  EXPECT_EQ(all["qualities"]["hd"]["bits_per_s"], 3e6);
}

TEST_F(VideoStudy, ABitRateFromOneChainsPaceComesWithAWarning) {
  std::vector<std::string> lines;
  for (long start = 0; start < 60; start += 10) {
    const auto time = static_cast<double>(start);
    lines.push_back(access_line("a", "sd-1", time, time,
                                fmt::format("{}-{}", start * 100, start * 100 + 999), 1000));
  }
  EXPECT_NEAR(figures("chains", saved(lines))["qualities"]["sd"]["bits_per_s"], 800, 1e-6);
  EXPECT_THAT(run_program("video", "", {"chains", saved(lines)}).out, HasSubstr("Add --bit-rate"));
}

TEST_F(VideoStudy, FitsAKnownPowerLaw) {
  std::vector<std::string> lines;
  lines.reserve(5000);
  for (int chain = 0; chain < 5000; ++chain)
    lines.push_back(access_line(std::to_string(chain), "sd-1", 0, 1, "0-",
                                std::lround(1e6 * std::pow((chain + 0.5) / 5000, -1 / 0.543))));
  const Json law = figures("chains", saved(lines))["lengths"]["power_laws"][1];
  EXPECT_NEAR(law["exponent"], 0.543, 0.002);
  EXPECT_NEAR(law["scale"].get<double>() / std::pow(1e6, 0.543), 1, 0.02);
}

TEST_F(VideoStudy, TheLogOfARealRunHasAChainForEachViewing) {
  const Finished run =
      run_program("run", "video-youtube",
                  with("", {"vars.access_log=" + folder.path("real.log"),
                            "workload={steady_start: false, time_scale: 20, watched: 100%, titles: "
                            "{count: 5, duration: 30s}, files: {dir: '${files}', content: sparse}}",
                            "load={rate: 20, warmup: 0s, duration: 1s, timeout: 200s}"}));
  const Json all = figures("chains", folder.path("real.log"), {"--time-scale", "20"});
  EXPECT_GT(all["viewings"], 5);
  EXPECT_EQ(all["unreadable_lines"], 0);
  EXPECT_EQ(all["viewings"], run.at("/counters/viewings_started"));
  EXPECT_EQ(all["chains"], all["viewings"]);
  EXPECT_GE(all["bytes"],
            run.at("/counters/bytes_received"));  // the last viewings outlast the window
  EXPECT_LE(all["bytes"], all["viewings"].get<double>() * 3 * 524'288);
}

TEST_F(VideoStudy, TheNetflixLikeWorkloadStaysCalibrated) {
  lower_priority();
  const Json all = figures(
      "chains", exported("video-netflix",
                         {"--format", "nginx", "--viewings", "3000", "--set", "preset=published"}));
  EXPECT_NEAR(all["phases"]["transient"]["time_share"], 0.05, 0.03);
  EXPECT_NEAR(all["phases"]["stable"]["time_share"], 0.79, 0.03);
  EXPECT_NEAR(all["phases"]["inactive"]["time_share"], 0.16, 0.03);
  EXPECT_NEAR(all["lengths"]["up_to_1mb_share"], 0.60, 0.03);
  EXPECT_NEAR(all["lengths"]["over_10mb_share"], 0.15, 0.03);
  EXPECT_NEAR(all["lengths"]["at_offset_zero_share"], 0.24, 0.03);
  EXPECT_NEAR(all["forms"]["open_ended"]["all"]["bytes_share"], 0.34, 0.04);
  EXPECT_NEAR(all["bytes"].get<double>() / 3000 / 244e6, 1, 0.1);
  EXPECT_NEAR(all["requests"].get<double>() / 3000 / 516, 1, 0.1);
}

TEST_F(VideoStudy, AFittedSpecGivesTrafficLikeTheLogs) {
  lower_priority();
  for (const std::string workload : {"video-youtube", "video-netflix"}) {
    const std::vector<std::string> options{"--format", "nginx", "--viewings", "1500"};
    const std::string spec = folder.path(workload + ".yaml");
    const Json logged = figures("chains",
                                exported(workload, {"--format", "nginx", "--viewings", "1500",
                                                    "--set", "workload.titles.count=200"}),
                                {"--spec", spec});
    EXPECT_EQ(run_program("check", spec).exit_code, 0);
    const Json fitted = figures("chains", exported(spec, options));
    EXPECT_NEAR(fitted["bytes"].get<double>() / logged["bytes"].get<double>(), 1, 0.25) << workload;
    EXPECT_NEAR(fitted["phases"]["stable"]["time_share"], logged["phases"]["stable"]["time_share"],
                0.08)
        << workload;
    EXPECT_NEAR(fitted["popularity"]["zipf_exponent"], logged["popularity"]["zipf_exponent"], 0.15)
        << workload;
  }
  EXPECT_EQ(figures("chains", exported("video-youtube", {"--viewings", "50"}))["chains"], 50);
}

// One chain of 10 MB at 500 kbps, from offset zero, in 20 s. Its last buffer goes at 60 s.
TEST_F(VideoStudy, TheSimulatorMatchesWorkedCases) {
  const Json all =
      figures("prefetch", saved({access_line("a", "500k-1", 0, 20, "0-", 10'000'000)}),
              {"--sizes", "4MB", "--seek-time", "100ms", "--transfer-rate", "10MB/s"})["policies"];
  const auto expect = [&](const char* policy, double seeks, double bytes) {
    EXPECT_EQ(all[policy][0]["seeks"], seeks) << policy;
    EXPECT_NEAR(all[policy][0]["disk_bytes"], bytes, 1) << policy;
    EXPECT_NEAR(all[policy][0]["peak_disk_utilisation"], (0.1 * seeks + bytes / 1e7) / 60, 1e-8)
        << policy;
  };
  expect("fixed", 3, 12e6);
  expect("proportional", 10, 10e6);
  expect("square-root", 5, 10e6);
  expect("first-grow", 4, 1'049'212 * 4.35 + 8e6);
  expect("first-grow-sr", 6, 1'049'212 + 10e6);
  EXPECT_NEAR(all["fixed"][0]["peak_memory_bytes"], 4e6, 1);
  const double first_time = 20 * 0.1049212;
  EXPECT_NEAR(all["first-grow-sr"][0]["peak_memory_bytes"],
              (1'049'212 * first_time + 2e6 * (60 - first_time)) / 60, 1);
}

TEST_F(VideoStudy, OutputThatCannotBeWrittenIsAnErrorWithItsCause) {
  const std::string log = saved(paper_log());
  const std::string spec = folder.write("spec.yaml", "{plugin: video, servers: ['127.0.0.1:1']}");
  const auto expect_failure = [](const std::vector<std::string>& options, const std::string& output,
                                 const char* cause) {
    const Finished done =
        Program("video", "", options, {"sh", "-c", "exec \"$@\" >" + output, "sh"}).finish();
    EXPECT_EQ(done.exit_code, 2) << options[0] << " " << options.back();
    EXPECT_THAT(done.err, HasSubstr(cause)) << options[0] << " " << options.back();
  };
  for (const auto& options :
       std::vector<std::vector<std::string>>{{"chains", log},
                                             {"chains", log, "--json"},
                                             {"chains", log, "--html", "-"},
                                             {"chains", "--help"},
                                             {"prefetch", log},
                                             {"export", spec},
                                             {"export", spec, "--format", "nginx"},
                                             {"sample", spec}})
    expect_failure(options, "/dev/full", "No space left on device");
  expect_failure({"chains", log, "--html", "/dev/full"}, "/dev/null", "No space left on device");
  expect_failure({"chains", log, "--spec", folder.path("absent/a.yaml")}, "/dev/null",
                 "No such file or directory");
}

TEST_F(VideoStudy, NamesThatAreNotUtf8AreShownWithReplacements) {
  const std::string log =
      folder.write("\xff.log", access_line("a", "s\xe9-1", 0, 1, "0-999", 1000) + "unreadable\n");
  const Finished done = run_program("video", "", {"chains", log});
  EXPECT_EQ(done.exit_code, 0) << done.err;
  EXPECT_THAT(done.out, HasSubstr("\uFFFD.log:2"));
}

}  // namespace
}  // namespace loadline::testing
