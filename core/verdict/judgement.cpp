#include "core/verdict/judgement.hpp"

#include <algorithm>

#include "core/base/secrets.hpp"
#include "core/verdict/detectors.hpp"

namespace loadline {
namespace {

struct VerdictRow {
  std::optional<FindingCode> code;  ///< Nothing stands for any.
  Effect effect;
  Verdict verdict;
};

/// The first row that matches a finding gives the verdict. With no match, the trial passes.
constexpr auto kVerdictTable = std::to_array<VerdictRow>({
    // Without its events, it was another trial than the one that was asked for.
    {FindingCode::kEventFailed, Effect::kInvalid, Verdict::kInvalid},
    // No lateness of the generator explains a server that is out.
    {FindingCode::kOutage, Effect::kFail, Verdict::kFail},
    // A saturated generator sends in bursts, so even its net figures are in doubt.
    {FindingCode::kGeneratorSaturated, Effect::kInvalid, Verdict::kInvalid},
    // Neither the server's neighbours nor our own cap on clients are its fault.
    {FindingCode::kDisturbed, Effect::kInvalid, Verdict::kInvalid},
    {FindingCode::kClientLimit, Effect::kInvalid, Verdict::kInvalid},
    // A rule that is missed even without the generator's delay, for one.
    {std::nullopt, Effect::kFail, Verdict::kFail},
    {std::nullopt, Effect::kInvalid, Verdict::kInvalid},
});

/// A latency rank speaks for all, unless more requests failed elsewhere than the rule could bear.
RuleResult evaluate_with(const QosRule& rule, const Measurements& all, const Measurements* probe) {
  constexpr double kMostFailuresElsewhere = 0.01;
  if (probe == nullptr || !rule.limits_latency() || probe->workers.empty())
    return evaluate(rule, all);
  const Counts counts = all.total_counts();
  const double bearable = std::min(kMostFailuresElsewhere, 1 - rule.share);
  if (share_of(counts.failed(), counts.scheduled) > bearable) return evaluate(rule, all);
  RuleResult result = evaluate(rule, *probe);
  result.text += " on " + probe->workers.front().rank;
  return result;
}

bool has_code(const std::vector<Finding>& findings, FindingCode code) {
  return std::ranges::any_of(findings, [&](const Finding& each) {
    return each.code == code && each.effect != Effect::kNote;
  });
}

bool is_close(const Judgement& judgement, bool RuleResult::* closeness) {
  if (judgement.verdict == Verdict::kPass) return std::ranges::any_of(judgement.rules, closeness);
  return judgement.verdict == Verdict::kFail &&
         has_code(judgement.findings, FindingCode::kQosMissed) &&
         std::ranges::all_of(judgement.findings,
                             [](const Finding& each) {
                               return each.effect == Effect::kNote ||
                                      each.code == FindingCode::kQosMissed;
                             }) &&
         std::ranges::all_of(judgement.rules, [&](const RuleResult& rule) {
           return rule.met || rule.net_met || rule.*closeness;
         });
}

std::vector<std::string> sentences_of(const std::vector<Finding>& findings, bool of_notes) {
  std::vector<std::string> sentences;
  for (const Finding& each : findings) {
    if ((each.effect == Effect::kNote) == of_notes) sentences.push_back(masked(each.sentence()));
  }
  return sentences;
}

}  // namespace

std::vector<std::string> Judgement::reasons() const { return sentences_of(findings, false); }

std::vector<std::string> Judgement::notes() const { return sentences_of(findings, true); }

bool Judgement::blames_generator() const {
  return has_code(findings, FindingCode::kGeneratorSaturated) ||
         (has_code(findings, FindingCode::kGeneratorDelay) &&
          !has_code(findings, FindingCode::kStopped));
}

Verdict decide(std::vector<Finding>& findings) {
  const auto* const row = std::ranges::find_if(kVerdictTable, [&](const VerdictRow& each) {
    return std::ranges::any_of(findings, [&](const Finding& found) {
      return found.effect == each.effect && found.code == each.code.value_or(found.code);
    });
  });
  if (row == kVerdictTable.end()) return Verdict::kPass;
  for (Finding& found : findings) {
    if (found.effect == Effect::kNote || found.effect == row->effect) continue;
    found.effect = row->verdict == Verdict::kFail ? Effect::kNote : Effect::kInvalid;
  }
  return row->verdict;
}

Judgement judge_together(const std::vector<Judgement>& parts,
                         const std::vector<std::string>& names) {
  Judgement all;
  for (std::size_t index = 0; index < parts.size(); ++index) {
    const Judgement& part = parts[index];
    for (const Finding& each : part.findings)
      all.findings.emplace_back(each).text = names[index] + ": " + each.text;
    for (const RuleResult& rule : part.rules)
      all.rules.emplace_back(rule).text = names[index] + ": " + rule.text;
    // The site is well when all of its scenarios are.
    for (const Recovery& own : part.recoveries) {
      const auto same = std::ranges::find(all.recoveries, own.after, &Recovery::after);
      Recovery& longest = same != all.recoveries.end() ? *same : all.recoveries.emplace_back(own);
      longest.unwell_for = std::max(longest.unwell_for, own.unwell_for);
      longest.has_ended = longest.has_ended && own.has_ended;
    }
    all.overloaded = all.overloaded || part.overloaded;
    all.samples_needed = std::max(all.samples_needed, part.samples_needed);
  }
  std::ranges::stable_sort(all.recoveries, {}, [](const Recovery& each) { return each.after.at; });
  all.verdict = decide(all.findings);
  all.too_close = is_close(all, &RuleResult::too_close);
  all.very_close = is_close(all, &RuleResult::very_close);
  return all;
}

Judgement judge(const TrialPlan& plan, const Measurements& measurements,
                const Measurements* latency_rank, const std::optional<Disturbance>& disturbance) {
  Judgement judgement;
  const Recoveries recoveries = find_recoveries(plan, measurements);
  judgement.recoveries = recoveries.each;
  for (const QosRule& rule : plan.qos) {
    const RuleResult& result =
        judgement.rules.emplace_back(rule.subject == QosRule::Subject::kRecovery
                                         ? evaluate(rule, recoveries)
                                         : evaluate_with(rule, measurements, latency_rank));
    judgement.samples_needed =
        std::max(judgement.samples_needed, static_cast<double>(result.samples_to_pass) /
                                               std::max(0.5, static_cast<double>(result.samples)));
  }
  const Evidence evidence{plan, judgement.rules, measurements, disturbance, recoveries};
  judgement.findings = detect_all(evidence);
  judgement.verdict = decide(judgement.findings);
  judgement.too_close = is_close(judgement, &RuleResult::too_close);
  judgement.very_close = is_close(judgement, &RuleResult::very_close);
  judgement.overloaded = share_of(measurements.completed, evidence.counts.scheduled) < 0.8 &&
                         (evidence.counts.scheduled > 0 || measurements.unanswered > 0);
  // Less one, since both ends of the window may fall on an answer.
  judgement.served = share_of(std::max(0.0, static_cast<double>(measurements.completed) - 1),
                              to_seconds(measurements.window)) *
                     share_of(measurements.arrivals, evidence.counts.scheduled);
  return judgement;
}

}  // namespace loadline
