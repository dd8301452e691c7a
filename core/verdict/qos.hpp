#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "core/load/trial_plan.hpp"
#include "core/spec/node.hpp"
#include "core/stats/batch_means.hpp"
#include "core/stats/measurements.hpp"
#include "core/stats/qos_rule.hpp"

namespace loadline {

/// How one rule fared. Figures are in the base of `unit`.
struct RuleResult {
  std::string text;
  ll_unit unit = LL_UNIT_DURATION;
  double limit = 0;
  /// The figure that is held against the limit. Infinite if a percentile falls among errors.
  Estimate observed;
  double net_observed = 0;
  std::optional<Estimate> share_within_limit;
  std::uint64_t samples = 0;
  bool enough_samples = true;
  /// With fewer, even no miss at all would not show a percentile.
  std::uint64_t samples_to_pass = 1;
  bool met = false;
  bool net_met = false;
  /// The interval lies on both sides of the limit: a repeat could go the other way.
  bool too_close = false;
  bool very_close = false;  ///< The limit is within about one standard error.
};

/// Whether `samples` leave at least ten values beyond a percentile.
bool supports_percentile(std::uint64_t samples, double share);

/// For any rule but one on recovery. `window` is the whole trial's, also for a rule on a stage.
RuleResult evaluate(const QosRule& rule, const Measurements& window);

/// A percentile of all operations' latencies, in nanoseconds. Errors are left out.
Estimate estimate_latency(const Measurements& measurements, double share);

/// How one operation fared against its own latency limit.
struct Violations {
  Nanos limit = 0;
  std::uint64_t count = 0;  ///< Late or failed.
};
/// By the first percentile rule that covers the operation, if one does.
std::optional<Violations> violations_of(std::uint32_t operation, const std::vector<QosRule>& rules,
                                        const Measurements& measurements);

/// Whether the server has already missed the rule by so much that `growth` times as many samples
/// could not make up for it. Cheap enough for a worker's thread.
bool cannot_pass(const QosRule& rule, const Measurements& so_far, double growth);
/// The same for any of the rules that abort; see TrialPlan::cannot_pass.
bool cannot_pass_any(const TrialPlan& plan, const Recorder& so_far, Nanos elapsed);

/// Reads `qos`, whose names must be among `figures` and `stages`.
std::vector<QosRule> read_qos(const Node& qos, const Figures& figures,
                              const std::vector<Stage>& stages = {});

}  // namespace loadline
