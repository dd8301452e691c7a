#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "model/seconds.hpp"

namespace loadline::video::manifest {

/// Seconds since 1970, by the wall clock.
using Date = double;

struct ByteRange {
  std::uint64_t first = 0;
  std::uint64_t size = 0;  ///< Zero means up to the end of the file.

  bool operator==(const ByteRange&) const = default;
};

/// Something to fetch.
struct Resource {
  /// Absolute and percent-encoded, and on any host: check it before use. A link that does not
  /// resolve stays as it was written, so that http::root_of gives "" for it.
  std::string url;
  std::optional<ByteRange> range;

  bool operator==(const Resource&) const = default;
};

/// A place between two segments. It stays valid across reloads and switches of track, and is all
/// that a viewer has to keep.
struct Position {
  Seconds time = 0;
  std::uint64_t number = 0;  ///< Of the segment that starts here.
  Date date = 0;             ///< From EXT-X-PROGRAM-DATE-TIME; zero if unknown.
  /// It is from a live HLS playlist, whose times hold only until the next reload.
  bool is_by_number = false;
};

struct Segment {
  std::uint64_t number = 0;
  /// DASH counts from the start of the presentation, through all periods. HLS counts from the
  /// first segment that the playlist now lists.
  Seconds start = 0;
  Seconds duration = 0;
  Resource media;
  /// Fetch these two first, unless they equal the last that were fetched for the track.
  std::optional<Resource> init;
  std::optional<Resource> key;
  bool is_discontinuity = false;  ///< It does not continue the encoding of the one before.
  bool is_gap = false;            ///< EXT-X-GAP: its time passes, but it must not be fetched.
  Position next;                  ///< Its end.
};

/// The segments numbered from `first` up to, but without, `end`.
struct NumberRange {
  std::uint64_t first = 0;
  std::uint64_t end = 0;

  [[nodiscard]] bool empty() const { return first >= end; }
  [[nodiscard]] bool contains(std::uint64_t number) const {
    return number >= first && number < end;
  }
  bool operator==(const NumberRange&) const = default;
};

/// What a parser found out about a track's segments. Only parsers and SegmentList look inside.
struct SegmentSource;

/// The segments of one track in one period. It is immutable and cheap to copy, and any thread may
/// use it. No call takes longer than a binary search.
///
///     number = list.is_live() ? list.live_start(now, list.live_delay()) : list.listed().first;
///     segment = list.at(number);           // once list.available(now) contains it
///     number = list.resume(segment.next);  // in this list, or in a reloaded one
///
/// A number before available(now).first has expired. One from listed().end on needs a reload if
/// is_growing(); otherwise the period is over. One in between comes at available_at(number).
class SegmentList {
 public:
  explicit SegmentList(std::shared_ptr<const SegmentSource> source) : source_(std::move(source)) {}

  /// All that the manifest describes. A live DASH template describes segments far into the future.
  /// Only a live list can be empty.
  [[nodiscard]] NumberRange listed() const;
  /// Those that the server should have at `now`. This differs from listed() only for live DASH.
  [[nodiscard]] NumberRange available(Date now) const;
  /// When a listed segment can first be fetched; zero if being listed is enough.
  [[nodiscard]] Date available_at(std::uint64_t number) const;

  /// `number` is listed.
  [[nodiscard]] Segment at(std::uint64_t number) const;
  /// Like at(number).start, but with no allocation. From listed().end on, where the last one ends.
  [[nodiscard]] Seconds start_of(std::uint64_t number) const;
  /// The segment that plays at `time`, or else the next one, or else listed().end.
  [[nodiscard]] std::uint64_t number_at(Seconds time) const;
  /// The segment that follows `position` of the same track. It may lie outside listed().
  [[nodiscard]] std::uint64_t resume(const Position& position) const;
  /// Likewise, for a position in another track. Where the tracks are cut at different times, the
  /// segment starts before the position.
  [[nodiscard]] std::uint64_t switch_at(const Position& position) const;

  /// HLS without EXT-X-ENDLIST, or a dynamic MPD.
  [[nodiscard]] bool is_live() const;
  /// HLS without EXT-X-ENDLIST that looks like a recording, or stops in the middle of an entry.
  [[nodiscard]] bool may_be_cut() const;
  /// A reload may list more.
  [[nodiscard]] bool is_growing() const;
  /// EXT-X-TARGETDURATION, or the longest segment of a DASH track.
  [[nodiscard]] Seconds target_duration() const;
  /// From the start of one load of the playlist or MPD to the next; kNever if there is no need.
  [[nodiscard]] Seconds reload_interval(bool has_changed) const;
  /// Where the newest available segment ends, on the scale of Segment::start.
  [[nodiscard]] Seconds live_edge(Date now) const;
  /// How far behind the edge the manifest wants players to start: HOLD-BACK or
  /// suggestedPresentationDelay, or else three target durations.
  [[nodiscard]] Seconds live_delay() const;
  /// The available segment that plays `delay` before the live edge, or the nearest to that. If none
  /// is available, the next to come.
  [[nodiscard]] std::uint64_t live_start(Date now, Seconds delay) const;
  /// The segment at which EXT-X-START wants players to start.
  [[nodiscard]] std::optional<std::uint64_t> stated_start() const;

 private:
  /// Where a listed segment ends, or where the next starts if they overlap.
  [[nodiscard]] Seconds time_after(std::uint64_t number) const;
  /// The segment to fetch once everything up to `time` is there.
  [[nodiscard]] std::uint64_t number_after(Seconds time) const;

  std::shared_ptr<const SegmentSource> source_;
};

}  // namespace loadline::video::manifest
