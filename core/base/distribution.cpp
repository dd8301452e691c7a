#include "core/base/distribution.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

namespace loadline {
namespace {

/// (x^-shape - 1) / shape, and its limit at shape 0, from log(x).
double power_tail(double log_x, double shape) {
  return shape == 0 ? -log_x : std::expm1(-shape * log_x) / shape;
}

}  // namespace

Distribution Distribution::table(std::vector<Entry> entries) {
  std::erase_if(entries, [](const Entry& entry) { return entry.share == 0; });
  std::ranges::sort(entries, {}, &Entry::value);
  const Distribution largest = constant(entries.back().value);
  entries.pop_back();
  return largest.with_head(entries);
}

Distribution Distribution::with_head(const std::vector<Entry>& head) const {
  Distribution mixed = *this;
  double cumulative = 0;
  for (const Entry& entry : head) mixed.head_.push_back({entry.value, cumulative += entry.share});
  return mixed;
}

double Distribution::quantile(double share) const {
  if (!head_.empty()) {
    const auto entry = std::ranges::upper_bound(head_, share, {}, &Entry::share);
    if (entry != head_.end()) return entry->value;
    share = (share - head_.back().share) / (1 - head_.back().share);
  }
  if (family_ == Family::kConstant) return location_;
  return std::max(0.0, location_ + scale_ * standard_quantile(share));
}

double Distribution::standard_quantile(double share) const {
  switch (family_) {
    case Family::kUniform:
      return share;
    case Family::kExponential:
      return -std::log(1 - share);
    case Family::kNormal:
      return normal_quantile(share);
    case Family::kLognormal:
      return std::exp(shape_ * normal_quantile(share));
    case Family::kPareto:
      return power_tail(std::log(1 - share), shape_);
    case Family::kGev:
      return power_tail(std::log(-std::log(share)), shape_);
    case Family::kConstant:
      break;
  }
  return 0;
}

double Distribution::standard_mean() const {
  constexpr double kUnbounded = std::numeric_limits<double>::infinity();
  switch (family_) {
    case Family::kUniform:
      return 0.5;
    case Family::kExponential:
      return 1;
    case Family::kLognormal:
      return std::exp(shape_ * shape_ / 2);
    case Family::kPareto:
      return shape_ < 1 ? 1 / (1 - shape_) : kUnbounded;
    case Family::kGev:
      if (shape_ == 0) return std::numbers::egamma;
      return shape_ < 1 ? (std::tgamma(1 - shape_) - 1) / shape_ : kUnbounded;
    case Family::kNormal:
    case Family::kConstant:
      break;
  }
  return 0;
}

double Distribution::mean() const {
  double mean = location_ + scale_ * standard_mean();
  // Add back what the clamp at zero removes.
  constexpr int kSteps = 20'000;
  for (int step = 0; step < kSteps; ++step) {
    const double value = location_ + scale_ * standard_quantile((step + 0.5) / kSteps);
    if (value >= 0) break;
    mean -= value / kSteps;
  }
  double head_mean = 0;
  double head_share = 0;
  for (const Entry& entry : head_) {
    head_mean += entry.value * (entry.share - head_share);
    head_share = entry.share;
  }
  return head_mean + (1 - head_share) * mean;
}

}  // namespace loadline
