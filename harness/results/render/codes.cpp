#include "harness/results/render/codes.hpp"

#include <set>

#include "core/search/explanations.hpp"

namespace loadline {

std::vector<CodeGroup> all_codes() {
  const auto group = [](const char* title, const char* field, std::span<const Explanation> codes) {
    return CodeGroup{title, field, {codes.begin(), codes.end()}};
  };
  return {group("Outcome of a search", "peak.outcome", peak_explanations()),
          group("Outcome of versus", "comparison.outcome", versus_explanations()),
          group("Verdict of a trial", "trials[].verdict", verdict_explanations()),
          group("Findings", "trials[].findings[].code", finding_explanations()),
          group("Purpose of a search's trial", "trials[].purpose", purpose_explanations())};
}

std::vector<CodeGroup> codes_in(const Report& report) {
  std::set<std::string_view> names;
  if (report.peak) names.insert(name_of(report.peak->outcome));
  if (report.comparison) names.insert(name_of(report.comparison->outcome));
  for (const TrialResult& trial : report.trials) {
    names.insert(name_of(trial.verdict));
    if (trial.purpose) names.insert(name_of(*trial.purpose));
    for (const Finding& finding : trial.findings.value_or(std::vector<Finding>()))
      names.insert(name_of(finding.code));
  }
  std::vector<CodeGroup> groups = all_codes();
  for (CodeGroup& group : groups)
    std::erase_if(group.codes, [&](const Explanation& each) { return !names.contains(each.name); });
  std::erase_if(groups, [](const CodeGroup& group) { return group.codes.empty(); });
  return groups;
}

}  // namespace loadline
