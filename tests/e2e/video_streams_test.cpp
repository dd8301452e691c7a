// HLS and DASH: ffmpeg's streams on real nginx, and mocks for the faults.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <atomic>
#include <regex>
#include <set>

#include "tests/support/mock_http.hpp"
#include "tests/support/program.hpp"
#include "tests/support/real_nginx.hpp"

namespace loadline::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;

constexpr const char* kStreamsSpec = R"(
plugin: video
load: {clients: 3, threads: 1, warmup: 0s, duration: 1s, timeout: 20s, seed: 1, spin: false}
workload:
  steady_start: false
  streams: [/master.m3u8]
)";

bool had_no_failure(const Finished& run) {
  return !run.report.is_null() && run.total()["ok"] == run.total()["scheduled"];
}

/// Four seconds in two qualities, packaged in each way that ffmpeg knows. Then ffmpeg's own client
/// plays the better quality of each, with its sound.
constexpr const char* kPackageAndPlay = R"sh(
set -e
cd "$1"
ffmpeg() { timeout -s KILL 60 ffmpeg -nostdin -v error "$@"; }
ffmpeg -f lavfi -i testsrc2=s=32x32:r=5:d=4 -itsoffset 0.128 -f lavfi -i sine=r=8000:d=3.5 -map 0 -map 0 -map 1 -threads 1 \
  -c:v libx264 -preset ultrafast -g 5 -sc_threshold 0 -b:v:0 20k -b:v:1 60k -c:a aac -b:a 8k clip.mp4
printf 0123456789abcdef >aes.key
printf '../aes.key\naes.key\n' >key.info
outputs=() inputs=() maps=()
play() { inputs+=("${@:3}" -i "$url/$1"); maps+=(-map "$((${#maps[@]} / 2)):$2"); }
hls() {
  mkdir "$1"
  for track in v:1 "a:$2"; do play "$1/master.m3u8" "$track"; done
  [[ $2 == 0 ]] && local ladder=(-var_stream_map 'v:0,agroup:s v:1,agroup:s a:0,agroup:s') ||
    local ladder=(-map 0:a -var_stream_map 'v:0,a:0 v:1,a:1')
  outputs+=(-map 0 -c copy "${ladder[@]}" -f hls -hls_time 1 -hls_list_size 0 -master_pl_name master.m3u8 "${@:3}" "$1/track%v_.m3u8")
}
dash() {
  mkdir "$1"
  for track in v:1 a:0; do play "$1/stream.mpd" "$track" -probesize 32; done
  outputs+=(-map 0 -c copy -f dash -seg_duration 1 -adaptation_sets 'id=0,streams=v id=1,streams=a' "${@:2}" "$1/stream.mpd")
}
url=$2
hls ts 1
hls fmp4 0 -hls_segment_type fmp4
hls ranges 0 -hls_segment_type fmp4 -hls_flags single_file
hls ts_ranges 1 -hls_flags single_file
hls aes 1 -hls_key_info_file key.info
dash numbers -use_timeline 0
dash times -media_seg_name 'chunk-stream$RepresentationID$-$Time$.m4s'
dash timeline
dash list -use_template 0 -use_timeline 0
dash one_file -single_file 1
ffmpeg -i clip.mp4 "${outputs[@]}"
# Without $Number$ this attribute means nothing, but ffmpeg 5.1 skips so many segments.
sed -i 's/ startNumber="1"//' {times,list,one_file}/stream.mpd
ffmpeg "${inputs[@]}" "${maps[@]}" -c copy -f null -
)sh";

/// The media that was asked for, in order, by stream and track. Names have the track's number.
using Tracks = std::map<std::string, std::map<std::string, std::vector<std::string>>>;

void add_to_tracks(Tracks& tracks, const Json& request) {
  static const std::regex media(R"(/(\w+)/(\D+(\d).*\.(ts|m4s|mp4)))");
  const std::string path = request["path"];
  std::smatch parts;
  if (request["status"] == "404" || !std::regex_match(path, parts, media)) return;
  const std::string range = request["range"] == "bytes=0-" ? "" : request["range"];
  tracks[parts[1]][parts[3]].push_back(parts[2].str() + " " + range);
}

