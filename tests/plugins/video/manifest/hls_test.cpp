#include "tests/plugins/video/manifest/checks.hpp"

namespace loadline::video::manifest {
namespace {

using ::testing::ElementsAre;

SegmentList playlist(const std::string& body) {
  return parse_media_playlist("#EXTM3U\n" + body, "http://localhost/v/hd/list.m3u8?sig=a/b");
}

Period master(const std::string& body) {
  return parse_manifest("#EXTM3U\n" + body, "http://localhost/v/master.m3u8?sig=1").periods.at(0);
}

/// Six segments of 4 s.
SegmentList window(int first, const std::string& tags = "") {
  return playlist("#EXT-X-TARGETDURATION:4\n#EXT-X-MEDIA-SEQUENCE:" + std::to_string(first) + "\n" +
                  tags + repeated("#EXTINF:4,\ns.ts\n", 6));
}

TEST(HlsPlaylist, GivesEachSegmentItsNumberAndTime) {
  const SegmentList list = playlist(
      "#EXT-X-TARGETDURATION:6\n#EXT-X-MEDIA-SEQUENCE:7\n#EXTINF:6.006,A title, with a "
      "comma\na.ts\n"
      "#EXT-X-DISCONTINUITY\n#EXTINF:4\nb.ts\n#EXT-X-GAP\n#EXTINF:0.5,\nc.ts\n#EXT-X-ENDLIST\n");
  EXPECT_EQ(list.listed(), (NumberRange{7, 10}));
  EXPECT_THAT(media_of(list), ElementsAre("/v/hd/a.ts", "/v/hd/b.ts", "/v/hd/c.ts"));
  EXPECT_DOUBLE_EQ(list.at(8).start, 6.006);
  EXPECT_NEAR(list.at(8).duration, 4, 1e-9);
  EXPECT_DOUBLE_EQ(list.start_of(10), 10.506);
  EXPECT_EQ(list.number_at(6), 7U);
  EXPECT_EQ(list.number_at(6.006), 8U);
  EXPECT_EQ(list.number_at(11), 10U);
  EXPECT_TRUE(list.at(8).is_discontinuity && !list.at(8).is_gap);
  EXPECT_TRUE(list.at(9).is_gap && !list.at(9).is_discontinuity);
  EXPECT_FALSE(list.is_live());
  EXPECT_EQ(list.reload_interval(true), kNever);
}

TEST(HlsPlaylist, ResolvesLinksAsABrowserDoes) {
  for (const auto& [link, url] : std::vector<std::pair<std::string, std::string>>{
           {"../sd/./a.ts", "/v/sd/a.ts"},
           {"../../../../a.ts", "/a.ts"},
           {"/a.ts#part", "/a.ts"},
           {"?part=2", "/v/hd/list.m3u8?part=2"},
           {"a.ts?acl=/x/../*~hmac=Ab%2Fc%3d+|&", "/v/hd/a.ts?acl=/x/../*~hmac=Ab%2Fc%3d+|&"},
           {"my film/\xC3\xA9%20.ts", "/v/hd/my%20film/%C3%A9%20.ts"},
           {"//127.0.0.2:81/a.ts", "http://127.0.0.2:81/a.ts"},
           {"https://127.0.0.2/a.ts", "https://127.0.0.2/a.ts"},
           {"urn:a.ts", "urn:a.ts"}}) {
    EXPECT_THAT(media_of(playlist("#EXTINF:1,\n" + link)), ElementsAre(url));
  }
}

TEST(HlsPlaylist, AByteRangeWithNoOffsetContinuesTheLast) {
  const SegmentList list = playlist(
      "#EXT-X-MAP:URI=\"all.mp4\",BYTERANGE=\"700\"\n#EXTINF:2,\n#EXT-X-BYTERANGE:100@700\nall."
      "mp4\n"
      "#EXT-X-BYTERANGE:50\n#EXTINF:2,\nall.mp4\n#EXTINF:2,\nother.mp4\n");
  EXPECT_THAT(media_of(list),
              ElementsAre("/v/hd/all.mp4 700+100", "/v/hd/all.mp4 800+50", "/v/hd/other.mp4"));
  EXPECT_EQ(shown(list.at(2).init), "/v/hd/all.mp4 0+700");
}

TEST(HlsPlaylist, MapsAndKeysHoldUntilTheNext) {
  const std::string segment = "#EXTINF:2,\ns.m4s\n";
  const SegmentList list = playlist(
      segment + "#EXT-X-KEY:METHOD=AES-128,URI=\"/k?a=1,2\",IV=0x1\n#EXT-X-MAP:URI=\"i\"\n" +
      segment + segment + "#EXT-X-KEY:METHOD=SAMPLE-AES,URI=\"k2\"\n" +
      "#EXT-X-KEY:METHOD=SAMPLE-AES,URI=\"d\",KEYFORMAT=\"drm\"\n#EXT-X-MAP:URI=\"j\"\n" + segment +
      "#EXT-X-KEY:METHOD=AES-128,URI=\"data:;base64,AAAA\"\n" + segment +
      "#EXT-X-KEY:METHOD=AES-128,URI=\"k3\"\n#EXT-X-KEY:METHOD=NONE\n" + segment);
  std::vector<std::string> extras;
  extras.reserve(6);
  for (std::uint64_t number = 0; number < 6; ++number) {
    extras.push_back(shown(list.at(number).init) + " " + shown(list.at(number).key));
  }
  EXPECT_THAT(extras, ElementsAre("none none", "/v/hd/i /k?a=1,2", "/v/hd/i /k?a=1,2",
                                  "/v/hd/j /v/hd/k2", "/v/hd/j none", "/v/hd/j none"));
}

TEST(HlsPlaylist, PlaysWithAByteOrderMarkAnyLineEndsAndUnknownTags) {
  for (const std::string end : {"\r\n", "\r", " \n\n"}) {
    std::string text = "\xEF\xBB\xBF";
    for (const char* line : {"#EXTM3U", "#EXT-X-NEW:A=\"", "# a remark", "#EXTINF:2,",
                             "#EXT-X-PART:URI=\"p\"", "a.ts", "#EXT-X-ENDLIST"}) {
      text += line + end;
    }
    const Presentation presentation = parse_manifest(text, "http://localhost/a.m3u8");
    EXPECT_EQ(presentation.format, Presentation::Format::kHlsMedia);
    const SegmentList list = presentation.periods.at(0).tracks.at(0).segments.value();
    EXPECT_THAT(media_of(list), ElementsAre("/a.ts"));
    EXPECT_FALSE(list.is_live());
  }
}

TEST(HlsPlaylist, OneThatMayBeCutOffIsTold) {
  const std::string segment = "#EXTINF:4,\na.ts\n";
  const std::string on_demand = "#EXT-X-PLAYLIST-TYPE:VOD\n" + segment;
  const std::string sliding = "#EXT-X-MEDIA-SEQUENCE:70\n" + segment;
  for (const std::string& cut : {on_demand, segment, segment + "#EXT-X-END", sliding + "#EXTINF:4"})
    EXPECT_TRUE(playlist(cut).may_be_cut()) << cut;
  for (const std::string& whole :
       {on_demand + "#EXT-X-ENDLIST", sliding, "#EXT-X-PLAYLIST-TYPE:EVENT\n" + segment})
    EXPECT_FALSE(playlist(whole).may_be_cut()) << whole;
}

TEST(HlsLive, StartsThreeTargetDurationsBackAndReloadsOnSchedule) {
  const SegmentList list = window(100);
  EXPECT_TRUE(list.is_live() && list.is_growing());
  EXPECT_EQ(list.live_edge(0), 24);
  EXPECT_EQ(list.live_start(0, list.live_delay()), 103U);
  EXPECT_EQ(list.live_start(0, 1000), 100U);
  EXPECT_EQ(list.live_start(0, 0), 105U);
  EXPECT_EQ(list.reload_interval(true), 4);
  EXPECT_EQ(list.reload_interval(false), 2);
  EXPECT_EQ(window(0, "#EXT-X-SERVER-CONTROL:PART-HOLD-BACK=1,HOLD-BACK=17\n").live_delay(), 17);
  EXPECT_EQ(window(100, "#EXT-X-START:TIME-OFFSET=-5\n").stated_start(), 104U);
  EXPECT_EQ(window(100, "#EXT-X-START:TIME-OFFSET=5\n").stated_start(), 101U);
  EXPECT_TRUE(window(0, "#EXT-X-PLAYLIST-TYPE:EVENT\n").is_live());
  EXPECT_FALSE(window(0, "#EXT-X-PLAYLIST-TYPE:VOD\n").is_live());
  EXPECT_EQ(playlist("#EXT-X-TARGETDURATION:0\n#EXTINF:0.4,\na\n").reload_interval(true), 0.4);
}

TEST(HlsLive, FollowsAReloadByNumberAndASwitchByDate) {
  const Position after_103 = window(100).at(103).next;
  EXPECT_EQ(window(102).resume(after_103), 104U);
  EXPECT_EQ(window(102).switch_at(after_103), 104U);
  EXPECT_EQ(window(110).resume(after_103), 104U);  // it has expired
  EXPECT_EQ(window(9000).switch_at(after_103), 9004U);

  const auto dated = [](int first, const std::string& time) {
    return window(first, "#EXT-X-PROGRAM-DATE-TIME:2024-02-29T" + time + "\n");
  };
  const Position at_16s = dated(100, "12:00:00Z").at(103).next;
  EXPECT_EQ(at_16s.date, 1709208016);
  EXPECT_EQ(dated(98, "14:00:08.020+0200").switch_at(at_16s), 100U);
  EXPECT_EQ(dated(50, "06:29:48-05:30").switch_at(at_16s), 57U);  // two reloads behind
  EXPECT_LT(dated(50, "12:01:00Z").switch_at(at_16s), 50U);
}

TEST(HlsPlaylist, ASwitchOnDemandGoesByTimeAndForgivesAFewFrames) {
  const auto cut_every = [](const std::string& seconds) {
    return playlist(repeated("#EXTINF:" + seconds + ",\ns.ts\n", 10) + "#EXT-X-ENDLIST\n");
  };
  const Position at_8s = cut_every("4").at(1).next;
  EXPECT_EQ(cut_every("4.04").switch_at(at_8s), 2U);
  EXPECT_EQ(cut_every("3.96").switch_at(at_8s), 2U);
  EXPECT_EQ(cut_every("2").switch_at(at_8s), 4U);
  EXPECT_EQ(cut_every("6").switch_at(at_8s), 1U);
}

TEST(HlsMaster, SortsTheVariantsAndGivesEachTheDefaultSoundOfItsGroup) {
  const Period period = master(R"(
#EXT-X-STREAM-INF:CODECS="avc1.4d401f,mp4a.40.2",AVERAGE-BANDWIDTH=1500,BANDWIDTH=2000,RESOLUTION=1280x720,AUDIO="hi"
mid.m3u8?t=1
#EXT-X-STREAM-INF:BANDWIDTH=500,AUDIO="within"
low.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=4000, AUDIO="hi", SUBTITLES="text"
top.m3u8
#EXT-X-I-FRAME-STREAM-INF:BANDWIDTH=100,URI="frames.m3u8"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="hi",NAME="fr",AUTOSELECT=YES,URI="fr.m3u8"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="hi",NAME="en",DEFAULT=YES,URI="en.m3u8"
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="within",NAME="en",DEFAULT=YES
#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="within",NAME="fr",URI="fr.m3u8"
#EXT-X-MEDIA:TYPE=SUBTITLES,GROUP-ID="text",NAME="en",DEFAULT=YES,URI="text.m3u8"
)");
  EXPECT_THAT(ladder_of(period),
              ElementsAre("low.m3u8", "mid.m3u8?t=1+en.m3u8", "top.m3u8+en.m3u8"));
  EXPECT_EQ(period.first_listed, 1U);
  EXPECT_EQ(period.qualities[1].bandwidth, 2000);
  EXPECT_EQ(period.qualities[1].average_bandwidth, 1500);
  EXPECT_EQ(period.tracks[0].playlist, "http://localhost/v/mid.m3u8?t=1");
  EXPECT_EQ(period.tracks[0].height, 720U);
  EXPECT_EQ(period.tracks[1].playlist, "http://localhost/v/low.m3u8");
}

TEST(HlsMaster, LeavesOutOtherCodecsBackupsAndSoundAlone) {
  const auto variant = [](int bandwidth, const std::string& codecs, const std::string& link) {
    return "#EXT-X-STREAM-INF:BANDWIDTH=" + std::to_string(bandwidth) + ",CODECS=\"" + codecs +
           "\"\n" + link + "\n";
  };
  const std::string sound = variant(64, "mp4a.40.5", "aac");
  EXPECT_THAT(
      ladder_of(master(
          sound + variant(900, "avc1.1,mp4a.40.2", "b") +
          variant(900, "avc1.1,mp4a.40.2", "backup") + variant(700, "hvc1.2,mp4a.40.2", "hevc") +
          variant(990, "avc1.1,ec-3", "surround") + variant(300, "mp4a.40.5, avc3.2", "a"))),
      ElementsAre("a", "b"));
  EXPECT_THAT(ladder_of(master(sound + variant(32, "mp4a.40.2", "low"))),
              ElementsAre("low", "aac"));
}

TEST(HlsMaster, VariablesCarryATokenFromItsUrlToTheSegments) {
  const Presentation top = parse_manifest(
      "#EXTM3U\n#EXT-X-DEFINE:QUERYPARAM=\"token\"\n#EXT-X-DEFINE:NAME=\"dir\",VALUE=\"hd\"\n"
      "#EXT-X-STREAM-INF:BANDWIDTH=1\n{$dir}/list\n",
      "http://localhost/master?a=1&token=x%2Dy");
  const SegmentList list =
      parse_media_playlist("#EXTM3U\n#EXT-X-DEFINE:IMPORT=\"token\"\n#EXTINF:1,\ns.ts?t={$token}",
                           top.periods[0].tracks[0].playlist, top.variables);
  EXPECT_THAT(media_of(list), ElementsAre("/hd/s.ts?t=x-y"));
}

TEST(Manifests, WhatIsNoneIsNamed) {
  expect_refused("", Fault::kEmpty, "empty");
  expect_refused("\xEF\xBB\xBF \r\n", Fault::kEmpty, "empty");
  expect_refused("#EXTM3U\n#EXT-X-TARGETDURATION:4\n", Fault::kEmpty, "no segments");
  expect_refused("#EXTM3U" + std::string(kMostBytes, '\n'), Fault::kTooLarge, "16 MiB");
  expect_refused("<html>\r\n<head><title>403</title></head><hr></html>", Fault::kWebPage,
                 "HTML page");
  expect_refused(R"({"error": "expired"})", Fault::kUnknownFormat, R"('{"error": "expired"}')");
  expect_refused("<?xml version='1.0'?><Error/>", Fault::kUnknownFormat, "not an HLS playlist");
  expect_refused("\xFF\xFE#", Fault::kUnknownFormat, "UTF-16");
  expect_refused("\x1F\x8B\x08", Fault::kUnknownFormat, "gzip");
  expect_error([] { parse_media_playlist("<!DOCTYPE html>", "http://localhost/"); },
               Fault::kWebPage, "HTML page");
}

TEST(HlsErrors, NameTheLineAndTheCause) {
  const auto refused = [](const std::string& body, Fault fault, const std::string& words) {
    expect_refused("#EXTM3U\r\n" + body, fault, words);
  };
  const std::string variant = "#EXT-X-STREAM-INF:BANDWIDTH=1\n";
  const std::string segment = "#EXTINF:1,\na.ts\n";
  refused(variant + "main", Fault::kCyclic, "line 3: the master playlist names itself");
  refused("#EXTINF:1,\n./main", Fault::kCyclic, "is a playlist");
  refused("#EXTINF:1,\nother.m3u8?token=secret", Fault::kCyclic, "'other.m3u8...' is a playlist");
  expect_error([&] { playlist(variant + "../master.m3u8"); }, Fault::kCyclic, "a master playlist");
  refused("#EXT-X-KEY:METHOD=SAMPLE-AES,URI=\"skd://k\"\n" + segment, Fault::kDrm, "com.apple");
  refused("#EXT-X-KEY:METHOD=SAMPLE-AES-CTR,URI=\"k\",KEYFORMAT=\"urn:uuid:1\"\n" + segment,
          Fault::kDrm, "DRM ('urn:uuid:1')");
  refused("#EXT-X-KEY:METHOD=ROT13,URI=\"k\"\n" + segment, Fault::kUnsupported, "'ROT13'");
  refused("#EXT-X-I-FRAMES-ONLY\n" + segment, Fault::kUnsupported, "I-frame");
  refused("#EXT-X-SKIP:SKIPPED-SEGMENTS=3\n" + segment, Fault::kUnsupported, "delta");
  refused(segment + "b.ts", Fault::kMalformed, "line 4: 'b.ts' has no EXTINF");
  refused("#EXTINF:-1,\na.ts", Fault::kMalformed, "line 2: EXTINF has '-1'");
  refused("#EXTINF:0,\na.ts", Fault::kMalformed, "under a millisecond");
  refused("#EXTINF:nan,\na.ts", Fault::kMalformed, "'nan'");
  refused(segment + "#EXT-X-BYTERANGE:5\n" + segment, Fault::kMalformed, "needs an offset");
  refused("#EXTINF:1,\n{$x}.ts", Fault::kMalformed, "variable 'x'");
  refused("#EXT-X-STREAM-INF:CODECS=\"a\"\nb", Fault::kMalformed, "no BANDWIDTH");
  refused(variant, Fault::kMalformed, "no link follows");
  refused("#EXT-X-DEFINE:NAME=\"a\",VALUE=\"" + std::string(1 << 20, 'x') + "\"\n#EXTINF:1,\n" +
              repeated("{$a}", 1000),
          Fault::kTooLarge, "64 MiB");
}

}  // namespace
}  // namespace loadline::video::manifest
