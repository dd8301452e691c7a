#pragma once

#include <map>

#include "examples/servers/origin/block_tracker.hpp"

namespace loadline::origin {

/// Finds the prefetch size at which the disk works least for each byte sent, after Summers (2016),
/// section 4.2. Sizes are in bytes at the reference bit rate, and times in the viewers' seconds.
///
/// After each interval with a busy disk, the size drops to what a viewer gets through if much was
/// evicted unused. Otherwise it moves one step, to a neighbour that scored better or is untried.
class Tuner {
 public:
  static constexpr double kInterval = 180;
  static constexpr double kStep = 0.5 * 0x1p20;

  struct Interval {
    double busy_share = 0;
    double score = 0;          ///< Disk time for each byte sent.
    double evicted_share = 0;  ///< Of the bytes read.
    double lasting_size = 0;   ///< What a viewer gets through before it is evicted.
  };

  explicit Tuner(double start_size) : from_(start_size), steps_(steps_in(start_size)) {}

  void end_interval(const Interval& interval);
  /// `elapsed` is since the interval began. A sudden change would bunch the reads, so it slides.
  [[nodiscard]] double size(double elapsed) const;

 private:
  static int steps_in(double size);
  int next_steps(double score);

  double from_;
  int steps_;
  std::map<int, double> scores_;
};

}  // namespace loadline::origin
