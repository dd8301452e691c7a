#pragma once

#include <vector>

#include "core/base/clock.hpp"

namespace loadline {

/// How a load moves over time, as straight pieces one after another. A level is a multiple of the
/// load's rate or of its clients. Times count from the shape's start.
struct LoadShape {
  struct Piece {
    Nanos start = 0;
    Nanos length = 0;
    double from = 1;
    double to = 1;
    double area_before = 0;  ///< Level times nanoseconds, over all earlier pieces.

    [[nodiscard]] Nanos end() const { return start + length; }
    [[nodiscard]] double slope() const { return (to - from) / static_cast<double>(length); }
    [[nodiscard]] double level_at(Nanos time) const {
      return from + slope() * static_cast<double>(time - start);
    }
  };

  /// One of no length is left out.
  void add(Nanos duration, double from, double to);
  /// Adds the other's pieces, with their levels multiplied by `factor`.
  void append(const LoadShape& other, double factor = 1);

  [[nodiscard]] bool empty() const { return pieces.empty(); }
  [[nodiscard]] Nanos length() const { return empty() ? 0 : pieces.back().end(); }
  /// An empty shape is flat at 1. Any other holds its first and last level beyond its ends.
  [[nodiscard]] double level_at(Nanos time) const;
  [[nodiscard]] double highest() const;
  /// `time` lies within the shape, unless that is empty.
  [[nodiscard]] double area_until(Nanos time) const;
  /// When the area reaches `area`, which is less than the whole shape's.
  [[nodiscard]] Nanos time_of_area(double area) const;
  /// The first time from `time` on at which the level is above `level`, or kNever.
  [[nodiscard]] Nanos next_above(double level, Nanos time) const;

  std::vector<Piece> pieces;
};

}  // namespace loadline
