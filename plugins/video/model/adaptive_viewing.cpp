#include "model/adaptive_viewing.hpp"

#include <algorithm>

namespace loadline::video {
namespace {

constexpr Seconds kInstant = 1e-6;

}  // namespace

AdaptiveViewing::AdaptiveViewing(const Facts& facts, Seconds startup_buffer, const Plan& plan,
                                 std::unique_ptr<Media> media)
    : Viewing(facts, startup_buffer > 0 ? startup_buffer : plan.settings.start_buffer),
      plan_(plan),
      media_(std::move(media)),
      random_(plan.seed),
      switching_(plan.settings.switching, plan.round_trip) {
  if (startup_buffer <= 0) playout().resume_with(plan.settings.resume_buffer);
  use_first_rung();
  events_[kLeave] = plan_.watched = std::max(plan.watched, kInstant);
  schedule(kSeek, plan.settings.seek_every);
  schedule(kPause, plan.settings.pause_every);
  schedule(kRateChange, plan.settings.rate_change_every);
}

Seconds AdaptiveViewing::next_time() const {
  if (!unsent_.empty()) return playout().now();
  // An event waits for what is on its way, and nothing new starts meanwhile.
  const Seconds event = event_time();
  const Seconds fetch = std::min(fetch_time(Media::kSound), fetch_time(Media::kPicture));
  if (fetch < event) return fetch;
  return is_idle() ? event : kNever;
}

bool AdaptiveViewing::is_idle() const {
  return tracks_[Media::kPicture].open_parts + tracks_[Media::kSound].open_parts == 0;
}

bool AdaptiveViewing::has_all(Media::Track track) const {
  return tracks_[track].open_parts == 0 && media_->has_ended(track);
}

Seconds AdaptiveViewing::fetch_time(Media::Track track) const {
  if (tracks_[track].open_parts > 0) return kNever;
  const Seconds ready = media_->ready_at(track);
  const Seconds next = ready == kNever ? kNever : std::max(ready, wanted_time(track));
  return std::max({std::min(next, media_->reload_at(track)), resume_at_, playout().now()});
}

/// The sound follows the picture, and the picture follows the buffer.
Seconds AdaptiveViewing::wanted_time(Media::Track track) const {
  const Seconds lead = tracks_[Media::kPicture].reach - tracks_[Media::kSound].reach;
  if (track == Media::kSound) return lead > -kInstant || has_all(Media::kPicture) ? 0 : kNever;
  if (lead > plan_.settings.audio_chunk + kInstant && !has_all(Media::kSound)) return kNever;
  if (is_filling_) return 0;
  const Seconds spare = playout().buffered() - (buffer_goal() - plan_.settings.refill);
  const Seconds time = playout().time_after_playing(spare);
  return time == kNever ? 0 : time;  // it does not play until it has more
}

Seconds AdaptiveViewing::buffer_goal() const {
  const AdaptiveSettings& settings = plan_.settings;
  if (settings.buffer_bytes <= 0 || !has_rung_) return settings.buffer;
  const double bit_rate = media_->peak_bit_rate(media_->rung());
  const Seconds fits = bit_rate > 0 ? 8 * settings.buffer_bytes / bit_rate : 0;
  return std::clamp(fits, settings.buffer, settings.longest_buffer);
}

Viewing::Step AdaptiveViewing::decide() {
  const Seconds now = playout().now();
  if (unsent_.empty()) {
    if (is_idle() && event_time() <= now + kInstant) return act_on(next_event());
    ask(fetch_time(Media::kSound) <= now + kInstant ? Media::kSound : Media::kPicture);
    if (unsent_.empty()) return {Step::Kind::kNothing};
  }
  Fetch fetch = unsent_.back();
  unsent_.pop_back();
  if (std::exchange(has_waited_, false)) fetch.pace = now - last_start_;
  last_start_ = now;
  return {Step::Kind::kFetch, fetch};
}

void AdaptiveViewing::ask(Media::Track track) {
  Progress& progress = tracks_[track];
  const Seconds now = progress.asked_at = playout().now();
  const bool reloads = media_->reload_at(track) <= now + kInstant;
  if (track == Media::kPicture && !reloads && !std::exchange(is_filling_, true)) has_waited_ = true;
  const Media::Piece piece =
      reloads ? media_->take_reload(track, now) : media_->take_next(track, now);
  if (!piece.fetch) {
    take_piece(track);
    return;
  }
  Fetch whole = *piece.fetch;
  whole.timeout = plan_.timeout;
  if (facts().streams) whole.form = Fetch::Form::kStream;
  const std::uint32_t parts = progress.open_parts =
      piece.is_divisible && whole.size >= plan_.connections ? plan_.connections : 1;
  for (std::uint32_t part = parts; part > 0; --part) {
    Fetch& fetch = unsent_.emplace_back(whole);
    fetch.lane = track == Media::kSound ? kSoundLane : part - 1;
    fetch.first += whole.size * (part - 1) / parts;
    fetch.size = whole.first + whole.size * part / parts - fetch.first;
  }
}

void AdaptiveViewing::receive(std::uint32_t lane) {
  if (--tracks_[track_on(lane)].open_parts == 0) take_piece(track_on(lane));
}

void AdaptiveViewing::take_piece(Media::Track track) {
  const Seconds now = playout().now();
  const Media::Arrival arrival = media_->receive(track, now);
  if (!has_rung_) use_first_rung();
  Progress& progress = tracks_[track];
  progress.reach += arrival.duration;
  const bool is_picture = track == Media::kPicture && arrival.duration > 0;
  if (is_picture) bit_rate_ = arrival.bit_rate;
  feed_playout();
  if (!is_picture) return;
  const Seconds ahead = playout().buffered() + progress.reach - fed_until_;
  is_filling_ = ahead < buffer_goal();
  if (arrival.bytes == 0) return;
  const Seconds took = now - progress.asked_at;
  // A remnant, as at a stream's end, takes a whole round trip however little it plays.
  const Seconds before = std::exchange(progress.latest_duration, arrival.duration);
  Experience::Segment segment{arrival.duration < before / 2 ? before : arrival.duration, took};
  if (arrival.was_live_at && playout().has_started())
    segment.live_delay = std::max(now - *arrival.was_live_at + ahead, 0.0);
  playout().note_segment(segment);
  switching_.add_segment(arrival, took);
  if (plan_.is_fixed) return;
  const std::uint32_t rung = switching_.next_rung(*media_, playout(), top_rung());
  if (rung != media_->rung()) use_rung(rung);
}

void AdaptiveViewing::feed_playout() {
  const Seconds picture = tracks_[Media::kPicture].reach;
  const Seconds reach =
      has_all(Media::kSound) ? picture : std::min(picture, tracks_[Media::kSound].reach);
  const bool is_last = has_all(Media::kPicture) && reach > picture - kInstant;
  if (reach <= fed_until_ + kInstant && !is_last) return;
  playout().add(std::max(reach - std::exchange(fed_until_, reach), 0.0), bit_rate_, is_last);
  if (is_last) events_[kLeave] = std::min(plan_.watched, playout().played() + playout().buffered());
}

std::uint32_t AdaptiveViewing::top_rung() const {
  const std::uint32_t top = Switching::best_within(*media_, plan_.rate_limit);
  return is_lowered_ ? Switching::beside(*media_, top, false) : top;
}

void AdaptiveViewing::use_first_rung() {
  has_rung_ = media_->rungs() > 0;
  if (!has_rung_) return;
  media_->use_rung(plan_.is_fixed ? top_rung()
                                  : std::min(switching_.first_rung(*media_), top_rung()));
}

void AdaptiveViewing::use_rung(std::uint32_t rung) {
  if (rung != media_->rung()) playout().note_switch();
  media_->use_rung(rung);
  switching_.note_switch(playout().now());
}

AdaptiveViewing::Event AdaptiveViewing::next_event() const {
  return static_cast<Event>(std::ranges::min_element(events_) - events_.begin());
}

Seconds AdaptiveViewing::event_time() const {
  return playout().time_after_playing(events_[next_event()] - playout().played());
}

Viewing::Step AdaptiveViewing::act_on(Event event) {
  const AdaptiveSettings& settings = plan_.settings;
  if (event == kLeave) return {Step::Kind::kEnd};
  if (event == kSeek) {
    const double direction = random_.share() < settings.forward_seeks ? 1 : -1;
    const Seconds ahead = playout().buffered() + tracks_[Media::kPicture].reach - fed_until_;
    playout().seek();
    media_->move_by(direction * draw_seconds(settings.seek_distance, random_) - ahead);
    tracks_ = {};
    fed_until_ = 0;
    events_[kLeave] = plan_.watched;
    schedule(kSeek, settings.seek_every);
  } else if (event == kPause) {
    const Seconds length = draw_seconds(settings.pause_length, random_);
    playout().pause_for(length);
    resume_at_ = playout().now() + length;
    schedule(kPause, settings.pause_every);
  } else {
    is_lowered_ = !is_lowered_;
    schedule(kRateChange, settings.rate_change_every);
  }
  if (!plan_.is_fixed)
    use_rung(std::min(Switching::beside(*media_, media_->rung(), false), top_rung()));
  is_filling_ = playout().buffered() < buffer_goal();
  has_waited_ = true;
  return {Step::Kind::kCloseStreams};
}

void AdaptiveViewing::schedule(Event event, const AdaptiveSettings::Interval& interval) {
  events_[event] =
      interval ? playout().played() + std::max(draw_seconds(*interval, random_), 0.001) : kNever;
}

}  // namespace loadline::video