TEST(VideoStreams, AskForWhatFfmpegAsksForInEachOfItsKindsOfStream) {
  const RealNginx server;
  Child ffmpeg({"/bin/bash", "-c", kPackageAndPlay, "-", server.files().path(), server.url()});
  ASSERT_EQ(ffmpeg.wait(), 0) << ffmpeg.err();
  Tracks expected;
  std::set<std::string> probed;  // each of its inputs looks into the start of every track
  for (const Json& request : server.requests()) {
    if (probed.insert(request["path"].dump() + request["range"].dump()).second)
      add_to_tracks(expected, request);
  }
  ASSERT_EQ(expected.size(), 10);
  Json streams;
  for (auto& [kind, tracks] : expected) {
    tracks.erase("0");
    const bool is_hls = std::filesystem::exists(server.files().path(kind + "/master.m3u8"));
    streams.push_back({{"manifest", "/" + kind + (is_hls ? "/master.m3u8" : "/stream.mpd")},
                       {"quality", "highest"}});
  }
  const Finished run = run_program("run", kStreamsSpec,
                                   with(server.url(), {"workload.streams=" + streams.dump(),
                                                       "load.clients=60", "load.duration=2s"}));
  ASSERT_TRUE(had_no_failure(run)) << run.out << run.err;
  EXPECT_EQ(run.at("/counters/manifests_parsed"), 0);  // all were parsed before the load

  std::map<std::string, Tracks> viewings;
  for (const Json& request : server.requests()) {
    if (const std::string viewing = request["viewing"]; !viewing.empty())
      add_to_tracks(viewings[viewing], request);
  }
  std::map<std::string, int> played;
  for (const auto& [viewing, streams_seen] : viewings) {
    for (const auto& [kind, tracks] : streams_seen) {
      if (++played[kind] == 1 || !HasFailure()) {
        EXPECT_EQ(tracks, expected[kind]) << kind;
      }
    }
  }
  EXPECT_EQ(played.size(), expected.size());
  EXPECT_EQ(run.at("/operations/key/ok"), played["aes"]);
}

std::string playlist_of(int first, int count, const std::string& link = "s{}.ts",
                        const std::string& end = "#EXT-X-ENDLIST\n") {
  std::string text =
      fmt::format("#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXT-X-MEDIA-SEQUENCE:{}\n", first);
  for (int number = first; number < first + count; ++number)
    text += "#EXTINF:1,\n" + fmt::format(fmt::runtime(link), number) + "\n";
  return text + end;
}

/// Of the first viewing. What was asked before the load has the number 0.
std::vector<std::string> targets_of_a_viewing(const MockSite& site) {
  std::vector<std::string> targets;
  std::string viewing;
  for (const HttpRequest& request : site.requests()) {
    const std::string number = request.header("x-playback-session-id");
    if (viewing.empty() && number != "0") viewing = number;
    if (number == viewing) targets.push_back(request.target);
  }
  return targets;
}

TEST(VideoStreams, FindSegmentsThroughAnIndex) {
  const RealNginx server;
  Child ffmpeg({"ffmpeg",
                "-nostdin",
                "-v",
                "error",
                "-f",
                "lavfi",
                "-i",
                "testsrc2=s=32x32:r=5:d=3",
                "-c:v",
                "mpeg4",
                "-g",
                "5",
                "-f",
                "dash",
                "-seg_duration",
                "1",
                "-single_file",
                "1",
                "-global_sidx",
                "1",
                server.files().path("a.mpd")});
  ASSERT_EQ(ffmpeg.wait(), 0) << ffmpeg.err();
  // ffmpeg lists the ranges too. They are the known answer, and the viewer does not get them.
  const std::string listed = server.files().read("a.mpd");
  const std::string file = server.files().read("a-stream0.mp4");
  const std::size_t index = file.find("sidx") - 4;
  std::vector<std::string> expected{"", fmt::format("bytes={}-{}", index, file.find("moof") - 5),
                                    fmt::format("bytes=0-{}", index - 1)};
  const std::regex range(R"re(mediaRange="(.*?)")re");
  for (std::sregex_iterator each(listed.begin(), listed.end(), range), end; each != end; ++each)
    expected.push_back("bytes=" + each->str(1));
  ASSERT_EQ(expected.size(), 3 + 3);
  const std::string base =
      fmt::format(R"(<SegmentBase indexRange="{}"><Initialization range="{}"/></SegmentBase>)",
                  expected[1].substr(6), expected[2].substr(6));
  server.files().write(
      "b.mpd",
      std::regex_replace(listed, std::regex(R"(<SegmentList[\s\S]*</SegmentList>)"), base));
  const Finished run = run_program(
      "run", kStreamsSpec, with(server.url(), {"workload.streams=/b.mpd", "load.clients=1"}));
  ASSERT_TRUE(had_no_failure(run)) << run.out << run.err;
  std::vector<std::string> asked;
  for (const Json& request : server.requests()) {
    if (request["viewing"] != "0") asked.push_back(request["range"]);
  }
  EXPECT_EQ(asked, expected);
}

