#include "model/player_presets.hpp"

namespace loadline::video {

Player read_player(const sdk::Option& player) {
  return static_cast<Player>(
      player.choice({"auto", "paced", "adaptive", "hls.js", "exoplayer", "shaka"}));
}

void apply_preset(Player player, AdaptiveSettings& settings) {
  settings.refill = 0;
  settings.seek_every = settings.pause_every = settings.rate_change_every = std::nullopt;
  if (player == Player::kExoPlayer) {
    settings.buffer = 50;
    settings.start_buffer = 2.5;
    settings.resume_buffer = 5;
    // It takes a weighted median of its latest samples, for which these averages stand in.
    settings.switching = {.first_guess = 0.7 * 1e6,
                          .up_share = 0.7,
                          .keep_share = 0.7,
                          .down_share = 0.7,
                          .up_from = 10,
                          .down_below = 25,
                          .half_lives = {{3, 9}}};
  } else if (player == Player::kShaka) {
    settings.buffer = 10;
    settings.switching = {.first_guess = 0.95 * 1e6,
                          .up_share = 0.95,
                          .keep_share = 0.95,
                          .down_share = 0.95,
                          .least_interval = 8,
                          .half_lives = {{2, 5}}};
  } else {
    settings.buffer = 30;
    settings.buffer_bytes = 60e6;
    settings.longest_buffer = 600;
    settings.switching = {.first_guess = 500e3,
                          .first_listed_up_to = 5e6,
                          .up_share = 0.7,
                          .keep_share = 0.95,
                          .down_share = 0.95,
                          .trusts_means = true,
                          .half_lives = {{3, 9}},
                          .discounts_round_trip = true};
  }
}

}  // namespace loadline::video
