// Viewers of HLS and DASH streams on a fake clock, against a made-up origin.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "core/plugin/host_table.hpp"
#include "core/plugin/plugin_workload.hpp"
#include "loadline/sdk/export.hpp"
#include "plugins/video/options.hpp"
#include "plugins/video/streams/stream_media.hpp"
#include "plugins/video/viewer.hpp"
#include "tests/support/spec_text.hpp"

namespace loadline::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using video::Seconds;

/// One stream, whose documents `origin` gives by path and date. A segment's size is that of one
/// second at the bit rate that ends its folder's name, as in "/1000/", in kbit/s.
class StreamModel {
 public:
  using Origin = std::function<std::string(const std::string& path, Seconds date)>;
  struct Asked {
    Seconds time;
    std::string path;
  };

  StreamModel(const std::string& options, Origin origin, Seconds date = 1000)
      : options_(yaml(options)),
        loaded_(
            PluginLibrary(sdk::export_plugin<video::Workload, video::Viewer, video::WorkerState>(
                &host_table(), {.name = "video", .options = video::option_table()})),
            options_, 1, 30 * kSecond),
        workload_(*static_cast<video::Workload*>(loaded_.state)),
        origin_(std::move(origin)) {
    video::StreamSource::Copies copies;
    const auto download = [&](const video::manifest::Resource& resource) {
      return video::StreamCopy::Download{resource.url, origin_(path_of(resource.url), date)};
    };
    copies.served.push_back({0, 0,
                             video::StreamCopy(kRoot + workload_.streams->streams()[0].manifest,
                                               date, download, copies.documents)});
    workload_.streams->take_copies(std::move(copies));
  }

  void arrive(Seconds date) { meet(workload_.source->draw(random, nullptr), date); }
  /// A viewer that has been simulated for so long.
  void arrive_under_way(Seconds date, Seconds age) {
    auto simulated = workload_.source->draw(random, nullptr);
    video::Link link(link_kind);
    video::simulate_viewing(*simulated, link, age, [](const video::Fetch& /*fetch*/) {});
    simulated->playout().take_experience();
    meet(std::move(simulated), date - age);
  }

  /// Fetches arrive one after another. Gives the paths.
  std::vector<std::string> play(Seconds until = video::kNever) {
    video::StreamMedia& media = *viewing->facts().stream_media;
    std::vector<std::string> paths;
    while (viewing->next_time() < until && !media.is_stuck()) {
      const video::Viewing::Step step = viewing->take_step();
      has_ended = step.kind == video::Viewing::Step::Kind::kEnd;
      if (has_ended) break;
      if (step.kind != video::Viewing::Step::Kind::kFetch) continue;
      const std::string path = paths.emplace_back(path_of(*step.fetch.url));
      const Seconds now = asked.emplace_back(Asked{viewing->playout().now(), path}).time;
      const video::Media::Track track = video::track_on(step.fetch.lane);
      const bool is_document = step.fetch.is_document();
      const std::uint64_t size =
          is_document ? 100 : 16 + 125 * std::strtoull(path.c_str() + 1, nullptr, 10);
      const Seconds end = now + 0.01 + link_kind.time_to_carry(size);
      media.take_size(track, size);
      if (is_document) {
        media.take_document(track,
                            documents_.read(media.coming_document(track), *step.fetch.url,
                                            origin_(path, start + now)),
                            end);
      }
      viewing->take_arrival(step.fetch.lane, end);
    }
    return paths;
  }

  [[nodiscard]] std::vector<Asked> asked_for(const std::string& part) const {
    std::vector<Asked> some = asked;
    std::erase_if(some,
                  [&](const Asked& each) { return each.path.find(part) == std::string::npos; });
    return some;
  }

  sdk::Random random{3};
  video::LinkClass link_kind;
  std::unique_ptr<video::Viewing> viewing;
  Seconds start = 0;
  std::vector<Asked> asked;
  bool has_ended = false;

 private:
  static constexpr const char* kRoot = "http://127.0.0.1";
  static std::string path_of(const std::string& url) { return url.substr(std::strlen(kRoot)); }

  void meet(std::unique_ptr<video::Viewing> drawn, Seconds date) {
    viewing = std::move(drawn);
    viewing->facts().stream_media->meet_server(start = date);
    asked.clear();
  }

  Node options_;
  PluginWorkload loaded_;
  video::Workload& workload_;
  Origin origin_;
  video::Documents documents_;
};

