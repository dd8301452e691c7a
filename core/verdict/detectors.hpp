#pragma once

#include "core/verdict/finding.hpp"
#include "core/verdict/qos.hpp"

namespace loadline {

/// What detectors look at.
struct Evidence {
  const std::vector<QosRule>& rules;
  const std::vector<RuleResult>& results;  ///< One for each rule.
  const Measurements& measured;
  std::optional<double> rate;  ///< Of an open loop.
  Counts counts = measured.total_counts();
};

/// Runs every detector. Each gives its findings the effect that they would have alone.
std::vector<Finding> detect_all(const Evidence& trial);

}  // namespace loadline
