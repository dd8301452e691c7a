#include "core/search/recovery_search.hpp"

#include <algorithm>
#include <cmath>

namespace loadline {
namespace {

// Shares of the peak.
constexpr double kOverload = 1.5;
constexpr double kJudgedLoad = 0.8;
constexpr double kHeaviestHeld = 0.85;
constexpr double kLightestHeld = 0.02;

constexpr double kPrecision = 1.15;
constexpr int kMostInvalid = 2;

}  // namespace

std::optional<double> RecoverySearch::next_held_load() const {
  if (!broken_) return recovered_ ? std::nullopt : std::optional(kHeaviestHeld * peak_);
  const double low = recovered_.value_or(kLightestHeld * peak_);
  return *broken_ > kPrecision * low ? std::optional(std::sqrt(low * *broken_)) : std::nullopt;
}

std::optional<SearchStep> RecoverySearch::next() const {
  const std::optional<double> held = next_held_load();
  if (!held || invalid_ > kMostInvalid) return std::nullopt;
  const Nanos overload = std::max(kSecond, plan_.short_window());
  return SearchStep{
      .load = plan_.rounded(kJudgedLoad * peak_),
      .purpose = SearchStep::Purpose::kRecovery,
      .loads_before = {{overload, kOverload * peak_},
                       {std::max(2 * plan_.drain, 8 * overload), plan_.rounded(*held)}}};
}

void RecoverySearch::record(double held_load, Verdict verdict) {
  if (verdict == Verdict::kInvalid) {
    ++invalid_;
  } else {
    (verdict == Verdict::kPass ? recovered_ : broken_) = held_load;
  }
}

std::optional<double> RecoverySearch::recovers_at() const {
  return next_held_load() ? std::nullopt : std::optional(recovered_.value_or(0));
}

}  // namespace loadline
