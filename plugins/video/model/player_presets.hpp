#pragma once

#include "model/adaptive_settings.hpp"

namespace loadline::video {

enum class Player : std::uint8_t { kAuto, kPaced, kAdaptive, kHlsJs, kExoPlayer, kShaka };

Player read_player(const sdk::Option& player);

/// Puts a real player's defaults in place of the buffer, the switching rules and the habits in
/// `settings`. The help of `player` gives the values and the versions.
void apply_preset(Player player, AdaptiveSettings& settings);

}  // namespace loadline::video
