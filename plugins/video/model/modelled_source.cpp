#include "model/modelled_source.hpp"

#include "model/adaptive_viewing.hpp"
#include "model/paced_viewing.hpp"
#include "model/player_presets.hpp"
#include "model/title_media.hpp"

namespace loadline::video {
namespace {

std::optional<AdaptiveSettings> read_adaptive_player(const sdk::Option& options) {
  const Player player = read_player(options["player"]);
  if (player > Player::kAdaptive)
    options["player"].reject("this player needs `streams`. Without them, write paced or adaptive.");
  if (player != Player::kAdaptive) {
    options["adaptive"].set_aside("the player is paced.");
    return std::nullopt;
  }
  options["burst"].set_aside("an adaptive player fills its buffer instead.");
  return AdaptiveSettings(options);
}

Source::Hardest hardest_stored(const Catalog& catalog, double chunks, Seconds timeout) {
  Source::Hardest hardest{.timeout = timeout,
                          .fix = "raise load.timeout, or shorten workload.chunk"};
  const auto consider = [&](const char* part, const StoredVideo& video, std::uint64_t size,
                            double bit_rate) {
    if (size > hardest.size)
      hardest = {size, timeout, bit_rate, part + video.url_path, hardest.fix};
  };
  for (const StoredVideo& video : catalog.stored()) {
    const Seconds chunk = std::min(chunks * catalog.segment_duration(), video.layout.duration);
    consider("a chunk of ", video, static_cast<std::uint64_t>(video.bit_rate() / 8 * chunk),
             video.bit_rate());
    consider("the index of ", video, video.layout.index_size, 0);
  }
  return hardest;
}

}  // namespace

ModelledSource::ModelledSource(const sdk::Option& options, const ViewerSettings& viewers)
    : viewers_(viewers),
      adaptive_(read_adaptive_player(options)),
      catalog_(options, adaptive_.has_value()),
      watched_(options["watched"].distribution(LL_UNIT_SHARE)),
      burst_(static_cast<std::uint32_t>(options["burst"].integer(1, UINT32_MAX))),
      headroom_(options["headroom"].positive_quantity(LL_UNIT_SHARE)),
      links_(choice_of_links(viewers.links, [](const LinkClass& /*link*/) { return true; })),
      link_qualities_(viewers.links.size()) {
  if (adaptive_ && !catalog_.stored().empty()) adaptive_->separate_audio = 0;
  std::vector<double> weights;
  std::vector<const char*> names;
  for (std::uint32_t rung = 0; rung < catalog_.rungs(); ++rung) {
    weights.push_back(catalog_.quality(rung).weight);
    names.push_back(catalog_.quality(rung).name.c_str());
  }
  rungs_ = sdk::WeightedChoice(weights);
  const std::vector<sdk::Option> rows = options["links"].as_list();
  for (std::size_t link = 0; link < rows.size(); ++link) {
    if (const sdk::Option quality = rows[link]["quality"])
      link_qualities_[link] = quality.choice(names);
  }
}

std::optional<std::uint32_t> ModelledSource::draw_fixed_quality(std::uint32_t link,
                                                                sdk::Random& random) const {
  if (link_qualities_[link] || adaptive_ || viewers_.links[link].bandwidth != kNever) {
    return link_qualities_[link];
  }
  return rungs_.pick(random);
}

std::unique_ptr<Viewing> ModelledSource::draw(sdk::Random& random, LogCursor* /*cursor*/) const {
  Viewing::Facts facts{.link = static_cast<std::uint32_t>(links_.pick(random))};
  const std::optional<std::uint32_t> fixed = draw_fixed_quality(facts.link, random);
  facts.title = catalog_.draw_title(fixed.value_or(0), random);
  const double watched = std::min(1.0, watched_.draw(random));
  if (adaptive_) {
    const AdaptiveSettings& settings = *adaptive_;
    facts.streams = random.share() < settings.open_ended;
    const Seconds sound_chunk = random.share() < settings.separate_audio ? settings.audio_chunk : 0;
    const double at_once = facts.streams ? 1 : settings.chunks_at_once.draw(random);
    const TitleMedia::Portions portions{sound_chunk, static_cast<std::uint32_t>(at_once),
                                        settings.switching.climb.value_or(0)};
    auto media =
        std::make_unique<TitleMedia>(catalog_, facts.title, settings.start.draw(random), portions);
    const AdaptiveViewing::Plan plan{
        .settings = settings,
        .watched = watched * media->duration(),
        .rate_limit = std::min(fixed ? catalog_.quality(*fixed).bit_rate : kNever,
                               settings.device_limit.draw(random)),
        .connections =
            facts.streams ? 1 : static_cast<std::uint32_t>(settings.connections.draw(random)),
        .timeout = viewers_.timeout,
        .seed = random.bits()};
    return std::make_unique<AdaptiveViewing>(facts, viewers_.startup_buffer, plan,
                                             std::move(media));
  }
  const std::uint32_t quality =
      fixed ? *fixed
            : catalog_.best_within(facts.title, headroom_ * viewers_.links[facts.link].bandwidth);
  const Encoding encoding =
      catalog_.encoding(facts.title, catalog_.duration_of(facts.title), quality);
  const double chunks = std::ceil(watched * encoding.duration / encoding.segment_duration - 1e-9);
  return std::make_unique<PacedViewing>(
      facts, viewers_.startup_buffer,
      PacedViewing::Plan{encoding, quality,
                         std::clamp(static_cast<std::uint32_t>(chunks), 1U, encoding.segments),
                         burst_, catalog_.has_chunk_files(), viewers_.timeout});
}

std::vector<std::string> ModelledSource::qualities() const {
  std::vector<std::string> names;
  names.reserve(catalog_.rungs());
  while (names.size() < catalog_.rungs()) {
    names.push_back(catalog_.quality(static_cast<std::uint32_t>(names.size())).name);
  }
  return names;
}

Source::Hardest ModelledSource::hardest_on(std::uint32_t link) const {
  if (!catalog_.stored().empty())
    return hardest_stored(catalog_, most_chunks_at_once(), viewers_.timeout);
  // The most popular title has every quality. An adaptive player can always fall to the lowest.
  const std::uint32_t followed =
      catalog_.best_within(0, headroom_ * viewers_.links[link].bandwidth);
  const Quality& quality =
      catalog_.quality(adaptive_ ? 0 : link_qualities_[link].value_or(followed));
  return {static_cast<std::uint64_t>(quality.bit_rate / 8 * catalog_.segment_duration() *
                                     most_chunks_at_once()),
          viewers_.timeout, quality.bit_rate, "a chunk of " + quality.name,
          "raise load.timeout, or shorten workload.chunk"};
}

}  // namespace loadline::video