std::string media_playlist(int first, int end, bool is_live, const std::string& tags = "") {
  std::string text =
      fmt::format("#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXT-X-MEDIA-SEQUENCE:{}\n{}", first, tags);
  for (int number = first; number < end; ++number)
    text += fmt::format("#EXTINF:1,\n{}.ts\n", number);
  return text + (is_live ? "" : "#EXT-X-ENDLIST\n");
}

std::string master_of(const std::vector<int>& kilobits) {
  std::string text = "#EXTM3U\n#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID=\"s\",NAME=\"s\",URI=\"0/list\"\n";
  for (const int rate : kilobits)
    text += fmt::format("#EXT-X-STREAM-INF:BANDWIDTH={0}000,AUDIO=\"s\"\n{0}/list\n", rate);
  return text;
}

StreamModel::Origin ladder_of(int seconds, const std::string& tags = "") {
  return [=](const std::string& path, Seconds /*date*/) {
    return path == "/m" ? master_of({1000, 400, 2000, 4000})
                        : media_playlist(0, seconds, false, tags);
  };
}

/// Segment N appears at the date N + 1, and stays for eight seconds.
std::string live_ladder(const std::string& path, Seconds date) {
  const int end = static_cast<int>(date);
  return path == "/m" ? master_of({400, 1000}) : media_playlist(end - 8, end, true);
}

int number_in(const StreamModel::Asked& asked) {
  return std::stoi(asked.path.substr(asked.path.rfind('/') + 1));
}

/// Of the picture in any quality, and of the sound.
void expect_no_segment_lost_or_repeated(const StreamModel& model) {
  for (const char* track : {"00/", "/0/"}) {
    std::optional<int> latest;
    for (const StreamModel::Asked& each : model.asked_for(track)) {
      if (!each.path.ends_with(".ts")) continue;
      ASSERT_EQ(number_in(each), latest.value_or(number_in(each) - 1) + 1) << each.path;
      latest = number_in(each);
    }
    EXPECT_TRUE(latest) << track;
  }
}

TEST(StreamViewer, FetchesEachPlaylistKeyAndMapWhenItFirstNeedsIt) {
  StreamModel model(
      "streams: /m",
      ladder_of(3, "#EXT-X-KEY:METHOD=AES-128,URI=\"/key\"\n#EXT-X-MAP:URI=\"map\"\n"));
  model.arrive(0);
  EXPECT_THAT(model.play(), ElementsAre("/m", "/0/list", "/key", "/0/map", "/0/0.ts", "/1000/list",
                                        "/1000/map", "/1000/0.ts", "/0/1.ts", "/4000/list",
                                        "/4000/map", "/4000/1.ts", "/0/2.ts", "/4000/2.ts"));
  const video::Experience felt = model.viewing->playout().take_experience();
  EXPECT_TRUE(model.has_ended);
  EXPECT_NEAR(felt.startup_delay.value_or(0), 0.08, 1e-6);
  EXPECT_NEAR(model.viewing->playout().played(), 3, 1e-6);
  EXPECT_NEAR(felt.bits, 9e6, 1);
}

TEST(StreamViewer, PresetsStartSettleAndBufferAsTheirPlayersDo) {
  struct Case {
    const char* player;
    const char* first;
    const char* settled;
    Seconds buffer;
  };
  // 70% of the link carries 1 Mbit/s, and 95% of it carries 2.
  for (const Case& each : {Case{"hls.js", "/1000/", "/1000/", 480},
                           {"exoplayer", "/400/", "/1000/", 50},
                           {"shaka", "/400/", "/2000/", 10}}) {
    StreamModel model(fmt::format("{{streams: /m, player: {}}}", each.player), ladder_of(1200));
    model.link_kind.bandwidth = 2.6e6;
    model.arrive(0);
    model.play(500);
    EXPECT_THAT(model.asked_for("00/").front().path, HasSubstr(each.first)) << each.player;
    EXPECT_THAT(model.asked_for("00/").back().path, HasSubstr(each.settled)) << each.player;
    EXPECT_NEAR(model.viewing->playout().buffered(), each.buffer, 1.1) << each.player;
    model.link_kind.bandwidth = 0.7e6;
    model.play();
    EXPECT_THAT(model.asked_for("00/").back().path, HasSubstr("/400/")) << each.player;
    expect_no_segment_lost_or_repeated(model);
  }
}

