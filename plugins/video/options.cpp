#include "options.hpp"

#include <array>
#include "http/client.hpp"

namespace loadline::video {
namespace {

// workloads/video/README.md says which defaults are published and which are ours.
constexpr auto kOptions = std::to_array<ll_option>({
    {"streams", nullptr,
     "A list of HLS or DASH streams to play in place of `titles`, as in `[{manifest: "
     "/hls/master.m3u8}]`.\n"
     "`manifest` is a path that every server has, or a URL on one of them. One with a query is "
     "masked as a secret. `weight` is the stream's share of the viewings, by default 1. `name` "
     "gives it figures of its own, such as `stall_ratio.news`. `quality` fixes its quality as "
     "`lowest`, `highest`, or the best within a bit rate such as `2Mbps`; by default the player "
     "chooses.\n"
     "Of HLS, a viewer plays master and media playlists, byte ranges, initialisation segments, "
     "separate sound, AES-128 keys, gaps and variables. Of DASH, it plays templates by number and "
     "by time, timelines, lists, `sidx` indexes, base URLs and periods. Its qualities are those "
     "with the codec family of the first one listed, and its sound is HLS's default rendition or "
     "DASH's first main representation. It leaves out subtitles, thumbnails and other languages, "
     "and plays a low-latency stream by whole segments. It ignores backup variants, every "
     "`BaseURL` but the first, content steering, `UTCTiming`, `availabilityTimeOffset` and "
     "`eptDelta`.\n"
     "These are refused: DRM; HLS delta and I-frame playlists; in DASH, `xlink`, WebM indexes, "
     "nested indexes, and whole files with no index; and a stream in which only some qualities or "
     "periods have separate sound. A manifest may have up to 16 MiB, a million XML tags, 10,000 "
     "tracks, and 64 MiB of links and entries. A timeline may repeat without end.\n"
     "Before any load, Loadline fetches every manifest, playlist and index once, with "
     "`X-Playback-Session-Id: 0`. If one cannot be played, the command ends with exit code 2 and "
     "the cause. The same fault under load fails that viewing, as does a segment that is empty or "
     "is a web page. A network link on which viewers would stall or time out with any server gets "
     "a warning. So does an HLS playlist that looks cut off, or that names an audio group which it "
     "does not define.\n"
     "A viewer has one connection for the picture and one for separate sound. It asks for "
     "compressed manifests, keeps no cookies, and follows up to ten redirects. Links are resolved "
     "against the manifest's URL after redirects, and get its query only through `EXT-X-DEFINE` or "
     "`UrlQueryInfo`. A link to a server that the spec does not list is an error. Every viewer "
     "fetches its own manifests, but a worker parses the same text at the same URL only once, and "
     "counts that under `manifests_parsed`. Playlists that are signed for each viewer therefore "
     "take more CPU time and memory.\n"
     "In a live stream, a viewer starts three target durations behind the newest segment, or "
     "further back if the manifest asks. It reloads a playlist after one target duration, or half "
     "of one if nothing had changed, and an MPD after its `minimumUpdatePeriod`. A reload waits "
     "for a segment that is under way. If the next segment has left the manifest, the viewer jumps "
     "to its starting distance, which counts under `live_skips`. If it waits for a playlist that "
     "has not grown in 3.5 target durations, the viewing fails. A viewer asks for a DASH segment "
     "0.5 to 1.5 s after it is due by the generator's clock.\n"
     "Streams have the operations `manifest`, which includes playlists and indexes, `key`, and "
     "`chunk` for any segment. The metric `fetch_ratio` is the time to fetch a segment of the "
     "picture, divided by the time that it plays. A segment that is under half as long as the one "
     "before counts as that long, and a request that fails or times out adds a sample of 1,000%. "
     "The counter `segments` counts those segments, and `slow_segments` those over 100%. The "
     "metric `live_delay` is how far the viewer plays behind the live edge. For HLS that edge is "
     "the one in the viewer's playlist, so the delay from a stale cache is not seen. `bit_rate` "
     "goes by the rates that the manifest states."},
    {"watch", nullptr,
     "How long a viewer plays a stream, or a distribution. By default it plays to the end, or for "
     "5min if the stream is live."},
    {"headers", nullptr,
     "Headers for every request of a stream. With `{Host: cdn.example}`, links to that host go to "
     "your server."},
    {"session_logs", nullptr,
     "A list of session logs to replay in place of modelled viewers, as in `[{file: "
     "cl-720p-10.log}]`. Loadline reads httperf's wsesslog files, and the videosesslog files of "
     "CloudSuite and of Summers' thesis.\n"
     "`file` may be compressed with gzip or zstd. `weight` is the log's share of the viewings, by "
     "default 1, and its sessions are taken in turn. `quality` names its figures, and by default "
     "comes from the file's name. `links` names the links that its viewers may have, and `source` "
     "gives local addresses. `chunk` is the playing time of one request, by default the log's "
     "usual pace; if that is unknown, nothing can stall. `pacing` is `from_start`, or "
     "`after_reply` to wait the whole pace after each reply, as CloudSuite's stock launcher does. "
     "`connections` is how many a burst uses, by default 1.\n"
     "Each line of a log is a request, such as `/full-240p-00012.mp4 range=0-524287 pacing=10`. A "
     "blank line ends a session, `#` starts a comment, and an indented line is part of the burst "
     "of the line before. A line `session server=HOST port=N ssl=on` picks one of the spec's "
     "servers, and never adds one.\n"
     "On a request's line, `range=A-B`, `A-` or `-N`, or a `Range` under `headers`, asks for part "
     "of the file. `pacing=S` starts this request S seconds after the last one started, and "
     "`pace_time=S` does the same for the next request. `think=S` starts the next burst S seconds "
     "after this one ends. `timeout=S` replaces `load.timeout`, and `size=N` is the size that the "
     "body must have. `video=S` says that the reply holds S seconds of video, and overrules "
     "`chunk` and the rules below. `method`, `headers`, `cookie`, `contents` and `http` are sent "
     "as written. Times and sizes may have units. A value may be quoted, with `\\n`, `\\r` and "
     "`\\t`, and a backslash continues it on the next line.\n"
     "Every request is sent, but only video fills the viewer's buffer. The start-up delay runs "
     "until the first segment has come, and the first sound if that is separate. Requests that "
     "bring neither are the operation `other`, so that they do not improve the latency of "
     "`chunk`.\n"
     "Only a GET can be video. Playlists, manifests, keys, subtitles, pictures and pages are known "
     "by their endings, and where some names in a session end like video, unknown endings are no "
     "video either. A request is an initialisation segment or an index if its name has the word "
     "`init`, if its range is `-N`, if its range starts at 0 and is under a quarter of its file's "
     "largest, or if it has up to 4 KiB in a session with requests 16 times as large. Unless the "
     "session has nothing else, a request is separate sound if it has an ending such as `.aac`, "
     "the word `audio` in its path, or the same number as a segment that another track has just "
     "fetched.\n"
     "A log may have 20 million requests. A logged range that passes the end of its file gets what "
     "is there, unless it is open and has a `size`. `loadline prepare` makes the files that a log "
     "names, if a range or a `size` says how large each is."},
    {"links", nullptr,
     "The kinds of network link that viewers have, as in `[{bandwidth: 10Mbps, delay: 20ms}]`. By "
     "default links are unlimited.\n"
     "`bandwidth` is for each viewer, and is shared by its connections. `delay` is the delay each "
     "way. `share` is the link's weight among the links, by default equal. `name` names its "
     "figures, and defaults to its bandwidth. `quality` fixes its viewers' quality, which is "
     "otherwise the best within `headroom` of the bandwidth. `source` lists local addresses to "
     "send from, each of which gives about 28,000 more ports. `shaped: false` leaves the shaping "
     "to the kernel, which can match on `source`. A link that cannot carry a chunk within the "
     "timeout is refused.\n"
     "Shaping needs no root. The viewer reads at its link's rate from a socket with a small "
     "receive buffer and 1,460-byte segments, so the server's socket fills up as it would for a "
     "slow client. The server's process waits only for what its send buffer cannot hold, which is "
     "typically some hundreds of KB. Reads come in portions of 40 ms, between 16 and 64 KiB. The "
     "reader adds two delays for each request, and two more for each handshake.\n"
     "The server's TCP still sees the real, short path, so it has hardly any slow start, and keeps "
     "a short path's congestion window. Shaping does not reproduce loss, jitter, reordering, a "
     "bottleneck that viewers share, or a slow uplink. The small buffer keeps up only while the "
     "real round trip takes no more than a few milliseconds."},
    {"tls", "false",
     "Whether to use TLS: `true`, or a map of `verify`, `ca_file`, `cert_file`, `key_file` and "
     "`server_name`. An `https://` server always uses it. Bodies must then be decrypted, which "
     "costs the generator more."},
    http::kTlsResumeOption,
    http::kEngineOption,
    {"time_scale", "1",
     "How many times faster than real life the viewers play, from 1 to 10000. Use 1 for figures "
     "that you will publish, and for live streams.\n"
     "At a scale of 10, each viewer asks ten times as much of the server for a tenth of the time, "
     "so the load from each arrival stays the same. The server holds a tenth of the connections, "
     "and must answer ten times as quickly. Links, `load.timeout` and the viewers' metrics are in "
     "the viewer's time. `load.rate`, the window and the operations' latencies are in real time."},
    {"steady_start", "true",
     "Whether a trial opens with the viewers that a long run would have at a random moment, "
     "part-way through their viewings and with their buffers filled. With `false` it starts with "
     "none.\n"
     "Those viewers count in every figure but `viewings_started`. One that fails during the "
     "warm-up is replaced by another, so that an overloaded server cannot lose load unnoticed."},
    {"startup_buffer", "0s",
     "How much video a viewer buffers before it starts to play, and again after a stall. Zero "
     "means one chunk, or the amount of a stream's `player`."},
    {"player", "auto",
     "How viewers fetch video. For `titles` it is `paced` or `adaptive`, and for `streams` it is "
     "`hls.js`, `exoplayer`, `shaka` or `adaptive`. `auto` is `paced` for titles and `hls.js` for "
     "streams.\n"
     "`paced` models YouTube in 2011. It has one connection and a fixed quality. It fetches "
     "`burst` chunks back to back from the title's start, and then one chunk every `chunk` "
     "seconds, counted from the start of the one before.\n"
     "`adaptive` models Netflix in 2014, and follows the `adaptive` keys. It fetches an index and "
     "a little video at each quality on the way up, fills its buffer at full speed, and then keeps "
     "it topped up. Its quality follows the rate that it measures. It also seeks and pauses, and "
     "may have several connections.\n"
     "`hls.js` models version 1.7. It buffers 60 MB, but from 30 s to 600 s, and starts to play "
     "with one segment. Its first quality is the first one listed if that is within 5 Mbps, and "
     "otherwise the best within 500 kbps. It goes up to a quality within 70% of its estimate of "
     "the bandwidth, and down from one beyond 95%. The estimate is the lower of two averages, with "
     "half-lives of 3 s and 9 s.\n"
     "`exoplayer` models version 2.19. It buffers 50 s, and starts to play with 2.5 s, or with 5 s "
     "after a stall. Its first quality is the best within 700 kbps. It goes up to a quality within "
     "70% of its estimate once it has 10 s buffered, and down from one beyond 70% if it has under "
     "25 s. The averages of `hls.js` stand in for its weighted median.\n"
     "`shaka` models version 5.3. It buffers 10 s, and starts to play with one segment. Its first "
     "quality is the best within 950 kbps. It switches up and down at 95% of its estimate, at most "
     "once in 8 s, and its half-lives are 2 s and 5 s. Each of these three plays both HLS and "
     "DASH. None abandons a slow download or replaces what it has buffered, and `startup_buffer` "
     "and `adaptive.device_limit` apply to all.\n"
     "Each viewing goes to one server, and its requests carry its number in "
     "`X-Playback-Session-Id`. A request that fails or times out ends the viewing. If the server "
     "has closed an idle connection, the viewer asks again on a new one, which is no error. A "
     "range must be answered with status 206, with the right `Content-Range`, and with a body of "
     "the announced length. A server may give only the start of a range, and the viewer then asks "
     "for the rest.\n"
     "The operation `chunk` is one request, timed to its last byte through the link. The metric "
     "`startup_delay` runs from a viewing's arrival to its first play, and `seek_delay` from a "
     "seek to play. `stall_ratio` is a viewing's time stalled, divided by that time plus the video "
     "fetched, and `bit_rate` is its mean over the video fetched. `failure_ratio` is 0 for a "
     "viewing that ends well. A viewing that fails has a `stall_ratio` and a `failure_ratio` of "
     "100% and a `bit_rate` of 0, and if it never played, a `startup_delay` of at least the "
     "timeout.\n"
     "The counter `stalls` counts the times that a buffer ran dry for over 40 ms, and "
     "`missed_deadlines` the requests that timed out. The others are `failed_viewings`, "
     "`viewings_started`, `viewings_completed`, `requests`, `connections`, `reconnects`, "
     "`bytes_received`, `pauses`, `seeks` and `quality_switches`. `startup_delay`, `stall_ratio`, "
     "`bit_rate`, `failure_ratio`, `stalls`, `missed_deadlines` and `failed_viewings` also exist "
     "for each quality and each link, as in `stall_ratio.hd` or `startup_delay.2Mbps`. A sample "
     "belongs to the window if the chunk that ended it was due there. A stall, a start-up delay or "
     "a timeout that the generator caused makes a trial `invalid`, and does not fail the server."},
    {"titles.folder", nullptr,
     "A folder of your own videos to use as the titles. Loadline only reads it. The server must "
     "serve that folder at its URL, and each machine that sends load needs the folder or a copy.\n"
     "Each `.mp4`, `.m4v` and `.mov` file in it or below it is a title, unless its name or its "
     "folder's starts with a dot. Symbolic links are followed. Sizes and durations come from the "
     "files' headers, which each command reads, including those of all fragments. A file that is "
     "damaged, cut short or only a segment of a stream is left out with a warning. All titles have "
     "the one quality `original`.\n"
     "A viewer first fetches the file's index, the `moov` box. It then cuts the media into chunks "
     "at the file's mean bit rate, so the peaks of a variable bit rate are not reproduced."},
    {"titles.count", "100", "How many titles the catalog has."},
    {"titles.popularity", "{zipf: {exponent: 0.8}}",
     "How often each title is watched: `uniform`, or `{zipf: {exponent: NUMBER}}`."},
    {"titles.duration",
     "{empirical: {20s: 4, 40s: 4, 60s: 5, 80s: 5, 100s: 5, 120s: 5, 150s: 6, 180s: 8, 200s: 10, "
     "220s: 8, 250s: 7, 280s: 5, 320s: 4, 360s: 3, 420s: 3, 480s: 3, 540s: 3, 590s: 9, 700s: 1.55, "
     "900s: 0.8, 1200s: 0.65}}",
     "A title's duration, up to 24h, or a distribution. Each title always has the same duration."},
    {"titles.median_for_top", "2",
     "How many of the most popular titles get the median duration instead of a random one."},
    {"titles.seed", "1",
     "The seed that gives each title its duration, and so the sizes of its files. With "
     "`titles.folder` it decides which files are the popular ones."},
    {"qualities", "[{name: sd, bit_rate: 419.4304kbps}]",
     "The qualities in which titles exist. Each has a `name` and a `bit_rate`. It may have "
     "`titles`, the share of the titles that have this quality, and a `weight`, by which it is "
     "drawn for a link that has no bandwidth and no quality."},
    {"chunk", "10s",
     "The playing time of one chunk, the piece of video that a viewer asks for in one request."},
    {"watched",
     "{empirical: {5%: 8, 10%: 9, 20%: 9, 30%: 8, 40%: 8, 50%: 7, 60%: 7, 70%: 7, 80%: 7, 90%: 6, "
     "100%: 24}}",
     "The share of its title that a viewing covers, or a distribution."},
    {"burst", "3",
     "How many chunks the `paced` player fetches back to back at the start of a viewing."},
    {"headroom", "80%",
     "A viewer takes the best quality whose bit rate is within this share of its bandwidth."},
    {"adaptive.buffer", "120s", "How much video the `adaptive` player keeps buffered."},
    {"adaptive.refill", "8s", "How much video the player plays before it fills its buffer again."},
    {"adaptive.climb", "4s",
     "How much video the player fetches at one quality before it tries the next higher one."},
    {"adaptive.start", "{empirical: {0%: 36, 3%: 24, 15%: 10, 35%: 10, 55%: 10, 75%: 10}}",
     "Where a viewing starts, as a share of its title, or a distribution."},
    {"adaptive.device_limit", "100Gbps",
     "The highest bit rate that a viewer's device can play, or a distribution."},
    {"adaptive.connections", "{empirical: {1: 41.9, 2: 18, 3: 33, 4: 6, 5: 0.8, 6: 0.3}}",
     "How many connections a viewer splits each chunk over, or a distribution."},
    {"adaptive.chunks_at_once", "1",
     "How many chunks a viewer asks for together once it has settled at a quality, or a "
     "distribution."},
    {"adaptive.open_ended", "35%",
     "The share of viewers that ask for an open-ended range (`bytes=A-`) and read it at the pace "
     "of playback. Each chunk's worth of such a reply is the operation `streamed_chunk`."},
    {"adaptive.separate_audio", "90%",
     "The share of viewers that fetch the sound from a separate file, on a connection of its own."},
    {"adaptive.audio_bit_rate", "96kbps", "The bit rate of separate sound."},
    {"adaptive.audio_chunk", "10s",
     "The playing time of one request for separate sound. It is rounded to a whole number of "
     "`chunk`s, and is at least one."},
    {"adaptive.size_variation", "30%", "How far a chunk's size may lie above or below the mean."},
    {"adaptive.seek_every", "{exponential: {mean: 40min}}",
     "The playing time between two seeks, or a distribution, or `never`."},
    {"adaptive.seek_distance", "{exponential: {mean: 2min}}",
     "How far a seek moves within the title, or a distribution."},
    {"adaptive.forward_seeks", "70%", "The share of seeks that go forward."},
    {"adaptive.pause_every", "{exponential: {mean: 30min}}",
     "The playing time between two pauses, or a distribution, or `never`."},
    {"adaptive.pause_length", "{exponential: {mean: 5min}}",
     "How long a pause lasts, or a distribution."},
    {"adaptive.rate_change_every", "{exponential: {mean: 30min}}",
     "The playing time after which a viewer steps down from its top quality and climbs back, or a "
     "distribution, or `never`."},
    {"files.dir", nullptr,
     "The folder that the server serves. `loadline prepare` writes the titles' files into it, and "
     "so does a run that starts its own services.\n"
     "The same `titles` and `qualities` give the same files on every machine. Loadline checks the "
     "free space first, writes the titles in a random order, and renames each file into place when "
     "it is whole. A second run writes only what is missing. Each file starts with the line "
     "`Loadline video filler 1, random` or `Loadline video filler 1, sparse`, and if a file "
     "without that line is in the way, nothing is written."},
    {"files.layout", "title",
     "How the video is divided into files. With `title` there is one file for each title and "
     "quality, named as in CloudSuite: `full-QUALITY-00001.mp4` is the most popular. With `chunk` "
     "there is one for each chunk, named `chunk-QUALITY-00001-0001.mp4` and fetched whole."},
    {"files.content", "real",
     "What the files hold: `real` for random bytes, or `sparse`. Sparse files take no space, but "
     "never make the server read its disk, so use `real` to test storage."},
    {"files.warm_chunks", "0",
     "How many of the most popular chunks are read into the page cache. A run that starts its own "
     "services does this before each trial."},
    {"files.cold_start", "false",
     "Whether the files are first dropped from the page cache, before `warm_chunks` are read."},
    {},
});

}  // namespace

const ll_option* option_table() { return kOptions.data(); }

}  // namespace loadline::video
