#pragma once

#include <optional>

namespace loadline::video {

/// A straight line by least squares.
class LineFit {
 public:
  struct Line {
    double slope = 0;
    double intercept = 0;
  };

  void add(double x, double y) {
    const double step = x - mean_x_;
    mean_x_ += step / ++count_;
    mean_y_ += (y - mean_y_) / count_;
    spread_x_ += step * (x - mean_x_);
    spread_xy_ += step * (y - mean_y_);
  }

  /// It takes three points that differ in x.
  [[nodiscard]] std::optional<Line> line() const {
    if (count_ < 3 || spread_x_ < 1e-9) return std::nullopt;
    return Line{spread_xy_ / spread_x_, mean_y_ - spread_xy_ / spread_x_ * mean_x_};
  }
  [[nodiscard]] double count() const { return count_; }
  [[nodiscard]] double mean_x() const { return mean_x_; }
  [[nodiscard]] double mean_y() const { return mean_y_; }

 private:
  double count_ = 0, mean_x_ = 0, mean_y_ = 0, spread_x_ = 0, spread_xy_ = 0;
};

}  // namespace loadline::video
