#include "streams/stream_source.hpp"

#include <algorithm>
#include <cctype>

#include "http/syntax.hpp"
#include "http/url.hpp"
#include "model/adaptive_viewing.hpp"
#include "model/player_presets.hpp"
#include "net/request_text.hpp"
#include "streams/stream_media.hpp"

namespace loadline::video {
namespace {

constexpr Seconds kUsualLiveWatch = 300;
constexpr Seconds kLongestLiveWatch = 86'400;

std::string read_manifest_link(const sdk::Option& option) {
  std::string link = option.text();
  const std::string root = http::root_of(http::resolve_url("http://server/", link));
  const bool is_path = link.starts_with('/') && !link.starts_with("//");
  const bool is_url = link.find("://") < link.find('?') && !link.starts_with('/') &&
                      (root.starts_with("http://") || root.starts_with("https://"));
  if (!is_path && !is_url)
    option.reject("write a path such as /hls/master.m3u8, or a URL on one of the servers.");
  if (is_url && link.find('@') < link.find_first_of("/?", link.find("://") + 3))
    option.reject("viewers send no login from a URL. Put it in `headers`, as Authorization.");
  // Each CDN has its own name for a signature, such as st, hash, verify or auth_key.
  if (link.find('?') != std::string::npos) option.mark_secret(true);
  return link;
}

double read_fixed_rate(const sdk::Option& quality) {
  const std::string text = quality.text();
  if (!text.empty() && std::isdigit(static_cast<unsigned char>(text.front())) != 0)
    return quality.positive_quantity(LL_UNIT_BIT_RATE);
  if (http::equals_ignoring_case(text, "lowest")) return 0;
  if (!http::equals_ignoring_case(text, "highest"))
    quality.reject("write lowest, highest, or a bit rate such as 2Mbps for the best within it.");
  return kNever;
}

RequestExtras read_headers(const sdk::Option& headers) {
  RequestExtras extras;
  if (headers && !headers.is_map()) headers.reject("write a map, as in {Host: cdn.example}.");
  for (const sdk::Option& header : headers.entries()) {
    if (!http::is_token(header.key()) || !http::is_field_value(header.text()))
      header.reject("this is no header. Write a name with no spaces, and a value on one line.");
    for (const char* own : {"Range", "Content-Length", "Transfer-Encoding"}) {
      if (http::equals_ignoring_case(header.key(), own))
        header.reject("viewers decide on this header. Remove it.");
    }
    add_header(extras, {header.key(), header.text()});
  }
  return extras;
}

}  // namespace

StreamSource::StreamSource(const sdk::Option& options, const ViewerSettings& viewers)
    : viewers_(viewers),
      settings_(options),
      extras_(read_headers(options["headers"])),
      links_(choice_of_links(viewers.links, [](const LinkClass& /*link*/) { return true; })) {
  for (const sdk::Option& row : options["streams"].as_list()) read_stream(row);
  if (std::ranges::none_of(streams_, [](const Stream& each) { return each.weight > 0; }))
    options["streams"].reject("no stream has a weight. Write one as in [/hls/master.m3u8].");
  if (options["watch"]) watch_ = options["watch"].distribution(LL_UNIT_DURATION);
  if (watch_ && watch_->quantile(0.5) <= 0)
    options["watch"].reject("viewers would leave at once. Write a longer time.");
  for (const sdk::Option& link : options["links"].as_list()) {
    if (link["quality"])
      link["quality"].reject("a stream's qualities have no names. Give the stream a `quality`.");
  }
  constexpr const char* kReason = "the manifests decide this.";
  for (const char* name : {"titles", "qualities", "chunk", "burst", "files"})
    options[name].set_aside(kReason);
  for (const char* name : {"connections", "chunks_at_once", "open_ended", "separate_audio",
                           "audio_bit_rate", "audio_chunk", "size_variation"})
    options["adaptive"][name].set_aside(kReason);
  options["watched"].set_aside("for streams, `watch` says how long a viewer stays.");
  read_preset(options);
}

void StreamSource::read_stream(const sdk::Option& row) {
  if (!row.is_map()) {
    streams_.emplace_back().manifest = read_manifest_link(row);
    return;
  }
  row.allow_keys({"manifest", "weight", "name", "quality"});
  Stream& stream = streams_.emplace_back();
  stream.manifest = read_manifest_link(row.require("manifest"));
  if (row["weight"]) stream.weight = row["weight"].weight();
  if (row["quality"]) stream.fixed_rate = read_fixed_rate(row["quality"]);
  if (!row["name"]) return;
  const std::string name = row["name"].text();
  if (!http::is_token(name)) row["name"].reject("use letters, digits, - and _.");
  stream.group = static_cast<std::uint32_t>(std::ranges::find(names_, name) - names_.begin());
  if (stream.group == names_.size()) names_.push_back(name);
}

void StreamSource::read_preset(const sdk::Option& options) {
  const Player player = read_player(options["player"]);
  if (player == Player::kPaced)
    options["player"].reject("it plays no streams. Write hls.js, exoplayer, shaka or adaptive.");
  is_preset_ = player != Player::kAdaptive;
  if (!is_preset_) return;
  apply_preset(player, settings_);
  constexpr const char* kReason = "the player has its own. To set it, write `player: adaptive`.";
  options["headroom"].set_aside(kReason);
  for (const char* name : {"buffer", "refill", "climb", "start", "seek_every", "seek_distance",
                           "forward_seeks", "pause_every", "pause_length", "rate_change_every"})
    options["adaptive"][name].set_aside(kReason);
}

void StreamSource::take_copies(Copies copies) {
  copies_ = std::move(copies);
  std::vector<double> servers(streams_.size());
  for (const Served& each : copies_.served) ++servers[each.stream];
  std::vector<double> weights;
  weights.reserve(copies_.served.size());
  for (const Served& each : copies_.served)
    weights.push_back(streams_[each.stream].weight / servers[each.stream]);
  served_ = sdk::WeightedChoice(weights);
}

std::unique_ptr<Viewing> StreamSource::draw(sdk::Random& random, LogCursor* /*cursor*/) const {
  if (!can_draw())
    throw sdk::BadInput("this command sends nothing, so it cannot read the manifests of streams.");
  const Served& served = copies_.served[served_.pick(random)];
  const Stream& stream = streams_[served.stream];
  auto media = std::make_unique<StreamMedia>(
      StreamMedia::Plan{served.copy, &extras_, stream.group,
                        is_preset_ ? 0 : settings_.start.draw(random), 0.5 + random.share()});
  Viewing::Facts facts{.title = served.stream,
                       .link = static_cast<std::uint32_t>(links_.pick(random))};
  facts.server = served.server;
  facts.stream_media = media.get();
  Seconds watched = watch_ ? draw_seconds(*watch_, random) : kNever;
  if (served.copy.is_live)
    watched = std::min(watched, watch_ ? kLongestLiveWatch : kUsualLiveWatch);
  const AdaptiveViewing::Plan plan{
      .settings = settings_,
      .watched = watched,
      .rate_limit = stream.fixed_rate.value_or(settings_.device_limit.draw(random)),
      .is_fixed = stream.fixed_rate.has_value(),
      .round_trip = 2 * viewers_.links[facts.link].delay,
      .timeout = viewers_.timeout,
      .seed = random.bits()};
  return std::make_unique<AdaptiveViewing>(facts, viewers_.startup_buffer, plan, std::move(media));
}

}  // namespace loadline::video
