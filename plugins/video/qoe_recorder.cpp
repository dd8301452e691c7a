#include "qoe_recorder.hpp"

#include <algorithm>

namespace loadline::video {
namespace {

constexpr double kBeyondAnyBitRate = 1e11;
/// For the segment that a failed viewing never got.
constexpr double kFailedFetchRatio = 10;

}  // namespace

/// What a wait would have been without the generator's delay.
Seconds QoeRecorder::net_of(Seconds wait, Seconds behind) {
  const Seconds excuse = std::clamp(behind - excused_, 0.0, wait);
  excused_ += excuse;
  return wait - excuse;
}

void QoeRecorder::add(Viewing& viewing, const Chunk& chunk) {
  const Experience experience = viewing.playout().take_experience();
  const Seconds net_startup_delay = net_of(experience.startup_delay.value_or(0), chunk.behind);
  const Seconds net_seek_delay = net_of(experience.seek_delay.value_or(0), chunk.behind);
  const Seconds net_stall_time = net_of(experience.stall_time, chunk.behind);
  latest_was_counted_ = chunk.result.counted && chunk.result.outcome != LL_ABANDONED;
  if (!latest_was_counted_) return;
  const ll_ns due = chunk.due;
  last_counted_ = due;
  quality_ = viewing.quality();
  link_ = viewing.facts().link;
  video_ += experience.video;
  bits_ += experience.bits;
  stall_time_ += experience.stall_time;
  net_stall_time_ += net_stall_time;
  for_each_group([&](const Figures::Group& group) {
    if (experience.stalls > 0)
      worker_->count(group.stalls, due, experience.stalls,
                     net_stall_time > 0 ? experience.stalls : 0);
    if (!experience.startup_delay) return;
    worker_->observe(group.startup_delay, due, *experience.startup_delay * kNanosPerSecond,
                     net_startup_delay * kNanosPerSecond);
  });
  if (experience.seek_delay)
    worker_->observe(figures_->seek_delay, due, *experience.seek_delay * kNanosPerSecond,
                     net_seek_delay * kNanosPerSecond);
  if (experience.seeks > 0) worker_->count(figures_->seeks, due, experience.seeks);
  if (experience.pauses > 0) worker_->count(figures_->pauses, due, experience.pauses);
  if (experience.switches > 0) worker_->count(figures_->quality_switches, due, experience.switches);
  if (figures_->has_streams && experience.latest_segment)
    add_segment(*experience.latest_segment, chunk);
  chunk.has_failed ? add_failure(viewing, chunk)
                   : worker_->count(figures_->bytes_received, due, chunk.bytes);
}

void QoeRecorder::add_segment(const Experience::Segment& segment, const Chunk& chunk) {
  const Seconds net_time = std::max(segment.fetch_time - chunk.own_delay, 0.0);
  worker_->observe(figures_->fetch_ratio, chunk.due, segment.fetch_time / segment.duration,
                   net_time / segment.duration);
  worker_->count(figures_->segments, chunk.due);
  if (segment.fetch_time > segment.duration)
    worker_->count(figures_->slow_segments, chunk.due, 1, net_time > segment.duration ? 1 : 0);
  if (!segment.live_delay) return;
  worker_->observe(figures_->live_delay, chunk.due, *segment.live_delay * kNanosPerSecond,
                   std::max(*segment.live_delay - excused_, 0.0) * kNanosPerSecond);
}

// A quick failure must not make any figure look better.
void QoeRecorder::add_failure(const Viewing& viewing, const Chunk& chunk) {
  has_failed_ = true;
  server_has_failed_ = server_has_failed_ || !chunk.result.excused;
  const std::uint64_t net = chunk.result.excused ? 0 : 1;
  if (figures_->has_streams) {
    worker_->observe(figures_->fetch_ratio, chunk.due, kFailedFetchRatio,
                     kFailedFetchRatio * static_cast<double>(net));
  }
  const Playout& playout = viewing.playout();
  for_each_group([&](const Figures::Group& group) {
    worker_->count(group.failed_viewings, chunk.due, 1, net);
    worker_->observe(group.failure_ratio, chunk.due, 1, static_cast<double>(net));
    if (chunk.result.outcome == LL_TIMED_OUT)
      worker_->count(group.missed_deadlines, chunk.due, 1, net);
    if (playout.has_started()) return;
    const double wait = std::max(playout.now(), chunk.timeout) * kNanosPerSecond;
    worker_->observe(group.startup_delay, chunk.due, wait, wait * static_cast<double>(net));
  });
}

void QoeRecorder::complete() {
  if (!std::exchange(latest_was_counted_, false) || !last_counted_) return;
  const ll_ns due = *last_counted_;
  worker_->count(figures_->viewings_completed, due);
  for_each_group(
      [&](const Figures::Group& group) { worker_->observe(group.failure_ratio, due, 0); });
}

void QoeRecorder::close() {
  if (last_counted_ && (has_failed_ || video_ > 0 || stall_time_ > 0)) {
    const ll_ns due = *last_counted_;
    const auto ratio = [&](Seconds stalled) {
      return stalled > 0 ? stalled / (stalled + video_) : 0;
    };
    // Of a viewing that the generator cut off before any video, nothing says that it was poor.
    const double bit_rate = bits_ > 0 ? bits_ / video_ : kBeyondAnyBitRate;
    for_each_group([&](const Figures::Group& group) {
      worker_->observe(group.stall_ratio, due, has_failed_ ? 1 : ratio(stall_time_),
                       server_has_failed_ ? 1 : ratio(net_stall_time_));
      if (!has_failed_ && bits_ <= 0) return;
      worker_->observe(group.bit_rate, due, has_failed_ ? 0 : bit_rate,
                       server_has_failed_ ? 0 : bit_rate);
    });
  }
  *this = QoeRecorder(*worker_, *figures_);
}

}  // namespace loadline::video