TEST(VideoStreams, FollowRedirectsAndKeepEachQueryToItsOwnLink) {
  const MockSite edge([](const HttpRequest& request) {
    if (request.target == "/abc/master.m3u8?via=1")
      return http_reply(200,
                        "\xEF\xBB\xBF#EXTM3U\r\n#EXT-X-NEW:1\r\n"
                        "#EXT-X-STREAM-INF:BANDWIDTH=9000\r\nlow/a.m3u8?sig=a%2Fb\r\n");
    if (request.target == "/abc/low/a.m3u8?sig=a%2Fb")
      return http_reply(200, playlist_of(0, 2, "../s{}.ts"));
    if (request.target == "/abc/s1.ts") return http_reply(307, "moved", "Location: old/s1.ts\r\n");
    return http_reply(200, "video");
  });
  const MockSite front([&](const HttpRequest& /*request*/) {
    return http_reply(302, "", "Location: " + edge.url() + "/abc/master.m3u8?via=1\r\n");
  });
  std::vector<std::string> options =
      with(front.url(), {"workload.streams=['" + front.url() + "/watch.m3u8?st=opensesame']",
                         "workload.headers={Referer: player}"});
  const Finished alone = run_program("run", kStreamsSpec, options);
  EXPECT_EQ(alone.exit_code, 2);
  EXPECT_THAT(alone.err, HasSubstr(edge.url() + ", which is not among the spec's servers"));
  EXPECT_TRUE(edge.requests().empty());

  options.insert(options.end(), {"--server", edge.url()});
  const Finished run = run_program("run", kStreamsSpec, options);
  ASSERT_TRUE(had_no_failure(run)) << run.out << run.err;
  EXPECT_THAT(targets_of_a_viewing(front), ElementsAre("/watch.m3u8?st=opensesame"));
  EXPECT_THAT(targets_of_a_viewing(edge),
              ElementsAre("/abc/master.m3u8?via=1", "/abc/low/a.m3u8?sig=a%2Fb", "/abc/s0.ts",
                          "/abc/s1.ts", "/abc/old/s1.ts"));
  EXPECT_EQ(edge.requests().back().header("referer"), "player");
  EXPECT_EQ(run.at("/operations/chunk/ok"), 3 * 2);
  EXPECT_THAT(alone.err + run.report.dump(), Not(HasSubstr("opensesame")));
}

TEST(VideoStreams, NameWhatIsWrongWithAManifestBeforeAnyLoad) {
  const std::string variant = "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\n";
  const std::map<std::string, std::pair<std::string, std::string>> cases{
      {"/empty", {http_reply(200, ""), "empty"}},
      {"/login", {http_reply(200, "<!DOCTYPE html><html>Sign in</html>"), "HTML"}},
      {"/gone", {http_reply(404, ""), "HTTP 404"}},
      {"/cyclic", {http_reply(200, variant + "cyclic\n"), "master"}},
      {"/loop", {http_reply(302, "", "Location: /loop\r\n"), "redirects"}},
      {"/file", {http_reply(200, playlist_of(0, 1, "file:///s{}.ts")), "no HTTP URL"}},
      {"/drm",
       {http_reply(200, playlist_of(0, 1, "s{}.ts",
                                    "#EXT-X-KEY:METHOD=SAMPLE-AES,URI=\"skd://k\",KEYFORMAT=\"com."
                                    "apple.streamingkeydelivery\"\n#EXTINF:1,\nt.ts\n")),
        "DRM"}},
      {"/endless",
       {"HTTP/1.1 200 OK\r\n\r\n#EXTM3U\n" + std::string(17 << 20, '#'), "never ends"}}};
  const MockSite site([&](const HttpRequest& request) {
    return cases.contains(request.target) ? cases.at(request.target).first : http_reply(503, "");
  });
  for (const auto& [path, each] : cases) {
    const Finished run =
        run_program("run", kStreamsSpec, with(site.url(), {"workload.streams=" + path}));
    EXPECT_EQ(run.exit_code, 2) << path;
    EXPECT_THAT(run.err, HasSubstr("cannot play " + site.url() + path));
    EXPECT_THAT(run.err.substr(run.err.find(path) + path.size()), HasSubstr(each.second));
  }
  const std::string login = "http://me:opensesame@" + site.url().substr(7) + "/master.m3u8";
  EXPECT_THAT(run_program("run", kStreamsSpec, with(site.url(), {"workload.streams=" + login})).err,
              HasSubstr("no login from a URL"));
  const Finished busy = run_program("run", kStreamsSpec, with(site.url()));
  EXPECT_EQ(busy.exit_code, 3);
  EXPECT_THAT(busy.err, HasSubstr("HTTP 503"));
  EXPECT_TRUE(targets_of_a_viewing(site).empty());
}

