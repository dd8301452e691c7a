#include "harness/results/analysis/curve.hpp"

#include <algorithm>
#include <cmath>

#include "harness/results/analysis/queueing.hpp"

namespace loadline {
namespace {

/// Twice the load must bring 19% more throughput to count as a rise; any step, from 5% to 40%.
bool rises(const CurvePoint& from, const CurvePoint& to) {
  return to.throughput >
         from.throughput * std::clamp(std::pow(to.load / from.load, 0.25), 1.05, 1.4);
}

/// How many points come before saturation: up to the last that rises above all before it. Small
/// steps are judged over a longer stretch.
std::size_t rising_points(std::span<const CurvePoint> curve) {
  std::size_t last = 0;
  for (std::size_t index = 1; index < curve.size(); ++index) {
    // After a flat stretch, a lone high point is no rise.
    const bool is_lone = index > last + 1 && index + 1 < curve.size() &&
                         curve[index + 1].throughput < 1.05 * curve[last].throughput;
    if (rises(curve[last], curve[index]) && !is_lone) last = index;
  }
  const bool still_rises = curve.back().throughput / curve[last].throughput >
                           std::max(1.0, std::sqrt(curve.back().load / curve[last].load));
  if (still_rises) return curve.size();
  if (last == 0) return 0;
  // The step to that point may have crossed the knee. It then has all the throughput that there is,
  // and its clients get much less each than those of the point before.
  const CurvePoint& point = curve[last];
  const CurvePoint& before = curve[last - 1];
  const double plateau =
      std::ranges::max(curve.subspan(last), {}, &CurvePoint::throughput).throughput;
  const bool is_saturated = point.throughput >= 0.97 * plateau &&
                            point.throughput / point.load < 0.8 * before.throughput / before.load;
  return is_saturated ? last : last + 1;
}

/// In an open loop, up to the last that keeps up with its load as the first does. An arrival may
/// make several requests.
std::size_t served_points(std::span<const CurvePoint> curve) {
  const auto yield = [](const CurvePoint& point) { return point.throughput / point.load; };
  std::size_t count = curve.size();
  while (count > 1 && yield(curve[count - 1]) < 0.9 * yield(curve[0])) --count;
  return count > 1 || yield(curve[0]) >= 0.9 ? count : 0;
}

std::optional<double> open_response(double rate, double capacity, std::uint64_t servers) {
  const auto queue = solve_open_queue(rate, static_cast<double>(servers) / capacity, servers);
  return queue ? std::optional(queue->response) : std::nullopt;
}

}  // namespace

Knee find_knee(std::span<const CurvePoint> curve, bool is_closed_loop) {
  const std::size_t before_saturation =
      is_closed_loop ? rising_points(curve) : served_points(curve);
  Knee knee;
  if (before_saturation > 0 && before_saturation < curve.size()) knee.point = before_saturation - 1;
  double highest = 0;
  for (std::size_t index = 0; index < curve.size(); ++index) {
    highest = std::max(highest, curve[index].throughput);
    knee.phases.push_back(index < before_saturation                 ? Phase::kUnderSaturated
                          : curve[index].throughput < 0.9 * highest ? Phase::kOverSaturated
                                                                    : Phase::kSaturated);
  }
  return knee;
}

CurveModels fit_models(std::span<const CurvePoint> curve, bool is_closed_loop) {
  constexpr double kMostModelled = 1e6;
  const double capacity = std::ranges::max(curve, {}, &CurvePoint::throughput).throughput;
  const double unloaded = curve.front().response;
  CurveModels models{capacity, static_cast<std::uint64_t>(std::clamp(
                                   std::round(capacity * unloaded), 1.0, kMostModelled))};
  for (const CurvePoint& point : curve) {
    const double rate = is_closed_loop ? point.throughput : point.load;
    CurveModels::Prediction& prediction = models.predictions.emplace_back(CurveModels::Prediction{
        open_response(rate, capacity, 1), open_response(rate, capacity, models.servers)});
    if (!is_closed_loop || point.load > kMostModelled || point.load < 1) continue;
    // One station sets the capacity; the rest of the unloaded response time is a delay.
    const double delay = point.think_time + std::max(0.0, unloaded - 1 / capacity);
    const double throughput =
        solve_closed_network({{1 / capacity}}, delay, static_cast<std::uint64_t>(point.load))
            .back();
    prediction.network_throughput = throughput;
    prediction.network = response_by_law(point.load, throughput, point.think_time);
  }
  return models;
}

}  // namespace loadline
