#include "harness/results/render/junit.hpp"

#include <fmt/core.h>

#include "core/base/text.hpp"
#include "harness/results/analysis/analyses.hpp"
#include "harness/results/render/markup.hpp"
#include "harness/results/render/phrases.hpp"

namespace loadline {
namespace {

struct TestCase {
  std::string name;
  Verdict verdict;
  std::string message;
  std::string detail{};
};

/// A rule that is missed in an invalid trial, or only through the generator, is not the server's
/// failure.
TestCase case_of(const QosResult& rule, const TrialResult& trial) {
  const std::string interval = describe_interval(rule);
  const bool is_failure = trial.verdict == Verdict::kFail && !rule.net_met;
  return {rule.rule,
          rule.met     ? Verdict::kPass
          : is_failure ? Verdict::kFail
                       : Verdict::kInvalid,
          "It was " + describe_observed(rule, rule.observed.value) +
              (interval.empty() ? "." : " (" + interval + ").")};
}

TestCase case_of(const CellResult& cell) {
  using enum RunOutcome;
  const auto has = [&](std::initializer_list<RunOutcome> outcomes) {
    return std::ranges::any_of(cell.runs, [&](const RunResult& run) {
      return std::ranges::count(outcomes, run.outcome) > 0;
    });
  };
  const auto outcomes =
      collect(cell.runs, [](const RunResult& run) { return std::string(name_of(run.outcome)); });
  return {cell.factors.empty() ? "the only cell" : levels_text(cell.factors),
          has({kFail, kNonePasses})           ? Verdict::kFail
          : has({kPass, kFound, kAboveRange}) ? Verdict::kPass
                                              : Verdict::kInvalid,
          outcomes.empty() ? "It was not run." : "Its runs: " + join(outcomes, ", ") + "."};
}

/// Each rule, cell or figure; and where those do not give the report's verdict, that as well.
std::vector<TestCase> cases_of(const Report& report) {
  std::vector<TestCase> cases;
  if (report.kind == ReportKind::kRun && !report.trials.empty())
    cases = collect(report.trials[0].qos,
                    [&](const QosResult& rule) { return case_of(rule, report.trials[0]); });
  for (const CellResult& cell : report.sweep.cells) cases.push_back(case_of(cell));
  const ReportAnswer answer = answer_of(report);
  const std::string findings = join(collect(answer.findings, &Finding::sentence), "\n");
  for (TestCase& each : cases) each.detail = each.verdict != Verdict::kPass ? findings : "";
  if (std::ranges::count(cases, answer.verdict, &TestCase::verdict) == 0)
    cases.push_back({report.kind == ReportKind::kSearch ? "peak" : "verdict", answer.verdict,
                     report.summary, findings});
  return cases;
}

std::string counts_text(const std::vector<TestCase>& cases) {
  return fmt::format(R"(tests="{}" failures="{}" errors="{}")", cases.size(),
                     std::ranges::count(cases, Verdict::kFail, &TestCase::verdict),
                     std::ranges::count(cases, Verdict::kInvalid, &TestCase::verdict));
}

}  // namespace

std::string junit_text(const std::vector<ChartedReport>& reports) {
  std::string suites;
  std::vector<TestCase> all;
  for (const ChartedReport& each : reports) {
    const Report& report = each.report;
    const std::vector<TestCase> cases = cases_of(report);
    const std::string suite = markup_text(label_of(report, reports));
    double seconds = 0;
    for (const TrialResult& trial : report.trials)
      seconds += std::isfinite(trial.duration_s) ? trial.duration_s : 0;
    suites += fmt::format("  <testsuite name=\"{}\" {} time=\"{:.3f}\">\n", suite,
                          counts_text(cases), seconds);
    for (const auto& [name, verdict, message, detail] : cases) {
      suites += fmt::format(R"(    <testcase classname="{}" name="{}">)", suite, markup_text(name));
      suites += verdict == Verdict::kPass
                    ? "<system-out>" + markup_text(message) + "</system-out>"
                    : fmt::format(R"(<{0} message="{1}">{2}</{0}>)",
                                  verdict == Verdict::kFail ? "failure" : "error",
                                  markup_text(message), markup_text(detail));
      suites += "</testcase>\n";
    }
    suites += "    <system-out>" + markup_text(report.summary) + "</system-out>\n  </testsuite>\n";
    all.insert(all.end(), cases.begin(), cases.end());
  }
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"loadline\" "
      "{}>\n{}</testsuites>\n",
      counts_text(all), suites);
}

}  // namespace loadline
