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
  using Role = LoggedRequest::Role;
  busy_lanes_ &= ~(1U << lane);
  const LoggedRequest& request = requests_[on_lane_[lane]];
  if (request.role == Role::kVideo) take_video(request);
  const bool was_held = request.role == Role::kSound && std::exchange(awaits_sound_, false);
  if (request.role == Role::kVideo ? !awaits_sound_ : was_held && has_video_) feed_playout();
  if (next_ < requests_.size() && busy_lanes_ == 0) take_wait(requests_[next_]);
}

void LoggedViewing::take_video(const LoggedRequest& request) {
  const std::uint64_t size = request.fetch.size;
  const std::uint64_t before = std::exchange(latest_size_, size);
  latest_video_ = request.video > 0 ? request.video : settings_.chunk;
  // A last range that is smaller than the one before it holds less video.
  if (--video_requests_left_ == 0 && request.video <= 0 && size > 0 && size < before)
    latest_video_ *= static_cast<double>(size) / static_cast<double>(before);
  unfed_video_ += latest_video_;
  unfed_bits_ += 8 * static_cast<double>(size);
  waited_since_ = 0;
  has_video_ = true;
}

void LoggedViewing::feed_playout() {
  const Seconds video = std::exchange(unfed_video_, 0);
  const double bits = std::exchange(unfed_bits_, 0);
  // With no idea of the video in a reply, the first is the start, and nothing can stall.
  playout().add(video, video > 0 ? bits / video : 0,
                video_requests_left_ == 0 || latest_video_ <= 0);
}

/// A log says that the viewer pauses by waiting for longer than a chunk plays.
void LoggedViewing::take_wait(const LoggedRequest& request) {
  if (latest_video_ <= 0) return;
  const Seconds explained = std::max({waited_since_, latest_video_, settings_.chunk});
  waited_since_ += std::max(request.think, request.fetch.pace);
  if (waited_since_ > explained + 1e-6) playout().pause_for(waited_since_ - explained);
}

}  // namespace loadline::video
