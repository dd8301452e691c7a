#pragma once

#include <string_view>

#include "core/load/trial_plan.hpp"
#include "core/stats/measurements.hpp"
#include "harness/cluster/messages.hpp"

// Bytes that only the same build can read.
namespace loadline {

std::string encode(const message::Any& message);
message::Any decode(std::string_view bytes);
/// Without decoding it.
bool is_status(std::string_view bytes);

/// Loses nothing.
std::string pack(const Measurements& measurements);
/// Replaces all of `into`, and reuses its memory.
void unpack(std::string_view bytes, Measurements& into);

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