TEST(StreamViewer, LeavesAfterItsWatchAndGoesOnFromASimulatedPast) {
  StreamModel model("{streams: /m, player: shaka, watch: 60s}",
                    ladder_of(600, "#EXT-X-MAP:URI=\"map\"\n"));
  model.arrive_under_way(0, 30.5);
  const std::vector<std::string> paths = model.play();
  EXPECT_TRUE(model.has_ended);
  EXPECT_THAT(paths, ::testing::Each(::testing::EndsWith(".ts")));
  EXPECT_NEAR(number_in(model.asked.front()), 30 + 10, 1);
  EXPECT_NEAR(number_in(model.asked.back()), 60 + 10, 1);
  expect_no_segment_lost_or_repeated(model);
}

TEST(StreamViewer, SeeksAndPausesAsTheAdaptivePlayerAndAlwaysEnds) {
  StreamModel model(
      "{streams: /m, player: adaptive, adaptive: {seek_every: 20s, pause_every: 30s, "
      "buffer: 10s}}",
      ladder_of(100));
  for (int draw = 0; draw < 50; ++draw) {
    model.arrive_under_way(0, 3 * model.random.share());
    model.play(1e5);
    ASSERT_TRUE(model.has_ended);
    EXPECT_EQ(model.viewing->playout().take_experience().stalls, 0);
  }
}

TEST(StreamViewer, MeasuresTheFetchOfAShortLastSegmentAgainstAWholeOne) {
  StreamModel model("streams: /400/list", [](const std::string& /*path*/, Seconds /*date*/) {
    return media_playlist(0, 3, true) + "#EXTINF:0.02,\n3.ts\n#EXT-X-ENDLIST\n";
  });
  model.arrive(0);
  EXPECT_EQ(model.play().back(), "/400/3.ts");
  EXPECT_NEAR(model.viewing->playout().take_experience().latest_segment.value().duration, 1, 1e-6);
}

TEST(LiveViewer, StartsThreeSegmentsBackReloadsOnScheduleAndTellsItsDelay) {
  StreamModel model("streams: /m", live_ladder);
  model.arrive(2000.5);
  model.play(60);
  EXPECT_EQ(model.asked_for("00/").at(1).path, "/400/1997.ts");
  EXPECT_NEAR(static_cast<double>(model.asked_for("/1000/list").size()), 60, 1);
  expect_no_segment_lost_or_repeated(model);
  const video::Experience felt = model.viewing->playout().take_experience();
  EXPECT_EQ(felt.stalls, 0);
  EXPECT_NEAR(felt.latest_segment.value().live_delay.value(), 3.25, 0.3);
  model.play();
  EXPECT_NEAR(model.viewing->playout().played(), 300, 0.1);
}

TEST(LiveViewer, UnderWayIsAsFarBehindAsOneThatReallyWatched) {
  StreamModel model("streams: /m", live_ladder);
  for (int draw = 0; draw < 50; ++draw) {
    model.arrive_under_way(5000 + 10 * model.random.share(), 200 * model.random.share() + 1);
    model.play(model.viewing->playout().now() + 20);
    expect_no_segment_lost_or_repeated(model);
    const video::Experience felt = model.viewing->playout().take_experience();
    EXPECT_EQ(felt.stalls, 0);
    EXPECT_NEAR(felt.latest_segment.value().live_delay.value(), 3, 0.2);
  }
}

TEST(LiveViewer, SkipsWhatHasExpiredGivesUpOnAFrozenPlaylistAndPlaysOutOneThatEnds) {
  StreamModel slow("streams: /m", live_ladder);
  slow.link_kind.bandwidth = 200e3;
  slow.arrive(2000);
  slow.play(60);
  EXPECT_GT(slow.viewing->facts().stream_media->take_skips(), 0);
  for (const StreamModel::Asked& each : slow.asked_for("00/2"))
    EXPECT_GE(number_in(each), 2000 + each.time - 11);

  StreamModel frozen("streams: /m", [](auto&&...) { return media_playlist(0, 8, true); });
  frozen.arrive(0);
  frozen.play(60);
  EXPECT_TRUE(frozen.viewing->facts().stream_media->is_stuck());
  std::vector<long> tenths;
  for (const StreamModel::Asked& each : frozen.asked_for("/m"))
    tenths.push_back(std::lround(10 * each.time));
  EXPECT_THAT(tenths, ElementsAre(0, 10, 15, 20, 25, 30, 35, 40));

  StreamModel ending("streams: /m", [](const std::string& /*path*/, Seconds date) {
    return media_playlist(0, std::min(static_cast<int>(date), 1010), date < 1011);
  });
  ending.arrive(1000);
  ending.play(60);
  EXPECT_TRUE(ending.has_ended);
  EXPECT_NEAR(ending.viewing->playout().played(), 13, 1e-6);
}

