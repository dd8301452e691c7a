#pragma once

#include <cstdint>
#include <vector>

namespace loadline::video::manifest {

/// When each segment of a track starts and how long it lasts, in ticks. Equal segments in a row
/// take the memory of one, so a timeline may be endless. Segments are indexed from zero.
class Timeline {
 public:
  /// No time and no count is larger, so that sums of two cannot overflow.
  static constexpr std::uint64_t kMostTicks = (std::uint64_t{1} << 63U) - 1;

  struct Span {
    std::uint64_t start = 0;
    std::uint64_t duration = 0;
  };

  /// Adds `count` segments, or as many as end by kMostTicks. Earlier segments that start at or
  /// after `first.start` are dropped. The duration is positive.
  void append(Span first, std::uint64_t count);

  [[nodiscard]] std::uint64_t size() const;
  /// Where the last segment ends.
  [[nodiscard]] std::uint64_t end() const;
  /// `index` is less than size().
  [[nodiscard]] Span at(std::uint64_t index) const;
  /// How many segments have ended at `time`.
  [[nodiscard]] std::uint64_t ended_by(std::uint64_t time) const;
  /// How many start before `time`.
  [[nodiscard]] std::uint64_t started_before(std::uint64_t time) const;
  [[nodiscard]] std::uint64_t longest() const { return longest_; }

 private:
  struct Run {
    Span first;
    std::uint64_t index = 0;  ///< Of its first segment.
    std::uint64_t count = 0;
  };

  [[nodiscard]] const Run* last_started_by(std::uint64_t time) const;

  std::vector<Run> runs_;
  std::uint64_t longest_ = 0;
};

}  // namespace loadline::video::manifest
