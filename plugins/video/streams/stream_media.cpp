#include "streams/stream_media.hpp"

#include <algorithm>

#include "streams/fetch_of.hpp"

namespace loadline::video {
namespace {

std::size_t hash_of(const std::optional<manifest::Resource>& resource) {
  if (!resource) return 0;
  return std::hash<std::string>()(resource->url) + (resource->range ? resource->range->first : 0);
}

/// A manifest that asks for less than three segments counts on their parts, which are not read.
Seconds starting_delay(const manifest::SegmentList& list) {
  return std::max(list.live_delay(), 3 * list.target_duration());
}

}  // namespace

// The ladder

const manifest::Period& StreamMedia::period_of(Track track) const {
  return manifest_->presentation.periods[cursors_[track].period];
}

std::uint32_t StreamMedia::rung_in(const manifest::Period& period) const {
  auto rung = static_cast<std::uint32_t>(period.qualities.size() - 1);
  while (rung > 0 && period.qualities[rung].bandwidth > wanted_rate_) --rung;
  return rung;
}

const manifest::Quality& StreamMedia::quality_of(Track track) const {
  return period_of(track).qualities[rung_in(period_of(track))];
}

std::uint32_t StreamMedia::rungs() const {
  return manifest_ ? static_cast<std::uint32_t>(period_of(kPicture).qualities.size()) : 0;
}

double StreamMedia::peak_bit_rate(std::uint32_t rung) const {
  return period_of(kPicture).qualities[rung].bandwidth;
}

double StreamMedia::mean_bit_rate(std::uint32_t rung) const {
  return period_of(kPicture).qualities[rung].average_bandwidth;
}

std::uint32_t StreamMedia::first_listed() const { return period_of(kPicture).first_listed; }

void StreamMedia::use_rung(std::uint32_t rung) {
  wanted_rate_ = peak_bit_rate(rung);
  for (const Track track : {kPicture, kSound}) settle(track);
}

// Finding the next segment

bool StreamMedia::is_in_last_period(const Cursor& cursor) const {
  return cursor.period + 1 == manifest_->presentation.periods.size();
}

bool StreamMedia::is_inline(Track track) const {
  const Cursor& cursor = cursors_[track];
  return cursor.track != kNoTrack && period_of(track).tracks[cursor.track].segments.has_value();
}

/// Brings a cursor's list and number in line with the quality, the documents and its place.
void StreamMedia::settle(Track track) {
  Cursor& cursor = cursors_[track];
  while (true) {
    const manifest::SegmentList* before = cursor.list;
    select_list(track);
    if (cursor.list == nullptr) return;
    if (cursor.list != before) find_number(track);
    if (cursor.list == nullptr) continue;  // it belongs in another period
    if (cursor.place == Place::kSimulatedLive || cursor.number < cursor.list->listed().end ||
        cursor.list->is_growing() || is_in_last_period(cursor))
      return;
    ++cursor.period;
    cursor.list = nullptr;
    if (cursor.place != Place::kStart) cursor.place = Place::kPeriodStart;
  }
}

void StreamMedia::select_list(Track track) {
  Cursor& cursor = cursors_[track];
  const manifest::Quality& quality = quality_of(track);
  const std::uint32_t wanted = track == kPicture ? quality.track : quality.sound.value_or(kNoTrack);
  const auto is_selected = [&](const LoadedList& each) {
    return each.period == cursor.period && each.track == cursor.track;
  };
  if (wanted != cursor.track) {
    // A live playlist is stale by the time that the viewer comes back to it.
    if (cursor.list != nullptr && cursor.list->is_growing()) std::erase_if(lists_, is_selected);
    if (cursor.place == Place::kSameTrack) cursor.place = Place::kOtherTrack;
    cursor.track = wanted;
    cursor.list = nullptr;
    cursor.has_simulated_init = false;
  }
  if (cursor.list != nullptr || wanted == kNoTrack) return;
  const auto loaded = std::ranges::find_if(lists_, is_selected);
  const std::optional<manifest::SegmentList>& segments =
      loaded != lists_.end() ? loaded->document->segments
                             : period_of(track).tracks[wanted].segments;
  if (segments) cursor.list = &*segments;
}

void StreamMedia::find_number(Track track) {
  Cursor& cursor = cursors_[track];
  const manifest::SegmentList& list = *cursor.list;
  const manifest::NumberRange listed = list.listed();
  if (cursor.place == Place::kStart) {
    find_start(track);
  } else if (cursor.place == Place::kPeriodStart) {
    cursor.number = listed.first;
  } else if (cursor.place == Place::kTime) {
    cursor.number = list.number_at(cursor.position.time);
    if (cursor.number < listed.end || listed.empty() || !is_in_last_period(cursor)) return;
    cursor.position.time = list.start_of(cursor.number = listed.end - 1);
  } else if (cursor.place != Place::kSimulatedLive) {
    cursor.number = cursor.place == Place::kSameTrack ? list.resume(cursor.position)
                                                      : list.switch_at(cursor.position);
    // More than a stale copy could explain: the packager has begun to count anew.
    const std::uint64_t slack = listed.end - listed.first + 3;
    if (cursor.position.is_by_number && cursor.number > listed.end + slack) find_start(track);
  }
}

void StreamMedia::find_start(Track track) {
  Cursor& cursor = cursors_[track];
  const manifest::SegmentList& list = *cursor.list;
  cursor.place = Place::kStart;
  if (!list.is_live() && plan_.start > 0) {
    const manifest::Period& last = manifest_->presentation.periods.back();
    move_to(track, plan_.start * (last.duration != kNever ? last.start + last.duration
                                                          : list.start_of(list.listed().end)));
  } else if (!list.is_live()) {
    cursor.number = list.stated_start().value_or(list.listed().first);
  } else if (is_simulated_) {
    const Seconds segments = std::ceil(starting_delay(list) / list.target_duration() - 1e-3);
    cursor.place = Place::kSimulatedLive;
    cursor.position.time = cursor.asked_at - (segments - 1) * list.target_duration();
  } else if (const std::optional<std::uint64_t> stated = list.stated_start()) {
    cursor.number = *stated;
  } else {
    join_live(track, starting_delay(list));
  }
}

/// That far behind the edge may lie in an earlier period than the edge does.
void StreamMedia::join_live(Track track, Seconds behind, std::uint32_t first_period) {
  Cursor& cursor = cursors_[track];
  const manifest::Presentation& presentation = manifest_->presentation;
  const manifest::Date date = date_at(now_);
  if (presentation.live_since) {
    const Seconds edge = date - *presentation.live_since;
    const auto period =
        std::max(static_cast<std::uint32_t>(presentation.period_at(edge - behind)), first_period);
    if (period != cursor.period) {
      cursor.period = period;
      cursor.list = nullptr;
      cursor.place = Place::kTime;
      cursor.position = {.time = edge - behind};
      return;
    }
    behind -= std::clamp(edge - period_of(track).start - period_of(track).duration, 0.0, behind);
  }
  cursor.number = cursor.list->live_start(date, behind);
}

void StreamMedia::join_real_edge(Track track) {
  Cursor& cursor = cursors_[track];
  if (cursor.place != Place::kSimulatedLive || cursor.list == nullptr) return;
  const manifest::SegmentList& list = *cursor.list;
  const double waiting = std::floor((now_ - cursor.position.time) / list.target_duration()) + 1;
  cursor.place = Place::kStart;
  join_live(track, (std::max(waiting, 1.0) - 0.5) * list.target_duration());
  if (cursor.list != nullptr) {
    if (waiting < 1) cursor.number = std::max(cursor.number, list.available(date_at(now_)).end);
    if (list.listed().contains(cursor.number - 1)) {
      cursor.place = Place::kSameTrack;
      cursor.position = list.at(cursor.number - 1).next;
    }
  }
  settle(track);
}

void StreamMedia::move_to(Track track, Seconds time) {
  Cursor& cursor = cursors_[track];
  cursor.place = Place::kTime;
  cursor.position = {.time = std::max(time, 0.0)};
  cursor.period = static_cast<std::uint32_t>(manifest_->presentation.period_at(time));
  cursor.list = nullptr;
}

void StreamMedia::move_by(Seconds distance) {
  const Seconds time = cursors_[kPicture].position.time + distance;
  for (const Track track : {kPicture, kSound}) {
    move_to(track, time);
    if (plan_.copy.is_live) cursors_[track].place = Place::kStart;
    settle(track);
  }
}

// Documents

void StreamMedia::meet_server(manifest::Date start) {
  start_date_ = start;
  if (!std::exchange(is_simulated_, false)) return;
  for (const Track track : {kPicture, kSound}) {
    if (cursors_[track].place != Place::kSimulatedLive) continue;
    Seconds& reload_at = cursors_[is_inline(track) ? kPicture : track].reload_at;
    reload_at = std::min(reload_at, cursors_[track].position.time);
  }
}

Media::Piece StreamMedia::ask_for_document(Track track, Seconds now) {
  Cursor& cursor = cursors_[track];
  const bool is_manifest = !manifest_ || is_inline(track);
  cursor.document = {is_manifest ? nullptr : manifest_, cursor.period, cursor.track};
  cursor.awaits_document = true;
  cursor.asked_at = now;
  cursor.reload_at = kNever;
  cursor.coming = {};
  if (is_simulated_)
    return {Fetch{.content = Fetch::Content::kManifest,
                  .likely_size = plan_.copy.find(cursor.document)->text.size()}};
  if (is_manifest)
    return ask_for({manifest_ ? manifest_->presentation.reload_url : plan_.copy.url, std::nullopt},
                   Fetch::Content::kManifest);
  return ask_for(cursor.document.resource(), cursor.document.source().index
                                                 ? Fetch::Content::kIndex
                                                 : Fetch::Content::kManifest);
}

void StreamMedia::take_document(Track track, SharedDocument document, Seconds now) {
  now_ = now;
  Cursor& cursor = cursors_[track];
  const DocumentName name = std::exchange(cursor.document, {});
  cursor.awaits_document = false;
  if (!name.manifest) {
    take_manifest(std::move(document));
    return;
  }
  const bool is_current = name.period == cursor.period && name.track == cursor.track;
  if (name.manifest != manifest_ || !is_current) return;
  std::erase_if(lists_, [&](const LoadedList& each) {
    return each.period == name.period && each.track == name.track;
  });
  lists_.push_back({name.period, name.track, std::move(document)});
  cursor.list = nullptr;
  settle(track);
  note_load(track);
}

void StreamMedia::take_manifest(SharedDocument document) {
  const SharedDocument before = std::exchange(manifest_, std::move(document));
  const manifest::Presentation& presentation = manifest_->presentation;
  if (before != manifest_) lists_.clear();
  cursors_[kSound].asked_at = cursors_[kPicture].asked_at;
  for (Cursor& cursor : cursors_) {
    cursor.list = nullptr;
    const Seconds edge = presentation.live_since ? date_at(now_) - *presentation.live_since : 0;
    const Seconds time = before ? before->presentation.periods[cursor.period].start + 1e-3 : edge;
    cursor.period = static_cast<std::uint32_t>(presentation.period_at(time));
  }
  for (const Track track : {kPicture, kSound}) {
    settle(track);
    if (is_inline(track)) note_load(track);
  }
}

void StreamMedia::note_load(Track track) {
  if (!is_simulated_) join_real_edge(track);
  Cursor& cursor = cursors_[track];
  if (cursor.list == nullptr) return;
  const std::uint64_t end = cursor.list->listed().end;
  const std::pair edge(end, cursor.list->start_of(end));
  const bool has_changed = std::exchange(cursor.edge, edge) != edge || is_simulated_;
  if (has_changed) cursor.edge_at = now_;
  if (track == kSound && is_inline(track)) return;  // the picture reloads the manifest for both
  const Seconds interval = std::max(cursor.list->reload_interval(has_changed), 0.1);
  // However slowly it came, a segment gets its turn before the next reload.
  cursor.reload_at = std::max(cursor.asked_at + interval, now_ + interval / 10);
}

bool StreamMedia::is_stuck() const {
  constexpr double kPatience = 3.5;
  return std::ranges::any_of(cursors_, [&](const Cursor& cursor) {
    const manifest::SegmentList* list = cursor.list;
    return list != nullptr && cursor.place != Place::kSimulatedLive && list->is_growing() &&
           cursor.number >= list->listed().end &&
           cursor.asked_at - cursor.edge_at >
               kPatience * std::max(list->target_duration(), list->reload_interval(true));
  });
}

// Segments

bool StreamMedia::has_ended(Track track) const {
  const Cursor& cursor = cursors_[track];
  if (cursor.list == nullptr) return track == kSound && cursor.track == kNoTrack;
  return cursor.place != Place::kSimulatedLive && cursor.number >= cursor.list->listed().end &&
         !cursor.list->is_growing();
}

Seconds StreamMedia::ready_at(Track track) const {
  const Cursor& cursor = cursors_[track];
  if (cursor.list == nullptr) return has_ended(track) ? kNever : 0;
  if (cursor.place == Place::kSimulatedLive) return is_simulated_ ? cursor.position.time : kNever;
  const manifest::NumberRange listed = cursor.list->listed();
  if (cursor.number >= listed.end) return kNever;
  const std::optional<manifest::Date>& since = manifest_->presentation.live_since;
  // A template also describes what is to come, and a packager may publish it a moment too early.
  const bool goes_by_clock = since && cursor.list->available_at(listed.end - 1) > 0;
  if (!goes_by_clock || cursor.number < listed.first) return 0;
  return *since + cursor.list->start_of(cursor.number + 1) - date_at(0);
}

Media::Piece StreamMedia::take_next(Track track, Seconds now) {
  now_ = now;
  Cursor& cursor = cursors_[track];
  cursor.coming = {};
  if (cursor.list == nullptr) return ask_for_document(track, now);
  if (is_simulated_) return take_simulated_segment(track);
  if (cursor.number < cursor.list->available(date_at(now)).first) {
    skips_ += track == kPicture ? 1 : 0;
    cursor.place = Place::kStart;
    join_live(track, starting_delay(*cursor.list), cursor.period);
    settle(track);
    return {};
  }
  const manifest::Segment segment = cursor.list->at(cursor.number);
  if (std::exchange(cursor.has_simulated_init, false)) {
    cursor.init = hash_of(segment.init);
    cursor.key = hash_of(segment.key);
  }
  const std::size_t key = hash_of(segment.key);
  if (segment.key && !segment.is_gap && std::exchange(cursor.key, key) != key &&
      cursors_[track == kPicture ? kSound : kPicture].key != key)
    return ask_for(*segment.key, Fetch::Content::kKey);
  const std::size_t init = hash_of(segment.init);
  if (segment.init && !segment.is_gap && std::exchange(cursor.init, init) != init)
    return ask_for(*segment.init, Fetch::Content::kMedia);
  pass_segment(track, segment.start, segment.duration, segment.next);
  return segment.is_gap ? Piece() : ask_for(segment.media, Fetch::Content::kMedia);
}

Media::Piece StreamMedia::ask_for(const manifest::Resource& resource, Fetch::Content content) {
  url_ = resource.url;
  return {fetch_of(url_, resource.range, content, plan_.extras)};
}

Media::Piece StreamMedia::take_simulated_segment(Track track) {
  Cursor& cursor = cursors_[track];
  const manifest::Quality& quality = quality_of(track);
  const double sound = quality.sound ? period_of(track).tracks[*quality.sound].bandwidth : 0;
  const double bit_rate =
      track == kSound ? sound : std::max(quality.average_bandwidth - sound, 0.0);
  cursor.has_simulated_init = true;
  if (cursor.place == Place::kSimulatedLive) {
    cursor.coming = {cursor.list->target_duration(), quality.average_bandwidth};
    cursor.position.time += cursor.coming.duration;
  } else {
    cursor.number = std::max(cursor.number, cursor.list->listed().first);
    const Seconds start = cursor.list->start_of(cursor.number);
    const Seconds end = cursor.list->start_of(cursor.number + 1);
    pass_segment(track, start, end - start, {.time = end, .number = cursor.number + 1});
  }
  cursor.coming.bytes = static_cast<std::uint64_t>(bit_rate / 8 * cursor.coming.duration);
  return {Fetch{.likely_size = cursor.coming.bytes}};
}

void StreamMedia::pass_segment(Track track, Seconds start, Seconds duration,
                               const manifest::Position& end) {
  Cursor& cursor = cursors_[track];
  // After a switch or a seek, the segment may begin before the place that the viewer had reached.
  const bool goes_by_time =
      cursor.place != Place::kStart && !end.is_by_number && !cursor.position.is_by_number;
  cursor.coming = {goes_by_time ? std::max(start + duration - cursor.position.time, 0.0) : duration,
                   quality_of(track).average_bandwidth};
  if (const std::optional<manifest::Date> since = manifest_->presentation.live_since) {
    cursor.coming.was_live_at = *since + start + duration - start_date_;
  } else if (cursor.list->is_growing()) {
    cursor.coming.was_live_at = cursor.edge_at - (cursor.edge.second - start - duration);
  }
  cursor.place = Place::kSameTrack;
  cursor.position = end;
  ++cursor.number;
  settle(track);
}

Media::Arrival StreamMedia::receive(Track track, Seconds now) {
  now_ = now;
  Cursor& cursor = cursors_[track];
  if (cursor.awaits_document) take_document(track, plan_.copy.find(cursor.document), now);
  std::string().swap(url_);
  Arrival arrival = cursor.coming;
  // A media playlist with no master states no bit rate.
  if (arrival.bit_rate <= 0 && arrival.duration > 0)
    arrival.bit_rate = 8 * static_cast<double>(arrival.bytes) / arrival.duration;
  return arrival;
}

}  // namespace loadline::video
