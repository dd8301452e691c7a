#include "manifest/segment_list.hpp"

#include <algorithm>
#include <cmath>

#include "manifest/segment_source.hpp"
#include "manifest/values.hpp"

namespace loadline::video::manifest {
namespace {

/// Tracks are cut at slightly different times. A segment that reaches no further than this past a
/// position, and is mostly before it, counts as played.
constexpr Seconds kCutTolerance = 0.25;
/// Less than any segment lasts, and more than the rounding error of a date.
constexpr Seconds kRounding = 1e-5;

Seconds end_of(const SegmentSource& source, std::uint64_t number) {
  const Timeline::Span span = source.timeline->at(number - source.first_number);
  return std::min(source.time_at(span.start + span.duration), source.end);
}

/// The time of the presentation at `date`, in the scale of a playlist that has dates.
Seconds time_at_date(const SegmentSource& source, Date date) {
  const std::vector<ListedSegment>& entries = *source.entries;
  std::size_t low = 0;  // by hand, since the dates need not be in order
  for (std::size_t high = entries.size(); high - low > 1;) {
    const std::size_t middle = (low + high) / 2;
    (entries[middle].date <= date ? low : high) = middle;
  }
  return source.time_at(source.timeline->at(low).start) + (date - entries[low].date);
}

}  // namespace

std::uint64_t SegmentSource::tick_at(Seconds time) const {
  constexpr double kFarthest = 9.2e18;  // just under kMostTicks
  const double ticks = std::floor((time - start) * timescale + 0.01);
  if (ticks < 0)
    return offset - std::min(offset, static_cast<std::uint64_t>(std::min(-ticks, kFarthest)));
  if (!(ticks < kFarthest)) return Timeline::kMostTicks;
  return std::min(offset + static_cast<std::uint64_t>(ticks), Timeline::kMostTicks);
}

Seconds SegmentSource::time_at(std::uint64_t tick) const {
  return start + static_cast<double>(static_cast<std::int64_t>(tick - offset)) / timescale;
}

Resource SegmentSource::located(const Resource& link) const {
  std::string url = resolved(base, link.url);
  if (query.empty()) return {std::move(url), link.range};
  url += url.find('?') == std::string::npos ? '?' : '&';
  return {resolved(base, url + query), link.range};
}

NumberRange SegmentList::listed() const {
  const SegmentSource& source = *source_;
  const std::uint64_t end =
      std::min(source.timeline->started_before(source.tick_at(source.end)), source.most_segments);
  const std::uint64_t first = std::min(source.timeline->ended_by(source.offset), end);
  return {source.first_number + first, source.first_number + end};
}

NumberRange SegmentList::available(Date now) const {
  const SegmentSource& source = *source_;
  NumberRange range = listed();
  if (!source.live_since) return range;
  // What the server had made when it published is there, even if our clock is behind.
  const Seconds time = std::max(now, source.published) - *source.live_since;
  if (source.is_open) range.first = number_at(time - source.time_shift);
  range.end = number_at(time + kRounding);
  return range;
}

Date SegmentList::available_at(std::uint64_t number) const {
  if (!source_->live_since) return 0;
  const Date date = *source_->live_since + end_of(*source_, number);
  return date <= source_->published ? 0 : date;
}

Segment SegmentList::at(std::uint64_t number) const {
  const SegmentSource& source = *source_;
  const std::uint64_t index = number - source.first_number;
  Segment segment;
  segment.number = number;
  segment.start = start_of(number);
  segment.duration = end_of(source, number) - segment.start;
  segment.next = {
      .time = time_after(number), .number = number + 1, .is_by_number = source.is_sliding};
  if (source.init) segment.init = source.located(*source.init);
  if (source.pattern) {
    segment.media =
        source.located({source.pattern->link(number, source.timeline->at(index).start), {}});
    return segment;
  }
  const ListedSegment& entry = source.entries->at(index);
  segment.media = source.located(entry.media);
  if (entry.init != 0) segment.init = source.located(source.extras[entry.init - 1]);
  if (entry.key != 0) segment.key = source.located(source.extras[entry.key - 1]);
  segment.is_discontinuity = entry.is_discontinuity;
  segment.is_gap = entry.is_gap;
  if (entry.date != 0) segment.next.date = entry.date + segment.duration;
  return segment;
}

Seconds SegmentList::start_of(std::uint64_t number) const {
  const SegmentSource& source = *source_;
  const NumberRange range = listed();
  if (range.empty()) return source.start;
  if (number >= range.end) return end_of(source, range.end - 1);
  const std::uint64_t index = std::max(number, range.first) - source.first_number;
  return std::max(source.time_at(source.timeline->at(index).start), source.start);
}

std::uint64_t SegmentList::number_at(Seconds time) const {
  const SegmentSource& source = *source_;
  const NumberRange range = listed();
  if (time >= source.end) return range.end;
  return std::clamp(source.first_number + source.timeline->ended_by(source.tick_at(time)),
                    range.first, range.end);
}

Seconds SegmentList::time_after(std::uint64_t number) const {
  return std::min(end_of(*source_, number), start_of(number + 1));
}

std::uint64_t SegmentList::number_after(Seconds time) const {
  const NumberRange range = listed();
  const std::uint64_t number = number_at(time);
  if (number == range.end) return number;
  const Seconds start = start_of(number);
  const bool has_expired = is_live() && number == range.first && number > 0 &&
                           time < start - kCutTolerance &&
                           (source_->is_hls || time > source_->start + kCutTolerance);
  if (has_expired) return number - 1;
  const Seconds left = end_of(*source_, number) - time;
  return left < kCutTolerance && left < time - start ? number + 1 : number;
}

std::uint64_t SegmentList::resume(const Position& position) const {
  if (source_->is_hls) return position.number;
  // A live MPD may number its segments anew in each reload.
  const bool is_same = listed().contains(position.number - 1) &&
                       std::abs(time_after(position.number - 1) - position.time) < kRounding;
  return is_same ? position.number : number_after(position.time);
}

std::uint64_t SegmentList::switch_at(const Position& position) const {
  const SegmentSource& source = *source_;
  if (!source.is_hls || !(position.is_by_number || source.is_sliding)) {
    return number_after(position.time);
  }
  if (position.date != 0 && source.entries->front().date != 0) {
    const Seconds time = time_at_date(source, position.date);
    // This playlist may be older than the one that the position is from.
    const Seconds ahead = std::clamp(time - start_of(listed().end), 0.0, 1e6);
    return number_after(time) + static_cast<std::uint64_t>(std::llround(ahead / target_duration()));
  }
  // Variants need not share their numbers, though nearly all do. If not, their windows match.
  const NumberRange range = listed();
  const std::uint64_t slack = std::max<std::uint64_t>(range.end - range.first, 10);
  const bool is_near =
      position.number + slack >= range.first && position.number <= range.end + slack;
  return is_near ? position.number : number_after(position.time);
}

bool SegmentList::is_live() const { return source_->is_live; }

bool SegmentList::may_be_cut() const { return source_->may_be_cut; }

bool SegmentList::is_growing() const {
  if (!source_->is_growing || !source_->is_final) return source_->is_growing;
  return start_of(listed().end) < source_->end - kCutTolerance;
}

Seconds SegmentList::target_duration() const { return source_->target_duration; }

Seconds SegmentList::reload_interval(bool has_changed) const {
  constexpr Seconds kShortest = 0.1;
  const Seconds period = source_->update_period > 0 ? source_->update_period : target_duration();
  return std::max(source_->is_hls && !has_changed ? period / 2 : period, kShortest);
}

Seconds SegmentList::live_edge(Date now) const {
  const std::uint64_t end = available(now).end;
  return end > listed().first ? end_of(*source_, end - 1) : start_of(end);
}

Seconds SegmentList::live_delay() const {
  return source_->live_delay.value_or(3 * target_duration());
}

std::uint64_t SegmentList::live_start(Date now, Seconds delay) const {
  const NumberRange range = available(now);
  if (range.empty()) return range.end;
  return std::clamp(number_at(live_edge(now) - delay + kRounding), range.first, range.end - 1);
}

std::optional<std::uint64_t> SegmentList::stated_start() const {
  if (!source_->start_offset) return std::nullopt;
  const Seconds offset = *source_->start_offset;
  const std::uint64_t end = listed().end;
  return std::min(number_at(offset < 0 ? start_of(end) + offset : offset), end - 1);
}

}  // namespace loadline::video::manifest
