#include "harness/results/model/document.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/base/quantity.hpp"

namespace loadline {

Chart::Series& Chart::series_named(const std::string& name, const char* style) {
  const auto found = std::ranges::find(series, name, &Series::name);
  return found != series.end() ? *found : series.emplace_back(Series{name, style});
}

Measure measure_named(std::string_view name) {
  if (name.ends_with("_share") || name.ends_with("_utilisation")) return Measure::kShare;
  if (name.ends_with("_bytes_per_s")) return Measure::kByteRate;
  if (name.ends_with("_bytes")) return Measure::kBytes;
  return name.ends_with("_us") ? Measure::kTime : Measure::kNumber;
}

Measure measure_of(Unit unit) { return measure_named(std::string("_") + name_of(unit)); }

std::string figure_text(double value, Measure measure) {
  if (!std::isfinite(value)) return "-";
  switch (measure) {
    case Measure::kTime:
      return format_quantity(value * 1000, LL_UNIT_DURATION);
    case Measure::kShare:
      return format_quantity(value, LL_UNIT_SHARE);
    case Measure::kBytes:
      return format_quantity(value, LL_UNIT_SIZE);
    case Measure::kByteRate:
      return format_quantity(value, LL_UNIT_SIZE) + "/s";
    case Measure::kNumber:
    case Measure::kPercentile:
      break;
  }
  return format_number(value);
}

std::string estimate_text(const Estimate& estimate, Measure measure) {
  const double margin = (estimate.high - estimate.low) / 2;
  const bool is_cut = (estimate.low == 0 && estimate.value > 0) ||
                      (measure == Measure::kShare && estimate.high == 1 && estimate.value < 1);
  if (is_cut && std::isfinite(margin))
    return fmt::format("{} ({} to {})", figure_text(estimate.value, measure),
                       estimate.low == 0 ? "0" : figure_text(estimate.low, measure),
                       figure_text(estimate.high, measure));
  return figure_text(estimate.value, measure) +
         (std::isfinite(margin) ? " +- " + figure_text(margin, measure) : "");
}

std::string change_text(double share) {
  return std::isfinite(share) ? fmt::format("{:+.1f}%", 100 * share) : "-";
}

}  // namespace loadline
