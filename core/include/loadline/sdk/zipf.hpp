#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "loadline/sdk/random.hpp"

namespace loadline::sdk {

/// Draws rank k of `count` with a chance in proportion to (k + 1)^-exponent, exactly, in constant
/// time and memory. The method is rejection-inversion (Hörmann and Derflinger, 1996): draw under
/// the curve x^-exponent, round to a rank, and keep the draw if it lies within that rank's own
/// area.
class Zipf {
 public:
  /// `exponent` is not negative.
  Zipf(std::uint64_t count, double exponent)
      : count_(static_cast<double>(count)),
        exponent_(exponent),
        area_start_(area_up_to(1.5) - 1),
        area_size_(area_up_to(count_ + 0.5) - area_start_),
        always_kept_(2 - point_with_area(area_up_to(2.5) - height_at(2))) {}

  /// From 0, the most popular.
  std::uint64_t draw(Random& random) const {
    while (true) {
      const double area = area_start_ + random.share() * area_size_;
      const double point = point_with_area(area);
      const double rank = std::clamp(std::floor(point + 0.5), 1.0, count_);
      if (rank - point <= always_kept_ || area >= area_up_to(rank + 0.5) - height_at(rank)) {
        return static_cast<std::uint64_t>(rank) - 1;
      }
    }
  }

 private:
  [[nodiscard]] double height_at(double x) const { return std::pow(x, -exponent_); }

  /// Under the curve, from 1 to x.
  [[nodiscard]] double area_up_to(double x) const {
    const double power = 1 - exponent_;
    return power == 0 ? std::log(x) : std::expm1(power * std::log(x)) / power;
  }

  [[nodiscard]] double point_with_area(double area) const {
    const double power = 1 - exponent_;
    return std::exp(power == 0 ? area : std::log1p(std::max(power * area, -1.0)) / power);
  }

  double count_;
  double exponent_;
  double area_start_;
  double area_size_;
  double always_kept_;  ///< A point this close below its rank needs no test.
};

}  // namespace loadline::sdk