TEST(VideoStreams, FailViewingsThatGetSomethingElseUnderLoad) {
  const MockSite stranger([](const HttpRequest& /*request*/) { return http_reply(200, "video"); });
  const MockSite site([&](const HttpRequest& request) {
    const std::string name = request.target.substr(1, request.target.find('.') - 1);
    const bool is_viewer = request.header("x-playback-session-id") != "0";
    if (is_viewer && name == "login") return http_reply(200, "<html>Sign in</html>");
    if (is_viewer && name == "endless")
      return "HTTP/1.1 200 OK\r\n\r\n#EXTM3U\n" + std::string(1200 << 10, '#');
    if (request.target.ends_with(".m3u8")) return http_reply(200, playlist_of(0, 1, name + ".ts"));
    if (name == "away") return http_reply(302, "", "Location: " + stranger.url() + "/s.ts\r\n");
    if (name == "loop") return http_reply(302, "", "Location: loop.ts\r\n");
    return name == "page" ? http_reply(200, "Sorry", "Content-Type: text/html\r\n")
                          : http_reply(200, "");
  });
  const Finished run = run_program(
      "run", kStreamsSpec,
      with(site.url(),
           {"workload.streams=[/login.m3u8, /endless.m3u8, /away.m3u8, /loop.m3u8, /page.m3u8, "
            "/void.m3u8]",
            "load.clients=30", "load.think_time=400ms"}));
  ASSERT_FALSE(run.report.is_null()) << run.err;
  for (const char* cause : {"bad manifest: ", "never ends", "not among the spec's servers",
                            "redirects in a row", "a web page came", "a segment is empty"})
    EXPECT_THAT(run.total().dump(), HasSubstr(cause));
  EXPECT_EQ(run.at("/counters/failed_viewings"), run.total()["errors"]);
  EXPECT_EQ(run.at("/metrics/fetch_ratio/samples"), run.total()["errors"]);
  EXPECT_EQ(run.at("/operations/chunk/ok"), 0);
  EXPECT_TRUE(stranger.requests().empty());
}

TEST(VideoStreams, TakeAKeyOfAnyContentType) {
  const MockSite site([](const HttpRequest& request) {
    if (request.target == "/key.php")
      return http_reply(200, "0123456789abcdef", "Content-Type: text/html\r\n");
    return http_reply(
        200,
        "#EXTM3U\n#EXT-X-KEY:METHOD=AES-128,URI=\"key.php\"\n#EXTINF:1,\ns.ts\n#EXT-X-ENDLIST\n");
  });
  const Finished run = run_program("run", kStreamsSpec,
                                   with(site.url(), {"load={count: 1, clients: 1, timeout: 20s}"}));
  EXPECT_TRUE(had_no_failure(run)) << run.out << run.err;
  EXPECT_FALSE(site.requests_for("/s.ts").empty());
}

