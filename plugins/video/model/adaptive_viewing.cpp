#include "model/adaptive_viewing.hpp"

#include <algorithm>

namespace loadline::video {
namespace {

constexpr std::uint32_t kAudioLane = kMostLanes - 1;
/// The newest segment's part in the estimate of throughput.
constexpr double kSmoothing = 0.3;
constexpr Seconds kInstant = 1e-6;

}  // namespace

AdaptiveViewing::AdaptiveViewing(const Facts& facts, Seconds startup_buffer, const Plan& plan)
    : Viewing(facts, startup_buffer),
      plan_(plan),
      random_(plan.seed),
      duration_(plan.catalog.duration_of(facts.title)),
      connections_(
          facts.streams ? 1 : static_cast<std::uint32_t>(plan.settings.connections.draw(random_))),
      has_audio_(random_.share() < plan.settings.separate_audio),
      leave_after_(std::max(plan.watched * duration_, kInstant)),
      own_top_rung_(plan.catalog.best_within(
          facts.title, std::min(plan.rate_limit, plan.settings.device_limit.draw(random_)))),
      top_rung_(own_top_rung_) {
  use_rung(0);
  if (has_audio_)
    audio_.encoding = plan.catalog.encoding(facts.title, duration_, plan.catalog.audio());
  move_to(plan.settings.start.draw(random_) * duration_);
  schedule(kSeek, plan.settings.seek_every);
  schedule(kPause, plan.settings.pause_every);
  schedule(kRateChange, plan.settings.rate_change_every);
}

Seconds AdaptiveViewing::next_time() const {
  const Seconds now = playout().now();
  if (!unsent_.empty()) return now;
  // An event waits for what is on its way, and nothing new starts meanwhile.
  const Seconds event = event_time();
  const Seconds fetch = std::max(resume_at_, wants_audio() ? now : video_time());
  if (fetch < event) return fetch;
  return video_.open_parts + audio_.open_parts == 0 ? event : kNever;
}

AdaptiveViewing::Event AdaptiveViewing::next_event() const {
  return static_cast<Event>(std::ranges::min_element(events_) - events_.begin());
}

Seconds AdaptiveViewing::event_time() const {
  return playout().time_after_playing(events_[next_event()] - playout().played());
}

Seconds AdaptiveViewing::video_time() const {
  if (!video_.can_fetch() ||
      (has_audio_ && audio_.reach() < video_.reach() - plan_.settings.audio_chunk)) {
    return kNever;
  }
  if (is_filling_) return playout().now();
  const Seconds spare = playout().buffered() - (plan_.settings.buffer - plan_.settings.refill);
  const Seconds time = playout().time_after_playing(spare);
  return time == kNever ? playout().now() : time;  // it does not play until it has more
}

bool AdaptiveViewing::wants_audio() const {
  return has_audio_ && audio_.can_fetch() && audio_.next <= video_.next;
}

Viewing::Step AdaptiveViewing::decide() {
  const Seconds now = playout().now();
  if (unsent_.empty()) {
    if (video_.open_parts + audio_.open_parts == 0 && event_time() <= now + kInstant) {
      return act_on(next_event());
    }
    if (wants_audio()) {
      const Seconds segments = plan_.settings.audio_chunk / plan_.catalog.segment_duration();
      ask(audio_, plan_.catalog.audio(), static_cast<std::uint32_t>(std::clamp(segments, 1.0, 1e6)),
          1);
    } else {
      has_waited_ = has_waited_ || !std::exchange(is_filling_, true);
      ask(video_, rung_, 1, connections_);
    }
  }
  Fetch fetch = unsent_.back();
  unsent_.pop_back();
  if (std::exchange(has_waited_, false)) fetch.pace = now - last_start_;
  last_start_ = now;
  return {Step::Kind::kFetch, fetch};
}

/// A file's index comes before any of its segments.
void AdaptiveViewing::ask(Track& track, std::uint32_t quality, std::uint32_t segments,
                          std::uint32_t parts) {
  const std::uint64_t bit = std::uint64_t{1} << quality;
  const bool reads_index = (std::exchange(indexes_read_, indexes_read_ | bit) & bit) == 0;
  track.coming = reads_index ? 0 : std::min(segments, track.encoding.segments - track.next);
  track.asked_at = playout().now();
  Fetch whole = reads_index ? track.encoding.index()
                            : track.encoding.range_of(track.next, track.next + track.coming);
  whole.timeout = plan_.timeout;
  if (facts().streams) whole.form = Fetch::Form::kStream;
  track.open_parts = reads_index || whole.size < parts ? 1 : parts;
  for (std::uint32_t part = track.open_parts; part > 0; --part) {
    Fetch& fetch = unsent_.emplace_back(whole);
    fetch.lane = &track == &audio_ ? kAudioLane : part - 1;
    fetch.first += whole.size * (part - 1) / track.open_parts;
    fetch.size = whole.first + whole.size * part / track.open_parts - fetch.first;
  }
}

void AdaptiveViewing::receive(std::uint32_t lane) {
  Track& track = lane == kAudioLane ? audio_ : video_;
  if (--track.open_parts > 0 || track.coming == 0) return;
  const std::uint32_t first = std::exchange(track.next, track.next + track.coming);
  feed_playout();
  if (lane == kAudioLane) return;
  const double bits = 8 * static_cast<double>(track.encoding.range_of(first, track.next).size);
  const double latest = bits / std::max(playout().now() - track.asked_at, kInstant);
  // Times are averaged, not rates, so that one instant read from a buffer proves nothing.
  throughput_ =
      throughput_ > 0 ? 1 / (kSmoothing / latest + (1 - kSmoothing) / throughput_) : latest;
  video_at_rung_ += track.encoding.segment_duration;
  is_filling_ = playout().buffered() + video_.reach() - fed_until_ < plan_.settings.buffer;
  adapt();
}

void AdaptiveViewing::feed_playout() {
  const Seconds reach = has_audio_ ? std::min(video_.reach(), audio_.reach()) : video_.reach();
  const Seconds added = reach - std::exchange(fed_until_, reach);
  if (added > 0) playout().add(added, video_.encoding.bit_rate, reach >= video_.encoding.duration);
}

void AdaptiveViewing::adapt() {
  const std::uint32_t affordable =
      plan_.catalog.best_within(facts().title, plan_.headroom * throughput_);
  const bool is_at_risk =
      playout().buffered() < plan_.settings.buffer / 2 && throughput_ < video_.encoding.bit_rate;
  if (rung_ > affordable && is_at_risk) {
    use_rung(affordable);
  } else if (rung_ < std::min(affordable, top_rung_) && video_at_rung_ >= plan_.settings.climb) {
    use_rung(rung_beside(rung_, true));
  }
}

void AdaptiveViewing::use_rung(std::uint32_t rung) {
  if (std::exchange(rung_, rung) != rung) playout().note_switch();
  video_.encoding = plan_.catalog.encoding(facts().title, duration_, rung);
  video_at_rung_ = 0;
}

/// The nearest that the title has, or `rung` itself.
std::uint32_t AdaptiveViewing::rung_beside(std::uint32_t rung, bool above) const {
  for (std::uint32_t other = rung;
       (other = above ? other + 1 : other - 1) < plan_.catalog.rungs();) {
    if (plan_.catalog.has(facts().title, other)) return other;
  }
  return rung;
}

Viewing::Step AdaptiveViewing::act_on(Event event) {
  const AdaptiveSettings& settings = plan_.settings;
  if (event == kLeave) return {Step::Kind::kEnd};
  if (event == kSeek) {
    const double direction = random_.share() < settings.forward_seeks ? 1 : -1;
    const Seconds position = fed_until_ - playout().buffered();
    playout().seek();
    move_to(position + direction * draw_seconds(settings.seek_distance, random_));
    schedule(kSeek, settings.seek_every);
  } else if (event == kPause) {
    const Seconds length = draw_seconds(settings.pause_length, random_);
    playout().pause_for(length);
    resume_at_ = playout().now() + length;
    schedule(kPause, settings.pause_every);
  } else {
    top_rung_ = top_rung_ == own_top_rung_ ? rung_beside(top_rung_, false) : own_top_rung_;
    schedule(kRateChange, settings.rate_change_every);
  }
  begin_transient();
  return {Step::Kind::kCloseStreams};
}

void AdaptiveViewing::schedule(Event event, const AdaptiveSettings::Interval& interval) {
  events_[event] =
      interval ? playout().played() + std::max(draw_seconds(*interval, random_), 0.001) : kNever;
}

void AdaptiveViewing::move_to(Seconds position) {
  const Encoding& encoding = video_.encoding;
  const double segment =
      std::clamp(position / encoding.segment_duration, 0.0, encoding.segments - 1.0);
  video_.next = audio_.next = static_cast<std::uint32_t>(segment);
  fed_until_ = video_.reach();
  events_[kLeave] = std::min(leave_after_, playout().played() + encoding.duration - fed_until_);
}

void AdaptiveViewing::begin_transient() {
  use_rung(std::min(rung_beside(rung_, false), top_rung_));
  is_filling_ = playout().buffered() < plan_.settings.buffer;
  has_waited_ = true;
}

}  // namespace loadline::video
