#include "harness/results/render/chart_scale.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/base/text.hpp"

namespace loadline {
namespace {

/// At most six steps of 1, 2 or 5 times a power of ten.
std::vector<double> even_ticks(double low, double high) {
  const double power = std::pow(10, std::floor(std::log10((high - low) / 6)));
  double step = 10 * power;
  for (const double factor : {5, 2, 1})
    step = (high - low) / (factor * power) <= 6 ? factor * power : step;
  std::vector<double> ticks;
  for (auto index = std::llround(std::floor(low / step + 1e-9));
       ticks.size() < 2 || ticks.back() < high - 1e-9 * step; ++index)
    ticks.push_back(static_cast<double>(index) * step);
  return ticks;
}

std::vector<double> log_ticks(double low, double high, bool has_only_decades) {
  const int first = static_cast<int>(std::floor(std::log10(low) + 1e-9));
  const int stride = std::max(1, static_cast<int>(std::ceil((std::log10(high) - first) / 7)));
  const std::vector<double> factors =
      has_only_decades || high / low > 150 ? std::vector<double>{1} : std::vector<double>{1, 2, 5};
  std::vector<double> ticks;
  for (int power = first;; power += stride) {
    for (const double factor : factors) {
      const double tick = factor * std::pow(10, power);
      if (tick <= low * 1.0001) ticks.clear();
      ticks.push_back(tick);
      if (tick >= high * 0.9999 && ticks.size() > 1) return ticks;
    }
  }
}

}  // namespace

ChartScale::ChartScale(const Chart::Axis& axis, std::vector<double> values, double from, double to,
                       bool from_zero)
    : axis_(axis), from_(from), to_(to) {
  while (ticks_.size() < axis.names.size()) ticks_.push_back(static_cast<double>(ticks_.size()));
  if (!ticks_.empty()) return;
  // A stored report may hold any number, and the steps must stay finite.
  std::erase_if(values, [&](double value) {
    return !(std::abs(value) < 1e100) || (axis.is_log && value < 1e-100);
  });
  if (values.empty()) values = {1};
  auto [low, high] = std::ranges::minmax(values);
  if (!axis.is_log && (from_zero || low < high / 2)) {
    low = std::min(low, 0.0);
    high = std::max(high, 0.0);
  }
  if (high - low <= 1e-4 * std::abs(high) || high - low < 1e-100) {
    high = low > 0 ? 2 * high : low + std::max(1.0, -low);
    low = low > 0 ? low / 2 : low;
  }
  ticks_ = axis.is_log ? log_ticks(low, high, axis.measure == Measure::kPercentile)
                       : even_ticks(low, high);
}

double ChartScale::place(double value) const {
  if (!axis_.names.empty())
    return from_ + (to_ - from_) * (value + 0.5) / static_cast<double>(ticks_.size());
  const auto warped = [&](double each) { return axis_.is_log ? std::log(each) : each; };
  const double first = warped(ticks_.front());
  return from_ + (to_ - from_) *
                     (warped(std::clamp(value, ticks_.front(), ticks_.back())) - first) /
                     (warped(ticks_.back()) - first);
}

std::string ChartScale::text(double value) const {
  if (!axis_.names.empty())
    return axis_
        .names[std::min(static_cast<std::size_t>(std::max(value, 0.0)), axis_.names.size() - 1)];
  if (axis_.measure == Measure::kPercentile)
    return fmt::format(
        "{:g}%",
        round_to_digits(100 - 100 / value,
                        2 + static_cast<int>(std::ceil(std::log10(std::max(value, 10.0)) - 1))));
  if (value == 0) return "0";
  return (value < 0 ? "-" : "") +
         replaced(figure_text(round_to_digits(std::abs(value), 4), axis_.measure), " us",
                  " \u00b5s");
}

}  // namespace loadline
