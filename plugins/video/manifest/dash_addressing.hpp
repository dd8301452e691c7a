#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "manifest/presentation.hpp"
#include "manifest/segment_source.hpp"
#include "manifest/xml.hpp"

namespace loadline::video::manifest {

/// Where and when a DASH representation's segments are. Each level of an MPD, from the root down,
/// overrides some of what it inherits. It points into the document.
class Addressing {
 public:
  /// `url` is the MPD's, and outlives this.
  explicit Addressing(const std::string& url) : mpd_query_(query_of(url)), base_(url) {}

  /// With what `level` says itself.
  [[nodiscard]] Addressing within(const Element& level, MemoryBudget& budget) const;

  /// Gives `track` its segments or its index. `source` has what the MPD and the period say.
  void locate(Track& track, SegmentSource source, MemoryBudget& budget) const;

 private:
  enum class Form : std::uint8_t { kBase, kList, kTemplate };

  void read_query(const Element& property, MemoryBudget& budget);
  void read_segments(const Element& element, MemoryBudget& budget);
  void read_timeline(const Element& element);
  void set_timeline(SegmentSource& source) const;
  void set_index(Track& track, SegmentSource source) const;

  std::string_view mpd_query_;
  std::string base_;
  std::string query_;
  Form form_ = Form::kBase;
  std::uint64_t timescale_ = 1;
  std::uint64_t offset_ = 0;
  std::uint64_t duration_ = 0;
  std::uint64_t start_number_ = 1;
  std::optional<std::uint64_t> end_number_;
  std::string_view media_template_;
  std::string_view init_template_;
  std::optional<Resource> init_;
  std::optional<Resource> index_;
  std::shared_ptr<const Timeline> timeline_;
  bool is_open_ = false;  ///< The timeline's last entry repeats for ever.
  std::shared_ptr<const std::vector<ListedSegment>> entries_;
};

}  // namespace loadline::video::manifest
