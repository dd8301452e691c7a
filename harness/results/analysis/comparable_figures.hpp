#pragma once

#include <vector>

#include "harness/results/model/document.hpp"
#include "harness/results/model/trial_result.hpp"

namespace loadline {

/// One figure of a trial by which a server can be told from another.
struct ComparableFigure {
  /// Figures of one kind scatter alike from run to run.
  enum class Kind : std::uint8_t { kThroughput, kTypical, kTail, kShare };

  std::string name;        ///< With its unit, as `compare` has it.
  std::string short_name;  ///< For a ratio, which has no unit.
  Kind kind = Kind::kTypical;
  Measure measure = Measure::kNumber;
  std::optional<Better> better;
  Estimate estimate;
};

/// Throughput, latency, failures, the mean of each of the plugin's metrics, and the figure of each
/// QoS rule that those do not cover.
std::vector<ComparableFigure> comparable_figures(const TrialResult& trial);

}  // namespace loadline
