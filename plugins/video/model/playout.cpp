#include "model/playout.hpp"

#include <algorithm>

namespace loadline::video {
namespace {

/// Rounding errors stay below this, and nobody sees it.
constexpr Seconds kUnnoticed = 1e-6;
/// Video that comes just in time is late by less than this, and the picture does not stop.
constexpr Seconds kFrame = 0.04;

}  // namespace

void Playout::advance(Seconds now) {
  Seconds passed = std::max(0.0, now - now_);
  now_ += passed;
  if (state_ == State::kStarting || state_ == State::kSeeking) return;
  const Seconds paused = std::min(passed, pause_left_);
  pause_left_ -= paused;
  passed -= paused;
  if (state_ == State::kPlaying) {
    const Seconds played = std::min(passed, buffered_);
    buffered_ -= played;
    played_ += played;
    passed -= played;
    dry_for_ += passed;
    if (is_complete_ || dry_for_ <= kFrame) return;
    passed = dry_for_;
    state_ = State::kStalled;
    ++experience_.stalls;
  }
  experience_.stall_time += passed;
}

void Playout::add(Seconds video, double bit_rate, bool is_last) {
  buffered_ += video;
  dry_for_ = 0;
  experience_.video += video;
  experience_.bits += video * bit_rate;
  is_complete_ = is_last;
  const Seconds threshold = state_ == State::kStalled ? after_stall_ : threshold_;
  if (buffered_ + kUnnoticed < threshold && !is_last) return;
  if (state_ == State::kStarting) experience_.startup_delay = now_;
  if (state_ == State::kSeeking) experience_.seek_delay = now_ - waiting_since_;
  state_ = State::kPlaying;
}

void Playout::pause_for(Seconds length) {
  pause_left_ += length;
  ++experience_.pauses;
}

void Playout::seek() {
  state_ = State::kSeeking;
  waiting_since_ = now_;
  buffered_ = 0;
  is_complete_ = false;
  ++experience_.seeks;
}

Seconds Playout::time_after_playing(Seconds video) const {
  if (video <= 0) return now_ + pause_left_;
  const bool will_play = state_ == State::kPlaying && video <= buffered_ + kUnnoticed;
  return will_play ? now_ + pause_left_ + video : kNever;
}

}  // namespace loadline::video
