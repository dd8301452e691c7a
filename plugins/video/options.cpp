#include "options.hpp"

#include <array>
#include "http/client.hpp"

namespace loadline::video {
namespace {

// workloads/video/README.md says which defaults are published and which are ours.
constexpr auto kOptions = std::to_array<ll_option>({
    {"streams", nullptr,
     "HLS or DASH streams to play in place of titles: each has manifest, and may have weight, "
     "name, quality."},
    {"watch", nullptr,
     "How long a stream's viewer plays, or a distribution. Without it: to the end, or 5min if "
     "live."},
    {"headers", nullptr, "A map of headers for each request of a stream."},
    {"session_logs", nullptr,
     "Logs to replay in place of the model: each has file, and may have weight, quality, links, "
     "source, chunk, pacing, connections."},
    {"links", nullptr,
     "Classes of viewers' links: each may have bandwidth, delay, share, name, quality, source, "
     "shaped."},
    {"tls", "false", "true, or a map of verify, ca_file, cert_file, key_file and server_name."},
    http::kTlsResumeOption,
    http::kEngineOption,
    {"time_scale", "1", "Viewers play this many times as fast. Their links and timeouts follow."},
    {"steady_start", "true", "Open each trial with viewers who are already part-way through."},
    {"startup_buffer", "0s",
     "Video to buffer before playing, and after a stall. Zero is one chunk, or the preset's."},
    {"player", "auto",
     "paced, like YouTube's, or adaptive, like Netflix's; for streams hls.js, exoplayer, shaka or "
     "adaptive. auto is paced, or hls.js."},
    {"titles.folder", nullptr,
     "A folder of your own MP4 files, to be the titles. The server serves it; it is only read."},
    {"titles.count", "100", "How many titles there are."},
    {"titles.popularity", "{zipf: {exponent: 0.8}}", "uniform, or {zipf: {exponent: NUMBER}}."},
    {"titles.duration",
     "{empirical: {20s: 4, 40s: 4, 60s: 5, 80s: 5, 100s: 5, 120s: 5, 150s: 6, 180s: 8, 200s: 10, "
     "220s: 8, 250s: 7, 280s: 5, 320s: 4, 360s: 3, 420s: 3, 480s: 3, 540s: 3, 590s: 9, 700s: 1.55, "
     "900s: 0.8, 1200s: 0.65}}",
     "A title's duration, up to 24h, or a distribution. Each title keeps its own."},
    {"titles.median_for_top", "2", "So many of the most popular titles have the median duration."},
    {"titles.seed", "1",
     "Gives each title its duration, and so its files; or ranks those of a folder."},
    {"qualities", "[{name: sd, bit_rate: 419.4304kbps}]",
     "The ladder: each has name and bit_rate, and may have weight and titles, a share."},
    {"chunk", "10s", "The video in one chunk."},
    {"watched",
     "{empirical: {5%: 8, 10%: 9, 20%: 9, 30%: 8, 40%: 8, 50%: 7, 60%: 7, 70%: 7, 80%: 7, 90%: 6, "
     "100%: 24}}",
     "The share of its title that a viewing covers, or a distribution."},
    {"burst", "3", "Chunks that a paced player fetches back to back at the start."},
    {"headroom", "80%", "A viewer takes the best quality within this share of its bandwidth."},
    {"adaptive.buffer", "120s", "The video that it keeps buffered."},
    {"adaptive.refill", "8s", "It fills the buffer again when so much has been played."},
    {"adaptive.climb", "4s", "Video to fetch at one quality before trying the next."},
    {"adaptive.start", "{empirical: {0%: 36, 3%: 24, 15%: 10, 35%: 10, 55%: 10, 75%: 10}}",
     "Where in its title a viewing starts."},
    {"adaptive.device_limit", "100Gbps",
     "The highest bit rate that its device plays, or a distribution."},
    {"adaptive.connections", "{empirical: {1: 41.9, 2: 18, 3: 33, 4: 6, 5: 0.8, 6: 0.3}}",
     "Connections over which it splits each chunk."},
    {"adaptive.chunks_at_once", "1",
     "Chunks that it asks for together once it has settled at a quality, or a distribution."},
    {"adaptive.open_ended", "35%",
     "The share of viewers that ask for bytes=a- and read at their own pace."},
    {"adaptive.separate_audio", "90%",
     "The share of viewers that fetch sound from a file of its own."},
    {"adaptive.audio_bit_rate", "96kbps", "Of that file."},
    {"adaptive.audio_chunk", "10s", "The sound in one request."},
    {"adaptive.size_variation", "30%", "How far a chunk's size strays from the mean, either way."},
    {"adaptive.seek_every", "{exponential: {mean: 40min}}",
     "Playing time between seeks, or never."},
    {"adaptive.seek_distance", "{exponential: {mean: 2min}}", "How far a seek goes."},
    {"adaptive.forward_seeks", "70%", "The share of seeks that go forward."},
    {"adaptive.pause_every", "{exponential: {mean: 30min}}",
     "Playing time between pauses, or never."},
    {"adaptive.pause_length", "{exponential: {mean: 5min}}", "How long a pause lasts."},
    {"adaptive.rate_change_every", "{exponential: {mean: 30min}}",
     "Playing time between steps down from its top quality and back, or never."},
    {"files.dir", nullptr, "The folder that the server serves, for `prepare` to fill."},
    {"files.layout", "title",
     "title: one file for each title and quality. chunk: one for each chunk."},
    {"files.content", "real", "real, or sparse, which takes no space and never reads the disk."},
    {"files.warm_chunks", "0", "So many of the most popular chunks are read into the cache."},
    {"files.cold_start", "false", "Drop these files from the cache before that, in each trial."},
    {},
});

}  // namespace

const ll_option* option_table() { return kOptions.data(); }

}  // namespace loadline::video
