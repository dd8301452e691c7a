#include "plugins/video/manifest/timeline.hpp"
#include "tests/plugins/video/manifest/checks.hpp"
#include "tests/support/property.hpp"

namespace loadline::video::manifest {
namespace {

using ::testing::ElementsAre;

constexpr Date kStart = 1704067200;
const std::string kDynamic = R"(type="dynamic" availabilityStartTime="2024-01-01T00:00:00Z" )";
const std::string kTenSeconds = R"(mediaPresentationDuration="PT10S")";
const std::string kByNumber = R"(<SegmentTemplate media="$Number$" duration="4"/>)";

std::string mpd_text(const std::string& attributes, const std::string& body) {
  return R"(<?xml version="1.0"?><MPD xmlns="urn:mpeg:dash:schema:mpd:2011" )" + attributes +
         ">\n" + body + "</MPD>";
}

std::string video_set(const std::string& inside) {
  return R"(<AdaptationSet mimeType="video/mp4">)" + inside +
         R"(<Representation id="v" bandwidth="900"/></AdaptationSet>)";
}

std::string one_period(const std::string& inside) {
  return "<Period>" + video_set(inside) + "</Period>";
}

Presentation mpd(const std::string& attributes, const std::string& body) {
  return parse_manifest(mpd_text(attributes, body), "http://localhost/v/main.mpd?sig=1&b=2");
}

SegmentList first_list(const Period& period) { return period.tracks.at(0).segments.value(); }

SegmentList list_of(const std::string& attributes, const std::string& inside) {
  return first_list(mpd(attributes, one_period(inside)).periods.at(0));
}

std::string by_time(const std::string& entries, const std::string& attributes = "") {
  return R"(<SegmentTemplate media="$Time$" )" + attributes + "><SegmentTimeline>" + entries +
         "</SegmentTimeline></SegmentTemplate>";
}

TEST(DashTemplates, FillInEveryIdentifierAndCutTheLastSegmentShort) {
  const SegmentList list = list_of(kTenSeconds, R"(<SegmentTemplate timescale="1000" duration="4000"
      startNumber="9" initialization="$RepresentationID$/$Bandwidth%05d$.mp4"
      media="$RepresentationID$/$$$Number%03d$-$Time$.m4s?a=1&amp;b=2"/>)");
  EXPECT_THAT(media_of(list), ElementsAre("/v/v/$009-0.m4s?a=1&b=2", "/v/v/$010-4000.m4s?a=1&b=2",
                                          "/v/v/$011-8000.m4s?a=1&b=2"));
  EXPECT_EQ(shown(list.at(9).init), "/v/v/00900.mp4");
  EXPECT_EQ(list.at(11).start, 8);
  EXPECT_EQ(list.at(11).duration, 2);
  EXPECT_EQ(list.resume(list.at(11).next), 12U);
  EXPECT_FALSE(list.is_live() || list.is_growing());
  EXPECT_THAT(media_of(list_of(R"(mediaPresentationDuration="P0Y0M0DT0H0M8.000S")", kByNumber)),
              ElementsAre("/v/1", "/v/2"));
  EXPECT_THAT(
      media_of(list_of("", R"(<SegmentTemplate media="$Number$" duration="4" endNumber="2"/>)")),
      ElementsAre("/v/1", "/v/2"));
}

TEST(DashTimelines, RepeatContinueAndJump) {
  const SegmentList list = list_of(
      R"(mediaPresentationDuration="PT31S")",
      by_time(
          R"(<S t="96" d="2" r="2"/><S d="3"/><S t="110" d="5" r="-1"/><S t="120" d="6" r="-1"/>)",
          R"(presentationTimeOffset="99")"));
  EXPECT_THAT(media_of(list),
              ElementsAre("/v/98", "/v/100", "/v/102", "/v/110", "/v/115", "/v/120", "/v/126"));
  EXPECT_EQ(list.listed().first, 2U);
  EXPECT_EQ(list.at(2).duration, 1);  // the rest of it lies before the period
  EXPECT_EQ(list.number_at(8), 5U);   // in the gap
  EXPECT_EQ(list.resume(list.at(4).next), 5U);
}

TEST(DashTimelines, KeepALastSegmentThatARoundedDurationLeavesOut) {
  EXPECT_THAT(media_of(list_of(kTenSeconds,
                               by_time(R"(<S d="501" r="1"/><S d="2"/>)", R"(timescale="100")"))),
              ElementsAre("/v/0", "/v/501", "/v/1002"));
  EXPECT_THAT(media_of(list_of(kTenSeconds, by_time(R"(<S d="5" r="9"/>)"))),
              ElementsAre("/v/0", "/v/5"));
}

TEST(DashTimelines, AHugeOneIsNotExpandedAndKeepsEveryDigit) {
  const SegmentList list =
      list_of("", by_time(R"(<S t="17040672000000001" d="20000000" r="99999999999"/>)",
                          R"(timescale="10000000" presentationTimeOffset="17040672000000001")"));
  EXPECT_EQ(list.listed(), (NumberRange{1, 100'000'000'001}));
  EXPECT_EQ(list.number_at(1e11 + 1), 50'000'000'001U);
  EXPECT_EQ(shown(list.at(50'000'000'001).media), "/v/1017040672000000001");
}

RC_GTEST_PROP(DashTimelines, AgreeWithAListOfAllSegments, ()) {
  Timeline timeline;
  std::vector<Timeline::Span> all;
  for (int runs = *rc::gen::inRange(0, 6); runs > 0; --runs) {
    const std::uint64_t start = *rc::gen::element<std::uint64_t>(timeline.end(), 0, 7, 12, 30);
    const std::uint64_t duration = *rc::gen::element<std::uint64_t>(1, 2, 5);
    const std::uint64_t count = *rc::gen::element<std::uint64_t>(1, 2, 6);
    timeline.append({start, duration}, count);
    std::erase_if(all, [&](const Timeline::Span& span) { return span.start >= start; });
    for (std::uint64_t at = 0; at < count; ++at) all.push_back({start + at * duration, duration});
  }
  RC_ASSERT(timeline.size() == all.size());
  for (std::size_t index = 0; index < all.size(); ++index) {
    RC_ASSERT(timeline.at(index).start == all[index].start);
    RC_ASSERT(timeline.at(index).duration == all[index].duration);
    RC_ASSERT(timeline.started_before(all[index].start) == index);
    RC_ASSERT(timeline.ended_by(all[index].start) == index);
  }
}

TEST(DashLists, GiveLinksAndRanges) {
  const SegmentList list = list_of(kTenSeconds, R"(<BaseURL>all.mp4?t=1</BaseURL>
      <SegmentList duration="4"><Initialization range="0-99"/><SegmentURL mediaRange="100-199"/>
      <SegmentURL media="b.m4s"/></SegmentList>)");
  EXPECT_THAT(media_of(list), ElementsAre("/v/all.mp4?t=1 100+100", "/v/b.m4s"));
  EXPECT_EQ(shown(list.at(2).init), "/v/all.mp4?t=1 0+100");
  EXPECT_EQ(list.start_of(3), 8);
}

TEST(DashInheritance, GoesAttributeByAttributeWhateverThePrefix) {
  const Presentation presentation = parse_manifest(
      "\xEF\xBB\xBF\r\n"
      R"(<!DOCTYPE MPD><d:MPD xmlns:d="x" mediaPresentationDuration="PT4S">
      <d:BaseURL> ../cdn/ </d:BaseURL><d:BaseURL>/backup/</d:BaseURL><d:New/>
      <d:Period><d:BaseURL>p/</d:BaseURL><d:SegmentTemplate timescale="10" duration="20"/>
        <d:AdaptationSet contentType="video"><d:SegmentTemplate media="$Number$.m4s"/>
          <d:Representation id="a" bandwidth="1"><d:BaseURL><![CDATA[a/]]></d:BaseURL></d:Representation>
          <d:Representation id="b" bandwidth="2"><d:SegmentTemplate startNumber="0" duration="40"/>
          </d:Representation></d:AdaptationSet></d:Period></d:MPD>)",
      "http://localhost/v/main.mpd?sig=1");
  const std::vector<Track>& tracks = presentation.periods.at(0).tracks;
  EXPECT_THAT(media_of(tracks.at(0).segments.value()),
              ElementsAre("/cdn/p/a/1.m4s", "/cdn/p/a/2.m4s"));
  EXPECT_THAT(media_of(tracks.at(1).segments.value()), ElementsAre("/cdn/p/0.m4s"));
}

TEST(DashInheritance, TheQueryReachesSegmentsOnlyIfTheMpdAsks) {
  const auto first_with = [](const std::string& attributes) {
    return media_of(
               list_of(
                   kTenSeconds,
                   kByNumber +
                       R"(<EssentialProperty schemeIdUri="urn:mpeg:dash:urlparam:2014"><up:UrlQueryInfo )" +
                       attributes + "/></EssentialProperty>"))
        .at(0);
  };
  EXPECT_EQ(first_with(R"(queryTemplate="$querypart$" useMPDUrlQuery="true")"), "/v/1?sig=1&b=2");
  EXPECT_EQ(first_with(R"(queryTemplate="$querypart$" queryString="c=3")"), "/v/1?c=3");
  EXPECT_EQ(first_with(R"(queryTemplate="x=$query:b$" useMPDUrlQuery="true")"), "/v/1?x=2");
}

TEST(DashPeriods, FollowEachOtherOnOneScale) {
  const std::string set = video_set(kByNumber) + "</Period>";
  const Presentation presentation =
      mpd(R"(mediaPresentationDuration="PT20S")",
          R"(<Period id="a" duration="PT6S">)" + set + R"(<Period duration="PT0S">)" + set +
              R"(<Period id="b">)" + set + R"(<Period id="c" start="PT15S">)" + set);
  ASSERT_EQ(presentation.periods.size(), 3U);
  EXPECT_EQ(presentation.periods[1].id, "b");
  EXPECT_EQ(presentation.periods[1].duration, 9);
  EXPECT_EQ(first_list(presentation.periods[1]).listed(), (NumberRange{1, 4}));
  EXPECT_EQ(first_list(presentation.periods[2]).at(2).start, 19);
  EXPECT_EQ(
      first_list(presentation.periods[1]).switch_at(first_list(presentation.periods[0]).at(2).next),
      1U);
  EXPECT_EQ(presentation.period_at(5.9), 0U);
  EXPECT_EQ(presentation.period_at(6), 1U);
  EXPECT_EQ(presentation.period_at(99), 2U);
}

TEST(DashQualities, AreTheMainPicturesOfOneCodecWithTheMainSound) {
  const auto set = [](const std::string& id, int bandwidth, const std::string& attributes,
                      const std::string& inside = "") {
    return "<AdaptationSet " + attributes + ">" + inside + "<Representation id=\"" + id +
           "\" bandwidth=\"" + std::to_string(bandwidth) + "\"/></AdaptationSet>";
  };
  const std::string avc = R"(mimeType="video/mp4" codecs="avc1.1")";
  const std::string aac = R"(mimeType="audio/mp4" codecs="mp4a.40.2")";
  const Period period =
      mpd(kTenSeconds,
          "<Period>" + kByNumber + set("signs", 1, avc, R"(<Role value="sign"/>)") +
              set("winding", 2, avc, R"(<EssentialProperty schemeIdUri="trickmode"/>)") +
              set("hd", 900, avc) + set("hevc", 700, R"(mimeType="video/mp4" codecs="hvc1.1")") +
              set("sd", 300, avc) + set("text", 3, R"(mimeType="text/vtt")") +
              set("remarks", 4, aac, R"(<Role value="commentary"/>)") + set("sound", 64, aac) +
              "</Period>")
          .periods.at(0);
  EXPECT_THAT(ladder_of(period), ElementsAre("sd+sound", "hd+sound"));
  EXPECT_EQ(period.qualities[0].bandwidth, 364);
  EXPECT_EQ(period.first_listed, 1U);
}

TEST(DashLive, TheClockTellsWhichSegmentsOfATemplateExist) {
  const SegmentList list = list_of(kDynamic + R"(timeShiftBufferDepth="PT1M")", kByNumber);
  EXPECT_TRUE(list.available(kStart + 3.9).empty());
  EXPECT_EQ(list.live_start(kStart - 50, 12), 1U);
  EXPECT_EQ(list.available(kStart + 4), (NumberRange{1, 2}));
  const Date now = kStart + 4e8 + 1;
  EXPECT_EQ(list.available(now), (NumberRange{99'999'986, 100'000'001}));
  EXPECT_EQ(list.live_edge(now), 4e8);
  EXPECT_EQ(list.live_start(now, list.live_delay()), 99'999'998U);
  EXPECT_EQ(list.available_at(100'000'001), now + 3);
  EXPECT_EQ(list.reload_interval(true), kNever);
}

TEST(DashLive, ATimelineIsFollowedByTimeAcrossReloads) {
  const auto load = [](int first, const std::string& more = "") {
    return list_of(
        kDynamic + R"(minimumUpdatePeriod="PT3S" suggestedPresentationDelay="PT5S" )" + more,
        by_time("<S t=\"" + std::to_string(first) + R"(" d="2" r="4"/>)"));
  };
  const SegmentList list = load(100);
  EXPECT_TRUE(list.is_growing());
  EXPECT_EQ(list.reload_interval(false), 3);
  EXPECT_EQ(list.live_start(kStart + 111, list.live_delay()), 3U);
  EXPECT_EQ(list.available(kStart + 107), (NumberRange{1, 4}));
  EXPECT_EQ(load(100, R"(publishTime="2024-01-01T00:01:50Z")").available(kStart + 107),
            list.listed());
  const Position at_110 = list.at(5).next;
  EXPECT_EQ(list.resume(at_110), list.listed().end);
  EXPECT_EQ(shown(load(104).at(load(104).resume(at_110)).media), "/v/110");
  EXPECT_LT(load(120).resume(at_110), load(120).listed().first);
  EXPECT_FALSE(load(100, R"(mediaPresentationDuration="PT110S")").is_growing());
}

TEST(DashLive, ASlidingListIsPlacedByItsStartNumber) {
  const Presentation presentation =
      mpd(kDynamic, "<Location>next.mpd</Location>" +
                        one_period(R"(<SegmentList duration="2" startNumber="11">
          <SegmentURL media="11"/><SegmentURL media="12"/></SegmentList>)"));
  EXPECT_EQ(first_list(presentation.periods[0]).live_edge(kStart + 25), 24);
  EXPECT_EQ(presentation.reload_url, "http://localhost/v/next.mpd");
}

std::string big_endian(std::uint64_t number, int size) {
  std::string bytes;
  while (size-- > 0) bytes += static_cast<char>(number >> (8 * size));
  return bytes;
}

/// Its segments last 2 s, and start 10 bytes after it.
std::string sidx_box(int version, const std::vector<std::uint32_t>& sizes) {
  std::string box = "sidx" + big_endian(version, 1) + big_endian(1, 7) + big_endian(500, 4) +
                    big_endian(1500, 4 + 4 * version) + big_endian(10, 4 + 4 * version) +
                    big_endian(sizes.size(), 4);
  for (const std::uint32_t size : sizes) box += big_endian(size, 4) + big_endian(1000, 4) + "sap.";
  return big_endian(box.size() + 4, 4) + box;
}

TEST(DashIndexes, CountFromTheEndOfTheBox) {
  const Track track = mpd(kTenSeconds, one_period(R"(<BaseURL>a.mp4</BaseURL>
      <SegmentBase indexRange="800-899" timescale="10" presentationTimeOffset="30"/>)"))
                          .periods[0]
                          .tracks[0];
  EXPECT_EQ(shown(track.index), "/v/a.mp4 800+100");
  EXPECT_THAT(media_of(parse_index(sidx_box(0, {70, 50}), track)),
              ElementsAre("/v/a.mp4 866+70", "/v/a.mp4 936+50"));
  const SegmentList list =
      parse_index(big_endian(8, 4) + "free" + sidx_box(1, {70, 50}) + "more", track);
  EXPECT_EQ(shown(list.at(1).media), "/v/a.mp4 882+70");
  EXPECT_EQ(shown(list.at(1).init), "/v/a.mp4 0+800");
  EXPECT_EQ(list.at(2).start, 2);

  const auto refused = [&](const std::string& bytes, Fault fault, const std::string& words) {
    expect_error([&] { parse_index(bytes, track); }, fault, words);
  };
  refused(sidx_box(0, {70}).substr(0, 40), Fault::kMalformed, "cut short");
  refused("<html>Not found</html>", Fault::kMalformed, "no sidx box");
  refused(sidx_box(0, {0x80000010}), Fault::kUnsupported, "points to others");
  refused(sidx_box(0, {}), Fault::kEmpty, "no segments");
}

TEST(DashErrors, NameTheLineAndTheCause) {
  const auto refused = [](const std::string& inside, Fault fault, const std::string& words) {
    expect_refused(mpd_text(kTenSeconds, one_period(inside)), fault, words);
  };
  refused(kByNumber + "<ContentProtection/>", Fault::kDrm,
          "line 2: representation 'v': it has DRM");
  refused(kByNumber + R"(<EssentialProperty schemeIdUri="x"/>)", Fault::kUnsupported,
          "Property 'x'");
  refused("<BaseURL>whole.mp4</BaseURL>", Fault::kUnsupported, "no index");
  refused(R"(<SegmentList xlink:href="main"/>)", Fault::kUnsupported, "xlink");
  refused(R"(<SegmentTemplate media="$SubNumber$"/>)", Fault::kUnsupported, "'SubNumber'");
  refused(R"(<SegmentTemplate media="$Number" duration="1"/>)", Fault::kMalformed, "not closed");
  refused(R"(<SegmentTemplate media="$Number%0999999999d$"/>)", Fault::kMalformed, "width");
  refused(R"(<SegmentTemplate media="same" duration="1"/>)", Fault::kMalformed, "neither $Number$");
  refused(R"(<SegmentTemplate media="$Number$" duration="0"/>)", Fault::kMalformed,
          "neither a duration");
  refused(by_time(R"(<S d="0" r="-1"/>)"), Fault::kMalformed, "above zero");
  refused(by_time(R"(<S d="1" r="-1"/>)", R"(timescale="90000")"), Fault::kMalformed,
          "millisecond");
  refused(by_time(R"(<S d="1"/>)", R"(timescale="0")"), Fault::kMalformed, "timescale is zero");
  refused(by_time("\n<S d='x'/>"), Fault::kMalformed, "line 3: S@d is 'x'");
  refused(by_time(""), Fault::kEmpty, "no segments");

  const std::string good = mpd_text(kTenSeconds, one_period(kByNumber));
  expect_refused(good.substr(0, good.size() - 6), Fault::kMalformed, "cut short");
  expect_refused(mpd_text("", one_period(kByNumber)), Fault::kMalformed, "never end");
  expect_refused(mpd_text("type='dynamic'", ""), Fault::kMalformed, "availabilityStartTime");
  expect_refused(mpd_text("", "<Period/>"), Fault::kEmpty, "no period with video or audio");
  expect_refused(mpd_text("", "<Period xlink:href='main'/>"), Fault::kUnsupported, "xlink");
  expect_refused(R"(<!DOCTYPE MPD [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><MPD id="&b;"/>)",
                 Fault::kEntities, "XML entities");
  expect_refused("<MPD>" + repeated("<a>", 200'000), Fault::kMalformed, "cut short");
  refused(kByNumber + repeated("<Representation/>", 10'001), Fault::kTooLarge, "10000 tracks");
}

TEST(DashText, MayBeInLatin1IfItSaysSo) {
  const Presentation presentation = parse_manifest(
      "<?xml version='1.0' encoding='ISO-8859-1'?><MPD mediaPresentationDuration='PT2S'><Period>"
      "<AdaptationSet mimeType='video/mp4'><SegmentTemplate duration='2' media='\xE9$Number$'/>"
      "<Representation/></AdaptationSet></Period></MPD>",
      "http://localhost/a.mpd");
  EXPECT_THAT(media_of(presentation.periods.at(0).tracks.at(0).segments.value()),
              ::testing::ElementsAre("/%C3%A91"));
}

}  // namespace
}  // namespace loadline::video::manifest
