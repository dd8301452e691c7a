// The players on a fake clock.

#include <gmock/gmock.h>

#include <set>

#include "core/plugin/host_table.hpp"
#include "core/plugin/plugin_workload.hpp"
#include "loadline/sdk/export.hpp"
#include "plugins/video/options.hpp"
#include "plugins/video/viewer.hpp"
#include "tests/support/goodness_of_fit.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/spec_text.hpp"

namespace loadline::testing {
namespace {

using video::Fetch;
using video::Seconds;

class Model {
 public:
  explicit Model(const std::string& options)
      : options_(yaml(options)),
        loaded_(
            PluginLibrary(sdk::export_plugin<video::Workload, video::Viewer, video::WorkerState>(
                &host_table(), {.name = "video", .options = video::option_table()})),
            options_, 1, 30 * kSecond) {}

  [[nodiscard]] const video::Workload& workload() const {
    return *static_cast<const video::Workload*>(loaded_.state);
  }
  std::unique_ptr<video::Viewing> draw() { return workload().source->draw(random, nullptr); }

  struct Sent {
    Seconds time;
    std::string path;
    Fetch fetch;
  };
  /// Plays `viewing` over `link` until then.
  std::vector<Sent> play(video::Viewing& viewing, const video::LinkClass& kind,
                         Seconds until = video::kNever) {
    std::vector<Sent> sent;
    video::Link link(kind);
    length = video::simulate_viewing(viewing, link, until, [&](const Fetch& fetch) {
      workload().source->append_path(
          fetch.file, sent.emplace_back(Sent{viewing.playout().now(), "", fetch}).path);
    });
    return sent;
  }

  sdk::Random random{7};
  Seconds length = 0;

