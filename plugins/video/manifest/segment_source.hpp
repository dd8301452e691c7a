#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "manifest/segment_list.hpp"
#include "manifest/timeline.hpp"
#include "manifest/url_template.hpp"

namespace loadline::video::manifest {

/// A segment that the manifest names by itself, not by a template.
struct ListedSegment {
  Resource media;
  Date date = 0;
  std::uint32_t init = 0;  ///< These two count from 1 in SegmentSource::extras; 0 is none.
  std::uint32_t key = 0;
  bool is_discontinuity = false;
  bool is_gap = false;
};

/// Links are kept as written and resolved when they are asked for, since a viewer of a live stream
/// needs few of those that each reload lists.
struct SegmentSource {
  std::string base;
  std::string query;  ///< To add to every link.
  std::optional<UrlTemplate> pattern;
  std::shared_ptr<const std::vector<ListedSegment>> entries;  ///< If there is no pattern.
  std::optional<Resource> init;                               ///< For all segments.
  std::vector<Resource> extras;

  std::shared_ptr<const Timeline> timeline;
  std::uint64_t first_number = 0;  ///< Of the timeline's first segment.
  std::uint64_t most_segments = Timeline::kMostTicks;
  double timescale = 1;      ///< Ticks per second.
  std::uint64_t offset = 0;  ///< The tick at which the period starts.
  Seconds start = 0;         ///< What lies outside these two is cut off.
  Seconds end = kNever;

  bool is_hls = false;
  bool is_live = false;
  bool may_be_cut = false;
  bool is_growing = false;
  bool is_final = false;    ///< `end` is the stated end of the whole presentation.
  bool is_sliding = false;  ///< A reload may drop segments and so shift the times.
  bool is_open = false;     ///< The timeline repeats for ever, so the clock tells what exists.
  Seconds target_duration = 0;
  Seconds update_period = kNever;
  std::optional<Seconds> live_delay;
  std::optional<Seconds> start_offset;  ///< From the end, if negative.
  std::optional<Date> live_since;
  Date published = 0;
  Seconds time_shift = kNever;  ///< How long a live segment stays.

  /// A time of the presentation on the timeline, clamped to what that can hold.
  [[nodiscard]] std::uint64_t tick_at(Seconds time) const;
  [[nodiscard]] Seconds time_at(std::uint64_t tick) const;
  [[nodiscard]] Resource located(const Resource& link) const;
};

}  // namespace loadline::video::manifest
