#include "model/adaptive_settings.hpp"

#include "http/syntax.hpp"
#include "model/viewing.hpp"

namespace loadline::video {
namespace {

AdaptiveSettings::Interval read_interval(const sdk::Option& option) {
  if (!option.is_map() && !option.is_list() && http::equals_ignoring_case(option.text(), "never"))
    return std::nullopt;
  const sdk::Distribution interval = option.distribution(LL_UNIT_DURATION);
  if (interval.quantile(0.5) < kNanosPerSecond / 10) {
    option.reject("this is too often. Write a time of 100ms or more, or never.");
  }
  return interval;
}

}  // namespace

AdaptiveSettings::AdaptiveSettings(const sdk::Option& adaptive, double headroom)
    : buffer(read_positive_seconds(adaptive["buffer"])),
      refill(read_seconds(adaptive["refill"])),
      start(adaptive["start"].distribution(LL_UNIT_SHARE)),
      device_limit(adaptive["device_limit"].distribution(LL_UNIT_BIT_RATE)),
      connections(adaptive["connections"].distribution(LL_UNIT_NUMBER)),
      chunks_at_once(adaptive["chunks_at_once"].distribution(LL_UNIT_NUMBER)),
      open_ended(adaptive["open_ended"].quantity(LL_UNIT_SHARE)),
      separate_audio(adaptive["separate_audio"].quantity(LL_UNIT_SHARE)),
      audio_chunk(read_positive_seconds(adaptive["audio_chunk"])),
      seek_every(read_interval(adaptive["seek_every"])),
      seek_distance(adaptive["seek_distance"].distribution(LL_UNIT_DURATION)),
      forward_seeks(adaptive["forward_seeks"].quantity(LL_UNIT_SHARE)),
      pause_every(read_interval(adaptive["pause_every"])),
      pause_length(adaptive["pause_length"].distribution(LL_UNIT_DURATION)),
      rate_change_every(read_interval(adaptive["rate_change_every"])),
      switching{.up_share = headroom,
                .down_share = headroom,
                .down_below = buffer / 2,
                .climb = read_seconds(adaptive["climb"])} {
  if (refill >= buffer) {
    adaptive["refill"].reject("the buffer would run empty first. Write less than adaptive.buffer.");
  }
  if (connections.least() < 1 || connections.most() >= kMostLanes) {
    adaptive["connections"].reject("a viewer has 1 to 8 connections for video. Stay within those.");
  }
  if (chunks_at_once.least() < 1 || chunks_at_once.most() > 100)
    adaptive["chunks_at_once"].reject("a viewer asks for 1 to 100 at once. Stay within those.");
}

}  // namespace loadline::video