 private:
  Node options_;
  PluginWorkload loaded_;
};

TEST(Playout, TellsStartingStallingPausingAndSeekingApart) {
  video::Playout playout(4);
  const auto add_at = [&](Seconds time, Seconds video, bool is_last = false) {
    playout.advance(time);
    playout.add(video, 1000, is_last);
  };
  add_at(1, 2);
  add_at(3, 2);   // starts, and runs empty at 7
  add_at(8, 2);   // too little to go on
  add_at(10, 2);  // runs empty at 14, or after the pause at 19
  playout.pause_for(5);
  add_at(19, 2);
  playout.seek();
  add_at(25, 1, true);
  playout.advance(100);
  const video::Experience felt = playout.take_experience();
  EXPECT_EQ(felt.startup_delay, 3);
  EXPECT_EQ(felt.stalls, 1);
  EXPECT_EQ(felt.stall_time, 3);
  EXPECT_EQ(felt.seek_delay, 6);
  EXPECT_EQ(felt.bits, 11'000);
  EXPECT_EQ(playout.played(), 9);
}

TEST(PacedPlayer, PacesFromEachStartAndNeverOverlaps) {
  Model model(
      "{titles: {duration: 55s}, watched: 100%, qualities: [{name: sd, bit_rate: 80kbps}]}");
  const auto times_over = [&](double bandwidth) {
    std::vector<Seconds> times;
    for (const Model::Sent& sent : model.play(*model.draw(), {.bandwidth = bandwidth}))
      times.push_back(sent.time);
    return times;
  };
  EXPECT_THAT(times_over(800'000), ::testing::ElementsAre(0, 1, 2, 12, 22, 32));
  EXPECT_EQ(model.length, 56);
  EXPECT_THAT(times_over(50'000), ::testing::ElementsAre(0, 16, 32, 48, 64, 80));
}

TEST(Catalog, QualityFollowsBandwidthAndTitleAndPopularityIsZipfs) {
  Model model(R"(
titles: {count: 10}
qualities: [{name: a, bit_rate: 1Mbps}, {name: b, bit_rate: 2Mbps}, {name: c, bit_rate: 4Mbps, titles: 20%}]
links: [{bandwidth: 2Mbps}, {bandwidth: 3Mbps}, {bandwidth: 5Mbps}])");
  std::vector<double> counts(10);
  std::vector<double> weights;
  for (int rank = 1; rank <= 10; ++rank) weights.push_back(std::pow(rank, -0.8));
  for (int draw = 0; draw < 20'000; ++draw) {
    const auto viewing = model.draw();
    const auto [title, link] = std::pair(viewing->facts().title, viewing->facts().link);
    ++counts.at(title);
    ASSERT_EQ(viewing->quality(), link == 2 && title % 5 != 0 ? 1 : link);
  }
  EXPECT_LT(misfit(counts, weights), kGoodFit);
}

TEST(Catalog, TheTopTitlesHaveTheMedianDuration) {
  Model model(R"(
watched: 100%
titles: {count: 10, median_for_top: 4, duration: {uniform: {min: 100s, max: 900s}}})");
  for (int draw = 0; draw < 100; ++draw) {
    const auto viewing = model.draw();
    model.play(*viewing, {});
    EXPECT_EQ(std::round(model.length) == 500, viewing->facts().title < 4) << model.length;
  }
}

TEST(PacedPlayer, FollowsItsHeadroomAndStartupBuffer) {
  const std::string spec = R"(
titles: {duration: 100s}
watched: 100%
qualities: [{name: a, bit_rate: 1Mbps}, {name: b, bit_rate: 2Mbps}]
links: [{bandwidth: 2Mbps}]
)";
  EXPECT_EQ(Model(spec).draw()->quality(), 0);
  EXPECT_EQ(Model(spec + "headroom: 100%").draw()->quality(), 1);
  for (const auto& [key, delay] : {std::pair{"", 1}, {"startup_buffer: 30s", 3}}) {
    Model model(spec + key);
    const auto viewing = model.draw();
    model.play(*viewing, {.bandwidth = 1e7});
    EXPECT_EQ(viewing->playout().take_experience().startup_delay, delay);
  }
}

TEST(Links, HaveTheirShareTheirQualityAndTheirShaping) {
  Model model(R"(
qualities: [{name: a, bit_rate: 1Mbps}, {name: b, bit_rate: 2Mbps}]
links: [{bandwidth: 9Mbps, share: 90%, quality: a}, {bandwidth: 8Mbps, share: 10%, shaped: false}])");
  std::vector<double> counts(2);
  for (int draw = 0; draw < 1000; ++draw) {
    const auto viewing = model.draw();
    ++counts.at(viewing->facts().link);
    ASSERT_EQ(viewing->quality(), viewing->facts().link);
  }
  EXPECT_LT(misfit(counts, {9, 1}), kGoodFit);
  EXPECT_TRUE(model.workload().viewers.links[0].is_shaped);
  EXPECT_FALSE(model.workload().viewers.links[1].is_shaped);
}

/// What the viewer of a log's one session feels, if every request takes a second.
video::Experience replay(const std::string& log, const std::string& settings = "chunk: 4s") {
  const Scratch folder;
  Model model("session_logs: [{file: " + folder.write("a.log", log) + ", " + settings + "}]");
  const auto viewing = model.draw();
  model.play(*viewing, {.delay = 0.5});
  return viewing->playout().take_experience();
}

TEST(LoggedPlayer, StartsAndPlaysOnVideoAlone) {
  // Each has two segments, and starts to play after so many requests.
  const std::map<std::string, Seconds> starts{
      {"/master.m3u8?a=b.ts\n/hi/index.M3U8\n/hi/0.ts\n/hi/index.m3u8\n/hi/1.ts?x.m3u8", 3},
      {"/token\n/a.m3u8\n/key?id=7\n/en.vtt\n/0.ts\n/1.ts\n/beacon", 5},
      {"/a.mpd\n/licence method=POST\n/v/init\n/v/1\n/v/2", 4},
      {"/a.mpd\n/init-stream0.m4s\n/init-stream1.m4s\n/chunk-stream0-001.m4s\n"
       "/chunk-stream1-001.m4s\n/chunk-stream1-002.m4s\n/chunk-stream0-002.m4s",
       5},
      {"/v/0.ts\n/audio/0.ts\n/v/1.ts\n/audio/1.ts", 2},
      {"/radio.m3u8\n/0.aac\n/1.aac", 2},
      {"/definite_001_720.ts\n/definite_002_720.ts", 1},
      {"/a.mp4 method=HEAD\n/a.mp4 range=0-9999\n/a.mp4 range=-9000\n/a.mp4 range=10000-99999\n"
       "/a.mp4 range=100000-189999",
       4},
      {"/k size=16\n/one size=500000\n/two size=500000", 2},
      {"/ad.ts video=0\n/odd.json video=3\n/1.ts video=5", 2}};
  for (const auto& [log, start] : starts) {
    const video::Experience felt = replay(log);
    EXPECT_EQ(felt.startup_delay, start) << log;
    EXPECT_EQ(felt.video, 8) << log;
  }
  EXPECT_EQ(replay("/a.m3u8\n/0.ts\n/1.ts", "weight: 1").startup_delay, 2);
  EXPECT_EQ(replay("/a.m3u8\n/b.m3u8").startup_delay, std::nullopt);
}

TEST(LoggedPlayer, PlaylistsHideNoStallAndMakeNone) {
  const std::string reloads = "/a.m3u8\n/a.m3u8\n/a.m3u8\n/a.m3u8\n/a.m3u8\n";
  EXPECT_EQ(replay("/0.ts\n" + reloads + "/1.ts").stall_time, 2);
  EXPECT_EQ(replay("/0.ts\n/1.ts\n" + reloads + reloads).stalls, 0);
  const video::Experience paced = replay(
      "/0.ts\n/a.m3u8 pacing=3\n/1.ts pacing=1\n/a.m3u8 pacing=3\n/2.ts pacing=1", "weight: 1");
  EXPECT_EQ(paced.video, 12);
  EXPECT_EQ(paced.stalls + paced.pauses, 0);
}

TEST(SteadyState, FavoursLongViewingsAndFindsThemAtAnyAge) {
  Model model("{titles: {duration: 400s}, watched: {empirical: [25%, 100%]}}");
  EXPECT_NEAR(model.workload().steady_state.mean_length(), 250, 3);
  std::vector<double> ages(4);
  for (int draw = 0; draw < 5000; ++draw)
    ++ages.at(static_cast<std::size_t>(model.workload().steady_state.draw(model.random).age / 100));
  EXPECT_LT(misfit(ages, {2, 1, 1, 1}), kGoodFit);
}

constexpr const char* kLadder = R"(
player: adaptive
chunk: 2s
titles: {duration: 1000s}
watched: 100%
qualities: [{name: a, bit_rate: 200kbps}, {name: b, bit_rate: 1Mbps}, {name: c, bit_rate: 3Mbps}, {name: d, bit_rate: 9Mbps}]
)";

TEST(AdaptivePlayer, ClimbsFillsPacesAndStepsDownWhenTheLinkDoes) {
  Model model(std::string(kLadder) +
              "adaptive: {start: 0%, connections: 1, separate_audio: 0%, open_ended: 0%, "
              "seek_every: never, "
              "pause_every: never, rate_change_every: never}");
  const auto viewing = model.draw();
  const std::vector<Model::Sent> sent = model.play(*viewing, {.bandwidth = 8e6}, 400);
  std::string opening;
  for (std::size_t index = 0; index < 10; ++index)
    opening += sent[index].path.substr(6, 1) + (sent[index].fetch.first == 0 ? "i " : " ");
  EXPECT_EQ(opening, "ai a a bi b b ci c c c ");
  const auto paced =
      std::ranges::count_if(sent, [](const Model::Sent& each) { return each.time >= 200; });
  EXPECT_NEAR(2.0 * static_cast<double>(paced), 200, 10);
  EXPECT_NEAR(viewing->playout().buffered(), 118, 8);
  model.play(*viewing, {.bandwidth = 1.5e6});
  EXPECT_EQ(viewing->quality(), 1);
  EXPECT_EQ(viewing->playout().take_experience().stalls, 0);
  EXPECT_NEAR(model.length, 1000, 1);
}

TEST(AdaptivePlayer, AsksForSeveralChunksAtOnceWhenItHasSettled) {
  Model model(std::string(kLadder) +
              "adaptive: {start: 0%, connections: 2, chunks_at_once: 3, device_limit: 1Mbps, "
              "size_variation: 0%, separate_audio: 0%, open_ended: 0%, seek_every: never, "
              "pause_every: never, rate_change_every: never}");
  const auto viewing = model.draw();
  std::vector<std::uint64_t> kilobytes;
  for (const Model::Sent& sent : model.play(*viewing, {.bandwidth = 8e6})) {
    if (sent.fetch.first > 0 && sent.fetch.lane == 1) kilobytes.push_back(sent.fetch.size / 1000);
  }
  EXPECT_THAT(std::vector(kilobytes.begin(), kilobytes.begin() + 7),
              ::testing::ElementsAreArray({25U, 25U, 125U, 125U, 125U, 375U, 375U}));
  EXPECT_EQ(kilobytes.size(), 5 + 495 / 3);
  EXPECT_EQ(viewing->playout().take_experience().video, 1000);
}

/// One viewing of 300 s at 8 Mbps, with no seek or pause but for those in `keys`.
struct Viewed {
  explicit Viewed(const std::string& keys) {
    Node adaptive = yaml(
        "{start: 0%, connections: 1, size_variation: 0%, separate_audio: 0%, open_ended: 0%, "
        "seek_every: never, pause_every: never, rate_change_every: never}");
    for (const Node& key : yaml("{" + keys + "}").children) adaptive.put(key.key, key);
    Node options = yaml(kLadder);
    options.put("adaptive", adaptive);
    options.put("chunk", yaml("30s"));
    options.put("titles", yaml("{duration: 300s}"));
    Model model(yaml_text(options));
    const auto viewing = model.draw();
    sent = model.play(*viewing, {.bandwidth = 8e6});
    felt = viewing->playout().take_experience();
  }

  /// The sizes of the chunks of a quality, or of the sound.
  [[nodiscard]] std::vector<std::uint64_t> chunks_of(const std::string& name) const {
    std::vector<std::uint64_t> sizes;
    for (const Model::Sent& each : sent) {
      if (each.fetch.first > 0 && each.path.starts_with("/full-" + name + "-"))
        sizes.push_back(each.fetch.size);
    }
    return sizes;
  }
  [[nodiscard]] Seconds longest_silence() const {
    Seconds longest = 0;
    for (std::size_t index = 1; index < sent.size(); ++index)
      longest = std::max(longest, sent[index].time - sent[index - 1].time);
    return longest;
  }

  std::vector<Model::Sent> sent;
  video::Experience felt;
};

TEST(AdaptivePlayer, FollowsEachOfItsKeys) {
  const Viewed patient("climb: 90s, refill: 80s");
  EXPECT_EQ(patient.chunks_of("b").size(), 3);
  EXPECT_GE(patient.longest_silence(), 80);
  const Viewed sound("separate_audio: 100%, audio_bit_rate: 80kbps, audio_chunk: 60s");
  EXPECT_EQ(sound.chunks_of("audio"), std::vector<std::uint64_t>(5, 600'000));
  EXPECT_LT(sound.longest_silence(), 40);
  EXPECT_EQ(sound.felt.switches, 2);
  EXPECT_GT(Viewed("rate_change_every: 40s").felt.switches, 2);
  // Forward, it is at the end after three seeks. Backward, it seeks until it has played 300 s.
  const std::string seeks = "seek_every: 32s, seek_distance: 110s, forward_seeks: ";
  EXPECT_EQ(Viewed(seeks + "100%").felt.seeks, 3);
  EXPECT_EQ(Viewed(seeks + "0%").felt.seeks, 8);
}

TEST(AdaptivePlayer, AlwaysEndsStaysInItsFilesAndSendsNothingWhilePaused) {
  Model model(std::string(kLadder) +
              "adaptive: {seek_every: {exponential: {mean: 200s}}, pause_every: {exponential: "
              "{mean: 300s}}, pause_length: 100s}");
  for (int draw = 0; draw < 200; ++draw) {
    const auto viewing = model.draw();
    const auto sent = model.play(*viewing, {.bandwidth = 2e5 + 2e7 * model.random.share(),
                                            .delay = 0.1 * model.random.share()});
    ASSERT_LT(model.length, video::kNever);
    std::uint32_t silences = 0;
    for (std::size_t index = 0; index < sent.size(); ++index) {
      const Fetch& fetch = sent[index].fetch;
      ASSERT_GT(fetch.size, 0);
      ASSERT_LE(fetch.first + fetch.size, fetch.file_size);
      if (index > 0 && sent[index].time - sent[index - 1].time > 99) ++silences;
    }
    const video::Experience felt = viewing->playout().take_experience();
    EXPECT_LE(silences, felt.pauses + felt.seeks);
    EXPECT_GE(model.length + 1e-3,
              viewing->playout().played() + 100.0 * felt.pauses + felt.stall_time);
  }
}

}  // namespace
}  // namespace loadline::testing
