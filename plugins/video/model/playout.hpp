#pragma once

#include <cstdint>
#include <optional>
#include <utility>

#include "model/seconds.hpp"

namespace loadline::video {

/// What a viewer got and felt over some stretch of a viewing.
struct Experience {
  /// Of the picture.
  struct Segment {
    Seconds duration = 0;
    Seconds fetch_time = 0;
    std::optional<Seconds> live_delay{};  ///< From what was playing to the edge, when it arrived.
  };

  Seconds video = 0;  ///< That arrived.
  double bits = 0;    ///< Of that video, at its nominal rates.
  std::optional<Seconds> startup_delay;
  std::optional<Seconds> seek_delay;
  std::optional<Segment> latest_segment;  ///< Only adaptive viewers note it.
  Seconds stall_time = 0;
  std::uint32_t stalls = 0;  ///< That began.
  std::uint32_t seeks = 0;
  std::uint32_t pauses = 0;
  std::uint32_t switches = 0;
};

/// A player's buffer: video goes in as it arrives, and out in real time. It is told the time, from
/// zero, and a time before the last one counts as the last.
class Playout {
 public:
  /// Playing starts, and starts again, once `threshold` of video is buffered.
  explicit Playout(Seconds threshold) : threshold_(threshold), after_stall_(threshold) {}
  /// Sets another threshold for the end of a stall.
  void resume_with(Seconds threshold) { after_stall_ = threshold; }

  void advance(Seconds now);
  /// `is_last`: no more will come, so running empty is no stall.
  void add(Seconds video, double bit_rate, bool is_last);
  void pause_for(Seconds length);
  /// Empties the buffer. The wait that follows is no stall.
  void seek();
  void note_switch() { ++experience_.switches; }
  void note_segment(const Experience::Segment& segment) { experience_.latest_segment = segment; }

  [[nodiscard]] Seconds now() const { return now_; }
  [[nodiscard]] Seconds buffered() const { return buffered_; }
  [[nodiscard]] Seconds played() const { return played_; }
  [[nodiscard]] bool has_started() const { return state_ != State::kStarting; }
  /// When so much more will have been played, or kNever if the buffer does not hold it.
  [[nodiscard]] Seconds time_after_playing(Seconds video) const;

  /// What has happened since the last call.
  Experience take_experience() { return std::exchange(experience_, {}); }

 private:
  enum class State : std::uint8_t { kStarting, kPlaying, kStalled, kSeeking };

  Seconds threshold_;
  Seconds after_stall_;
  State state_ = State::kStarting;
  bool is_complete_ = false;
  Seconds now_ = 0;
  Seconds buffered_ = 0;
  Seconds played_ = 0;
  Seconds pause_left_ = 0;
  Seconds dry_for_ = 0;
  Seconds waiting_since_ = 0;
  Experience experience_;
};

}  // namespace loadline::video
