#pragma once

#include <array>

#include "model/media.hpp"

namespace loadline::video {

/// How a player chooses its quality. Shares are of its estimate of the throughput.
struct SwitchingRules {
  /// It starts at the best quality within this, or within the first that the manifest lists, as
  /// long as that is at most `first_listed_up_to`. Both are in bits per second.
  double first_guess = 0;
  double first_listed_up_to = 0;
  double up_share = 1;             ///< It goes up to a quality within this,
  double keep_share = 1;           ///< stays at one within this,
  double down_share = 1;           ///< and else goes down to one within this.
  Seconds up_from = 0;             ///< The least that it has buffered when it goes up.
  Seconds down_below = kNever;     ///< With so much buffered, it does not go down.
  Seconds least_interval = 0;      ///< Between switches.
  std::optional<Seconds> climb{};  ///< It goes up a rung at a time, after so much video at each.
  /// With two segments buffered, it goes by mean bit rates and not by peaks.
  bool trusts_means = false;
  /// Of two moving averages over download time. The lower is the estimate. With none, each segment
  /// has the same weight.
  std::optional<std::array<Seconds, 2>> half_lives{};
  bool discounts_round_trip = false;
};

/// One viewer's estimate of its throughput, and the choices that follow.
class Switching {
 public:
  /// `rules` outlive it.
  Switching(const SwitchingRules& rules, Seconds round_trip)
      : rules_(&rules), round_trip_(rules.discounts_round_trip ? round_trip : 0) {}

  /// The best quality whose peak is within `bit_rate`, or else the lowest.
  static std::uint32_t best_within(const Media& media, double bit_rate, bool by_mean = false);
  /// The nearest that there is, or `rung` itself.
  static std::uint32_t beside(const Media& media, std::uint32_t rung, bool above);

  [[nodiscard]] std::uint32_t first_rung(const Media& media) const;
  void add_segment(const Media::Arrival& segment, Seconds took);
  /// After add_segment. It goes up no further than `top`.
  [[nodiscard]] std::uint32_t next_rung(const Media& media, const Playout& playout,
                                        std::uint32_t top) const;
  void note_switch(Seconds now);

 private:
  const SwitchingRules* rules_;
  Seconds round_trip_;
  double throughput_ = 0;  ///< Bits per second.
  std::array<double, 2> averages_{};
  Seconds download_time_ = 0;
  Seconds latest_duration_ = 0;
  Seconds video_at_rung_ = 0;
  Seconds switched_at_ = -kNever;
};

}  // namespace loadline::video
