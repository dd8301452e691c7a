#pragma once

#include <array>

#include "logs/session_log.hpp"

namespace loadline::video {

/// How a log is replayed.
struct ReplaySettings {
  Seconds chunk = 0;  ///< The video that a request holds; zero if unknown.
  bool paces_after_reply = false;
  std::uint32_t connections = 1;  ///< For a burst.
  std::uint32_t quality = 0;
};

/// One session of a log.
class LoggedViewing final : public Viewing {
 public:
  /// The references outlive the viewing.
  LoggedViewing(const Facts& facts, Seconds startup_buffer, const LoggedSession& session,
                const ReplaySettings& settings)
      : Viewing(facts, startup_buffer),
        requests_(session.requests),
        settings_(settings),
        video_requests_left_(session.video_requests),
        awaits_sound_(session.opens_with_sound) {}

  [[nodiscard]] Seconds next_time() const override;
  [[nodiscard]] std::uint32_t quality() const override { return settings_.quality; }

 private:
  Step decide() override;
  void receive(std::uint32_t lane) override;
  void take_video(const LoggedRequest& request);
  void feed_playout();
  void take_wait(const LoggedRequest& request);

  const std::vector<LoggedRequest>& requests_;
  const ReplaySettings& settings_;
  std::size_t video_requests_left_;  ///< To arrive.
  bool awaits_sound_;
  bool has_video_ = false;
  Seconds unfed_video_ = 0;  ///< These two have arrived, but not reached the playout.
  double unfed_bits_ = 0;
  std::uint64_t latest_size_ = 0;  ///< Of the latest video. These three describe it.
  Seconds latest_video_ = 0;
  Seconds waited_since_ = 0;
  std::size_t next_ = 0;
  std::uint32_t busy_lanes_ = 0;  ///< A bit for each.
  std::array<std::uint32_t, kMostLanes> on_lane_{};
  Seconds last_start_ = 0;
  Ending ending_;
};

}  // namespace loadline::video
