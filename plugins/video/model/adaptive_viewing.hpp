#pragma once

#include <array>
#include <vector>

#include "model/adaptive_settings.hpp"
#include "model/catalog.hpp"

namespace loadline::video {

/// A Netflix-like viewing. It opens with a transient, in which it reads indexes and climbs the
/// ladder; then it fills its buffer and keeps it full at one quality. A seek, a change of rate or
/// the end of a pause starts another transient.
class AdaptiveViewing final : public Viewing {
 public:
  /// The references outlive the viewing.
  struct Plan {
    const Catalog& catalog;
    const AdaptiveSettings& settings;
    double watched;  ///< A share of the title.
    double headroom;
    double rate_limit;  ///< Its link's, beside its device's.
    Seconds timeout;
    std::uint64_t seed;
  };

  AdaptiveViewing(const Facts& facts, Seconds startup_buffer, const Plan& plan);

  [[nodiscard]] Seconds next_time() const override;
  [[nodiscard]] std::uint32_t quality() const override { return rung_; }

 private:
  enum Event : std::uint8_t { kLeave, kSeek, kPause, kRateChange, kEvents };

  /// The picture or the sound. It has one index or one run of segments on its way at a time.
  struct Track {
    Encoding encoding;
    std::uint32_t next = 0;    ///< The segments before this have arrived.
    std::uint32_t coming = 0;  ///< Segments on their way; none while it reads an index.
    std::uint32_t open_parts = 0;
    Seconds asked_at = 0;

    [[nodiscard]] bool can_fetch() const { return open_parts == 0 && next < encoding.segments; }
    [[nodiscard]] Seconds reach() const { return encoding.start_of(next); }
  };

  Step decide() override;
  void receive(std::uint32_t lane) override;

  [[nodiscard]] Event next_event() const;
  [[nodiscard]] Seconds event_time() const;
  [[nodiscard]] Seconds video_time() const;
  [[nodiscard]] bool wants_audio() const;
  Step act_on(Event event);
  void schedule(Event event, const AdaptiveSettings::Interval& interval);
  void move_to(Seconds position);
  void begin_transient();
  void adapt();
  void use_rung(std::uint32_t rung);
  [[nodiscard]] std::uint32_t rung_beside(std::uint32_t rung, bool above) const;
  void ask(Track& track, std::uint32_t quality, std::uint32_t segments, std::uint32_t parts);
  void feed_playout();

  Plan plan_;
  sdk::Random random_;
  Seconds duration_;
  std::uint32_t connections_;
  bool has_audio_;
  Track video_;
  Track audio_;
  std::vector<Fetch> unsent_;              ///< The last goes first.
  std::array<Seconds, kEvents> events_{};  ///< In playing time.
  Seconds leave_after_;
  Seconds fed_until_ = 0;  ///< The position up to which the playout has been given both tracks.
  Seconds resume_at_ = 0;
  Seconds last_start_ = 0;
  bool has_waited_ = false;
  bool is_filling_ = true;
  std::uint32_t rung_ = 0;
  std::uint32_t own_top_rung_;
  std::uint32_t top_rung_;  ///< For now.
  Seconds video_at_rung_ = 0;
  double throughput_ = 0;           ///< Bits per second, smoothed.
  std::uint64_t indexes_read_ = 0;  ///< A bit for each quality.
};

}  // namespace loadline::video
