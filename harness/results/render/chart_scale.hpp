#pragma once

#include "harness/results/model/document.hpp"

namespace loadline {

/// Places one axis's values between two coordinates, and chooses its ticks.
class ChartScale {
 public:
  /// `axis` outlives it. With `from_zero`, an even scale starts there.
  ChartScale(const Chart::Axis& axis, std::vector<double> values, double from, double to,
             bool from_zero);

  /// A value beyond an end of the axis is put at that end.
  [[nodiscard]] double place(double value) const;
  [[nodiscard]] const std::vector<double>& ticks() const { return ticks_; }
  [[nodiscard]] std::string text(double value) const;

 private:
  const Chart::Axis& axis_;
  double from_;
  double to_;
  std::vector<double> ticks_;
};

}  // namespace loadline