TEST(VideoStreams, WarnOfLinksOnWhichNoServerCouldPass) {
  const MockSite site([](const HttpRequest& request) {
    return http_reply(200, request.target == "/master.m3u8"
                               ? "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=3000000\na.m3u8\n"
                               : playlist_of(0, 9));
  });
  const Finished run = run_program("run", kStreamsSpec,
                                   with(site.url(), {"load.duration=100ms",
                                                     "workload.links=[{bandwidth: 100kbps}, "
                                                     "{bandwidth: 2Mbps}, {bandwidth: 4Mbps}]"}));
  EXPECT_THAT(run.err, HasSubstr("link 100kbps, a segment that viewers choose takes about 30 s"));
  EXPECT_THAT(run.err, HasSubstr("link 2Mbps is too slow"));
  EXPECT_THAT(run.err, Not(HasSubstr("link 4Mbps")));
}

TEST(VideoStreams, PlaylistsThatMayBeCutOffGetAWarning) {
  const RealNginx server;
  server.files().write("master.m3u8",
                       "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=9,AUDIO=\"a\"\nv.m3u8\n");
  server.files().write("v.m3u8", "#EXTM3U\n#EXT-X-PLAYLIST-TYPE:VOD\n#EXTINF:0.1,\na.ts\n");
  server.files().write("a.ts", "video");
  const Finished run =
      run_program("run", kStreamsSpec, with(server.url(), {"load.duration=100ms"}));
  EXPECT_THAT(run.err, HasSubstr("no EXT-X-ENDLIST that may be cut off"));
  EXPECT_THAT(run.err, HasSubstr("an AUDIO group that no EXT-X-MEDIA defines"));
}

TEST(VideoStreams, LiveViewersUnderWayFollowAPlaylistThatIsParsedOnceForEachChange) {
  const auto start = std::chrono::steady_clock::now();
  const MockSite site([&](const HttpRequest& request) {
    const auto age =
        static_cast<int>((std::chrono::steady_clock::now() - start) / std::chrono::seconds(1));
    return http_reply(
        200, request.target == "/live.m3u8" ? playlist_of(age, 20, "s{}.ts", "") : "video");
  });
  const Finished run =
      run_program("run", site.url() + "/live.m3u8",
                  {"--clients", "20", "--duration", "2500ms", "--threads", "1", "--set",
                   "load.warmup=0s", "--set", "load.spin=false", "--set", "workload.watch=30s",
                   "--set", "qos=[{counter: failed_viewings, at_most: 0}]"});
  ASSERT_TRUE(had_no_failure(run)) << run.out << run.err;
  EXPECT_GE(run.at("/operations/manifest/ok"), 35);
  EXPECT_LE(run.at("/counters/manifests_parsed"), 4);
  EXPECT_GT(run.at("/metrics/live_delay/samples"), 0);
  std::map<std::string, int> latest;
  for (const HttpRequest& request : site.requests_for("/s")) {
    const int number = std::stoi(request.target.substr(2));
    const auto [before, is_first] = latest.emplace(request.header("x-playback-session-id"), number);
    EXPECT_TRUE(is_first ? number >= 17 : number == ++before->second) << request.target;
  }
  EXPECT_GE(latest.size(), 20);
}

TEST(VideoStreams, ALineSearchesForViewersOverTlsWithCompressedManifests) {
  const RealNginx server("gzip on; gzip_types *; gzip_min_length 1;");
  server.files().write(
      "a.mpd", R"(<MPD xmlns="urn:mpeg:dash:schema:mpd:2011" mediaPresentationDuration="PT1S">
    <Period><AdaptationSet mimeType="video/mp4"><Representation id="v" bandwidth="8000">
    <SegmentTemplate media="$Number$.m4s" duration="1"/></Representation></AdaptationSet></Period></MPD>)");
  server.add_file("1.m4s", 1000);
  const Finished search = run_program(
      "search", server.url("https") + "/a.mpd",
      {"-k", "--clients", "4", "--duration", "1200ms", "--set", "load.warmup=0s", "--set",
       "search.to=4", "--set", "search.budget=1ms", "--set", "load.spin=false"});
  ASSERT_FALSE(search.report.is_null()) << search.err;
  EXPECT_EQ(search.report["spec"]["search"]["vary"], "clients");
  EXPECT_EQ(search.trial()["load"]["clients"], 4);
  EXPECT_EQ(search.total()["errors"], 0) << search.total();
  EXPECT_GE(search.at("/operations/chunk/ok"), 4);
  for (const Json& request : server.requests())
    EXPECT_EQ(request["encoding"], request["path"] == "/a.mpd" ? "gzip" : "");
}

}  // namespace
}  // namespace loadline::testing
