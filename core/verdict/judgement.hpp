#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/verdict/finding.hpp"
#include "core/verdict/qos.hpp"

namespace loadline {

struct Judgement {
  Verdict verdict = Verdict::kPass;
  std::vector<Finding> findings;
  std::vector<RuleResult> rules;
  bool too_close = false;  ///< A repeat could well give another verdict.

  bool overloaded = false;  ///< Much of the load went unserved, so a heavier one cannot pass.

  /// Why it is not a pass, and what to do.
  [[nodiscard]] std::vector<std::string> reasons() const;
  [[nodiscard]] std::vector<std::string> notes() const;
  /// Whether it is invalid for the generator's lack of time.
  [[nodiscard]] bool blames_generator() const;
};

/// Applies the verdict table. A finding that was overruled takes the effect that it had in the end.
Verdict decide(std::vector<Finding>& findings);

/// Decides a trial, as docs/methodology.md sets out. `rate` is that of an open loop.
/// `latency_rank` is the part of `measurements` on which latency is judged, if not all of it.
Judgement judge(const std::vector<QosRule>& rules, const Measurements& measurements,
                std::optional<double> rate, const Measurements* latency_rank = nullptr);

}  // namespace loadline
