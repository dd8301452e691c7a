#pragma once

#include <cstdint>
#include <vector>

#include "loadline/plugin.h"

struct ll_distribution {};

namespace loadline {

/// A distribution of sizes or times, given by its quantile function. What would be negative is
/// zero.
class Distribution : public ll_distribution {
 public:
  /// Each is location + scale * (its standard form). A lognormal's scale is its median and its
  /// shape is sigma; kPareto is the generalised one.
  enum class Family : std::uint8_t {
    kConstant,
    kUniform,
    kExponential,
    kNormal,
    kLognormal,
    kPareto,
    kGev
  };

  struct Entry {
    double value;
    double share;
  };

  Distribution() = default;
  Distribution(Family family, double location, double scale, double shape = 0)
      : family_(family), location_(location), scale_(scale), shape_(shape) {}

  static Distribution constant(double value) { return {Family::kConstant, value, 0}; }
  /// The shares add up to 1.
  static Distribution table(std::vector<Entry> entries);

  /// Takes the ascending `head` values with their shares, and this distribution otherwise.
  [[nodiscard]] Distribution with_head(const std::vector<Entry>& head) const;

  /// `share` is in [0, 1]; the ends give the bounds.
  [[nodiscard]] double quantile(double share) const;
  /// Infinite if the tail is too heavy.
  [[nodiscard]] double mean() const;

 private:
  [[nodiscard]] double standard_quantile(double share) const;
  [[nodiscard]] double standard_mean() const;

  Family family_ = Family::kConstant;
  double location_ = 0;
  double scale_ = 0;
  double shape_ = 0;
  std::vector<Entry> head_;  ///< Here `share` is cumulative.
};

/// Infinite at 0 and 1.
double normal_quantile(double share);
double student_t_quantile(double degrees_of_freedom, double share);

}  // namespace loadline
