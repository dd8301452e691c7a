#pragma once

#include <optional>

#include "model/seconds.hpp"

namespace loadline::video {

/// A spec's `adaptive`. options.cpp says what each means.
struct AdaptiveSettings {
  explicit AdaptiveSettings(const sdk::Option& adaptive);

  /// Playing time between events of one kind; empty for `never`.
  using Interval = std::optional<sdk::Distribution>;

  Seconds buffer;
  Seconds refill;
  Seconds climb;
  sdk::Distribution start;
  sdk::Distribution device_limit;
  sdk::Distribution connections;
  double open_ended;
  double separate_audio;
  Seconds audio_chunk;
  Interval seek_every;
  sdk::Distribution seek_distance;
  double forward_seeks;
  Interval pause_every;
  sdk::Distribution pause_length;
  Interval rate_change_every;
};

}  // namespace loadline::video
