#pragma once

#include <string>
#include <vector>

#include "core/stats/qos.hpp"
#include "core/stats/verdict.hpp"

namespace loadline {

struct Judgement {
  Verdict verdict = Verdict::kPass;
  std::vector<std::string> reasons;  ///< Why it is not a pass, and what to do.
  std::vector<std::string> warnings;
  std::vector<RuleResult> rules;
  bool too_close = false;   ///< A repeat could well give another verdict.
  bool overloaded = false;  ///< Much of the load went unserved, so a heavier one cannot pass.
};

enum class Loop : bool { kClosed, kOpen };

/// Decides a trial, as docs/methodology.md sets out.
Judgement judge(const std::vector<QosRule>& rules, const Measurements& measurements, Loop loop);

}  // namespace loadline
