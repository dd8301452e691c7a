#include "model/switching.hpp"

#include <algorithm>

namespace loadline::video {

std::uint32_t Switching::best_within(const Media& media, double bit_rate, bool by_mean) {
  const auto fits = [&](std::uint32_t rung) {
    return (by_mean ? media.mean_bit_rate(rung) : media.peak_bit_rate(rung)) <= bit_rate &&
           media.has(rung);
  };
  std::uint32_t rung = media.rungs() - 1;
  while (rung > 0 && !fits(rung)) --rung;
  return rung;
}

std::uint32_t Switching::beside(const Media& media, std::uint32_t rung, bool above) {
  for (std::uint32_t other = rung; (other = above ? other + 1 : other - 1) < media.rungs();) {
    if (media.has(other)) return other;
  }
  return rung;
}

std::uint32_t Switching::first_rung(const Media& media) const {
  const double listed =
      std::min(media.peak_bit_rate(media.first_listed()), rules_->first_listed_up_to);
  return best_within(media, std::max(rules_->first_guess, listed));
}

void Switching::add_segment(const Media::Arrival& segment, Seconds took) {
  video_at_rung_ += latest_duration_ = segment.duration;
  const double bits = 8 * static_cast<double>(segment.bytes);
  if (!rules_->half_lives) {
    constexpr double kNewestPart = 0.3;
    const double latest = bits / std::max(took, 1e-6);
    // Times are averaged, not rates, so that one instant read from a buffer proves nothing.
    throughput_ =
        throughput_ > 0 ? 1 / (kNewestPart / latest + (1 - kNewestPart) / throughput_) : latest;
    return;
  }
  constexpr Seconds kShortestDownload = 0.05;
  took = std::max(took - round_trip_, kShortestDownload);
  download_time_ += took;
  throughput_ = kNever;
  for (std::size_t index = 0; index < averages_.size(); ++index) {
    const Seconds half_life = (*rules_->half_lives)[index];
    averages_[index] = std::lerp(bits / took, averages_[index], std::exp2(-took / half_life));
    const double weight_so_far = 1 - std::exp2(-download_time_ / half_life);
    throughput_ = std::min(throughput_, averages_[index] / weight_so_far);
  }
}

std::uint32_t Switching::next_rung(const Media& media, const Playout& playout,
                                   std::uint32_t top) const {
  const SwitchingRules& rules = *rules_;
  const std::uint32_t rung = media.rung();
  if (playout.now() - switched_at_ < rules.least_interval) return rung;
  const Seconds buffered = playout.buffered();
  const bool by_mean = rules.trusts_means && buffered >= 2 * latest_duration_;
  const auto within = [&](double share) {
    return best_within(media, share * throughput_, by_mean);
  };
  if (buffered < rules.down_below && within(rules.keep_share) < rung)
    return std::min(rung, within(rules.down_share));
  if (rung >= top || buffered < rules.up_from || video_at_rung_ < rules.climb.value_or(0))
    return rung;
  const std::uint32_t higher = std::clamp(within(rules.up_share), rung, top);
  return rules.climb && higher > rung ? beside(media, rung, true) : higher;
}

void Switching::note_switch(Seconds now) {
  video_at_rung_ = 0;
  switched_at_ = now;
}

}  // namespace loadline::video