std::string period_of(const std::string& attributes, int first, const std::vector<int>& kilobits) {
  std::string text = fmt::format(
      R"(<Period {}><SegmentTemplate media="$RepresentationID$/$Number$.ts" duration="1" startNumber="{}"/>
      <AdaptationSet mimeType="audio/mp4"><Representation id="0" bandwidth="1"/></AdaptationSet>
      <AdaptationSet mimeType="video/mp4">)",
      attributes, first);
  for (const int rate : kilobits)
    text += fmt::format(R"(<Representation id="{0}" bandwidth="{0}000"/>)", rate);
  return text + "</AdaptationSet></Period>";
}

TEST(DashViewer, KeepsItsBitRateThroughPeriodsWithOtherLadders) {
  StreamModel model("streams: /m", [](auto&&...) {
    return R"(<MPD mediaPresentationDuration="PT6S">)" +
           period_of(R"(duration="PT2S")", 0, {400, 2000}) +
           period_of(R"(duration="PT2S")", 2, {900}) + period_of("", 4, {400, 1000, 2000}) +
           "</MPD>";
  });
  model.arrive(0);
  model.play();
  std::string pictures;
  for (const StreamModel::Asked& each : model.asked_for("00/")) pictures += each.path;
  EXPECT_EQ(pictures, "/400/0.ts/2000/1.ts/900/2.ts/900/3.ts/2000/4.ts/2000/5.ts");
  expect_no_segment_lost_or_repeated(model);
  EXPECT_NEAR(model.viewing->playout().played(), 6, 1e-6);
}

TEST(DashViewer, AsksForNoLiveSegmentBeforeItsTimeAndJoinsAcrossPeriods) {
  StreamModel model("streams: /m", [](const std::string& /*path*/, Seconds date) {
    std::string text = R"(<MPD type="dynamic" availabilityStartTime="1970-01-01T00:00:00Z"
        minimumUpdatePeriod="PT2S" timeShiftBufferDepth="PT20S">)";
    for (int start = static_cast<int>(date) / 10 * 10 - 20; start < date + 5; start += 10)
      text += period_of(fmt::format(R"(id="{0}" start="PT{0}S")", start), start, {400, 1000});
    return text + "</MPD>";
  });
  for (int draw = 0; draw < 40; ++draw) {
    const Seconds date = 3000 + 10 * model.random.share();
    draw % 2 == 0 ? model.arrive(date)
                  : model.arrive_under_way(date, 100 * model.random.share() + 1);
    model.play(model.viewing->playout().now() + 30);
    for (const StreamModel::Asked& each : model.asked_for(".ts"))
      ASSERT_GE(model.start + each.time, number_in(each) + 1.5);
    EXPECT_NEAR(static_cast<double>(model.asked_for("/m").size()), 15, 1);
    expect_no_segment_lost_or_repeated(model);
    const video::Experience felt = model.viewing->playout().take_experience();
    EXPECT_EQ(felt.stalls, 0);
    EXPECT_NEAR(felt.latest_segment.value().live_delay.value(), 4.25, 1.3);
  }
}

TEST(StreamOptions, AreRefusedWithTheFix) {
  for (const auto& [options, words] : std::map<std::string, std::string>{
           {"streams: [a.m3u8]", "write a path"},
           {"streams: []", "no stream"},
           {"streams: [{manifest: /m, quality: best}]", "lowest, highest"},
           {"{streams: /m, player: paced}", "plays no streams"},
           {"{streams: /m, watch: 0s}", "leave at once"},
           {"{streams: /m, headers: {Range: x}}", "Remove it"},
           {"{streams: /m, links: [{quality: hd}]}", "Give the stream"},
           {"player: hls.js", "needs `streams`"}}) {
    const std::string& text = options;
    EXPECT_THAT(refusal([&] { const StreamModel model(text, ladder_of(1)); }), HasSubstr(words));
  }
}

}  // namespace
}  // namespace loadline::testing
