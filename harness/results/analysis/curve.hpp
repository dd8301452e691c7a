#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

// Throughput and response time against load. Times are in seconds.
namespace loadline {

struct CurvePoint {
  double load = 0;  ///< Clients, or arrivals a second. Above zero, and rising along a curve.
  double throughput = 0;
  double response = 0;  ///< May be NaN.
  double think_time = 0;
};

enum class Phase : std::uint8_t { kUnderSaturated, kSaturated, kOverSaturated };

struct Knee {
  /// The last point before saturation. Nothing if throughput still rises at the end, or never did.
  std::optional<std::size_t> point;
  std::vector<Phase> phases;
};

Knee find_knee(std::span<const CurvePoint> curve, bool is_closed_loop = true);

/// What three models, set by a curve's two ends, predict for its points.
struct CurveModels {
  /// Response times. An open queue that is unstable has none.
  struct Prediction {
    std::optional<double> mm1;
    std::optional<double> mmm;
    std::optional<double> network;  ///< These two are for closed loops.
    std::optional<double> network_throughput;
  };

  double capacity = 0;  ///< The highest throughput.
  /// How many requests a server of that capacity has in hand, if each takes the least response
  /// time.
  std::uint64_t servers = 1;
  std::vector<Prediction> predictions;
};

/// For a curve that saturates, and has its response times.
CurveModels fit_models(std::span<const CurvePoint> curve, bool is_closed_loop);

}  // namespace loadline
