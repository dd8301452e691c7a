#pragma once

#include <array>
#include <memory>
#include <vector>

#include "model/adaptive_settings.hpp"
#include "model/media.hpp"
#include "model/switching.hpp"

namespace loadline::video {

/// A viewing that fills a buffer, keeps it full, and follows the measured rate with its quality. A
/// seek, a change of rate or the end of a pause sends it a rung down, from where it climbs again.
class AdaptiveViewing final : public Viewing {
 public:
  struct Plan {
    const AdaptiveSettings& settings;  ///< It outlives the viewing.
    Seconds watched = kNever;          ///< It leaves after playing so much, or at the end.
    double rate_limit = kNever;
    bool is_fixed = false;  ///< It keeps to the best quality within `rate_limit`.
    std::uint32_t connections = 1;
    Seconds round_trip = 0;
    Seconds timeout = 0;
    std::uint64_t seed = 0;
  };

  AdaptiveViewing(const Facts& facts, Seconds startup_buffer, const Plan& plan,
                  std::unique_ptr<Media> media);

  [[nodiscard]] Seconds next_time() const override;
  [[nodiscard]] std::uint32_t quality() const override { return media_->group(); }

 private:
  enum Event : std::uint8_t { kLeave, kSeek, kPause, kRateChange, kEvents };

  struct Progress {
    Seconds reach = 0;  ///< What has arrived since the start or the last seek.
    std::uint32_t open_parts = 0;
    Seconds asked_at = 0;
    Seconds latest_duration = 0;
  };

  Step decide() override;
  void receive(std::uint32_t lane) override;

  [[nodiscard]] bool is_idle() const;
  [[nodiscard]] bool has_all(Media::Track track) const;
  [[nodiscard]] Seconds fetch_time(Media::Track track) const;
  [[nodiscard]] Seconds wanted_time(Media::Track track) const;
  [[nodiscard]] Seconds buffer_goal() const;
  void ask(Media::Track track);
  void take_piece(Media::Track track);
  void feed_playout();

  [[nodiscard]] std::uint32_t top_rung() const;
  void use_first_rung();
  void use_rung(std::uint32_t rung);

  [[nodiscard]] Event next_event() const;
  [[nodiscard]] Seconds event_time() const;
  Step act_on(Event event);
  void schedule(Event event, const AdaptiveSettings::Interval& interval);

  Plan plan_;
  std::unique_ptr<Media> media_;
  sdk::Random random_;
  Switching switching_;
  std::array<Progress, 2> tracks_;
  std::vector<Fetch> unsent_;              ///< The last goes first.
  std::array<Seconds, kEvents> events_{};  ///< In playing time.
  Seconds fed_until_ = 0;  ///< The reach up to which the playout has been given both tracks.
  double bit_rate_ = 0;    ///< Of the latest picture.
  Seconds resume_at_ = 0;
  Seconds last_start_ = 0;
  bool has_rung_ = false;
  bool has_waited_ = false;
  bool is_filling_ = true;
  bool is_lowered_ = false;  ///< By a change of rate.
};

}  // namespace loadline::video
