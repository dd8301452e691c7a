#include "logs/logged_viewing.hpp"

#include <algorithm>
#include <bit>

namespace loadline::video {

Seconds LoggedViewing::next_time() const {
  if (next_ == requests_.size()) return busy_lanes_ == 0 ? ending_.next_time(playout()) : kNever;
  const LoggedRequest& request = requests_[next_];
  // The rest of a burst waits for the reply to its head, and then only for a connection.
  const bool may_overlap = request.in_burst && requests_[next_ - 1].in_burst;
  const auto busy = static_cast<std::uint32_t>(std::popcount(busy_lanes_));
  if (busy >= (may_overlap ? settings_.connections : 1)) return kNever;
  const Seconds now = playout().now();
  return std::max(now + request.think,
                  (settings_.paces_after_reply ? now : last_start_) + request.fetch.pace);
}

Viewing::Step LoggedViewing::decide() {
  if (next_ == requests_.size()) return ending_.decide();
  Fetch fetch = requests_[next_].fetch;
  fetch.lane = static_cast<std::uint32_t>(std::countr_one(busy_lanes_));
  if (requests_[next_].think > 0) fetch.pace = playout().now() - last_start_;
  busy_lanes_ |= 1U << fetch.lane;
  on_lane_[fetch.lane] = static_cast<std::uint32_t>(next_++);
  last_start_ = playout().now();
  return {Step::Kind::kFetch, fetch};
}

void LoggedViewing::receive(std::uint32_t lane) {
  busy_lanes_ &= ~(1U << lane);
  const std::size_t request = on_lane_[lane];
  const Seconds video = video_in(request);
  const double bits = 8 * static_cast<double>(requests_[request].fetch.size);
  const bool is_last = next_ == requests_.size() && busy_lanes_ == 0;
  // With no idea of the video in it, the first reply is the start, and nothing can stall.
  playout().add(video, video > 0 ? bits / video : 0, is_last || settings_.chunk <= 0);
  if (next_ == requests_.size() || busy_lanes_ != 0 || settings_.chunk <= 0) return;
  // A log says that the viewer pauses by waiting for longer than a chunk plays.
  const Seconds wait = std::max(requests_[next_].think, requests_[next_].fetch.pace);
  if (wait > settings_.chunk) playout().pause_for(wait - settings_.chunk);
}

/// A last range that is smaller than the one before it holds less video.
Seconds LoggedViewing::video_in(std::size_t request) const {
  if (request == 0 || request + 1 < requests_.size()) return settings_.chunk;
  const auto size = static_cast<double>(requests_[request].fetch.size);
  const auto before = static_cast<double>(requests_[request - 1].fetch.size);
  return size > 0 && size < before ? settings_.chunk * size / before : settings_.chunk;
}

}  // namespace loadline::video
