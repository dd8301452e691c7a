#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/verdict/evidence.hpp"
#include "core/verdict/finding.hpp"
#include "core/verdict/qos.hpp"

namespace loadline {

struct Judgement {
  Verdict verdict = Verdict::kPass;
  std::vector<Finding> findings;
  std::vector<RuleResult> rules;
  std::vector<Recovery> recoveries;
  bool too_close = false;   ///< A repeat could well give another verdict.
  bool very_close = false;  ///< As in RuleResult.
  bool overloaded = false;  ///< Much of the load went unserved, so a heavier one cannot pass.
  double served = 0;        ///< Arrivals a second whose requests succeeded.
  /// By how much the window would have to grow to give every rule the samples for a pass.
  double samples_needed = 0;

  /// Why it is not a pass, and what to do.
  [[nodiscard]] std::vector<std::string> reasons() const;
  [[nodiscard]] std::vector<std::string> notes() const;
  /// Whether it is invalid for the generator's lack of time.
  [[nodiscard]] bool blames_generator() const;
};

/// Applies the verdict table. A finding that was overruled takes the effect that it had in the end.
Verdict decide(std::vector<Finding>& findings);

/// One judgement of scenarios that shared a window. Their rules and findings get their `names`.
Judgement judge_together(const std::vector<Judgement>& parts,
                         const std::vector<std::string>& names);

/// Decides a trial, as docs/methodology.md sets out. `latency_rank` is the part of `measurements`
/// on which latency is judged, if not all of it.
Judgement judge(const TrialPlan& plan, const Measurements& measurements,
                const Measurements* latency_rank = nullptr,
                const std::optional<Disturbance>& disturbance = {});

}  // namespace loadline
