#pragma once

#include <optional>

#include "model/switching.hpp"

namespace loadline::video {

/// A spec's `adaptive` and `headroom`, of which options.cpp says what each means; or a preset.
struct AdaptiveSettings {
  explicit AdaptiveSettings(const sdk::Option& options)
      : AdaptiveSettings(options["adaptive"],
                         options["headroom"].positive_quantity(LL_UNIT_SHARE)) {}

  /// Playing time between events of one kind; empty for `never`.
  using Interval = std::optional<sdk::Distribution>;

  Seconds buffer;
  Seconds refill;
  sdk::Distribution start;
  sdk::Distribution device_limit;
  sdk::Distribution connections;
  sdk::Distribution chunks_at_once;
  double open_ended;
  double separate_audio;
  Seconds audio_chunk;
  Interval seek_every;
  sdk::Distribution seek_distance;
  double forward_seeks;
  Interval pause_every;
  sdk::Distribution pause_length;
  Interval rate_change_every;
  SwitchingRules switching;

  // Only presets have these.
  double buffer_bytes = 0;  ///< It buffers more than `buffer` if that fits, up to `longest_buffer`.
  Seconds longest_buffer = 0;
  Seconds start_buffer = 0;  ///< These two hold unless the spec has a startup_buffer.
  Seconds resume_buffer = 0;

 private:
  AdaptiveSettings(const sdk::Option& adaptive, double headroom);
};

}  // namespace loadline::video
