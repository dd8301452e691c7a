#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "core/load/trial_plan.hpp"
#include "core/verdict/finding.hpp"
#include "core/verdict/qos.hpp"
#include "core/verdict/recovery.hpp"

namespace loadline {

/// What a watched server lost to others. Times are shares of one core over the window.
struct Disturbance {
  std::string server;
  std::string cause;
  double lost = 0;
  double used = 0;        ///< By the server.
  bool was_busy = false;  ///< With what it lost, it had little time to spare.
};

/// What detectors look at.
struct Evidence {
  const TrialPlan& plan;
  const std::vector<RuleResult>& results;  ///< One for each rule.
  const Measurements& measured;
  const std::optional<Disturbance>& disturbance;  ///< The worst, if any server was watched.
  Recoveries recoveries{};
  const std::vector<QosRule>& rules = plan.qos;
  std::optional<double> rate = plan.load.rate;  ///< Of an open loop.
  Counts counts = measured.total_counts();

  /// Then the harm that events and spikes do is for that rule to judge.
  [[nodiscard]] bool has_recovery_rule() const {
    return std::ranges::count(rules, QosRule::Subject::kRecovery, &QosRule::subject) > 0;
  }
  /// Arrivals that the server's backlog left unsent, other than those that a rule on their stage or
  /// on recovery allows for.
  [[nodiscard]] std::uint64_t unjudged_unsent() const {
    std::uint64_t unsent = has_recovery_rule() ? 0 : counts.unsent;
    for (std::uint32_t stage = 0; stage < measured.stages.size(); ++stage) {
      const auto judges_it = [&](const QosRule& rule) {
        return rule.stage == stage && rule.subject == QosRule::Subject::kOperations;
      };
      if (std::ranges::any_of(rules, judges_it))
        unsent -= std::min(unsent, measured.stages[stage].total_counts().unsent);
    }
    return unsent - std::min(unsent, excused_failures());
  }
  /// Failures that the generator, or the trial's end, caused.
  [[nodiscard]] std::uint64_t excused_failures() const {
    return measured.dropped_by_generator + measured.cut_off;
  }
};

using Findings = std::vector<Finding>;

inline bool has_effect(const Findings& findings, Effect effect) {
  return std::ranges::count(findings, effect, &Finding::effect) > 0;
}

}  // namespace loadline
