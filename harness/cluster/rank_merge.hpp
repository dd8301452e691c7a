#pragma once

#include <string_view>

#include "core/load/trial_plan.hpp"
#include "core/stats/measurements.hpp"

namespace loadline {

/// Adds up the ranks' measurements of one trial.
class RankMerge {
 public:
  RankMerge(const Figures& figures, const TrialPlan& plan);

  /// Its workers and faults are named after `rank`. Returns them, until the next call.
  const Measurements& add(std::string_view packed, const std::string& rank);
  Measurements take() && { return std::move(all_); }

 private:
  Measurements all_;
  Measurements latest_;
};

}  // namespace loadline
