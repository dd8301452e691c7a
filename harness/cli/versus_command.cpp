#include <fmt/core.h>

#include "core/base/errors.hpp"
#include "core/base/quantity.hpp"
#include "harness/cli/session.hpp"
#include "harness/results/render/documents.hpp"
#include "harness/results/render/phrases.hpp"
#include "harness/run/versus_run.hpp"

namespace loadline {
namespace {

SpecRequest request_for(const Arguments& arguments, const std::string& spec,
                        const std::vector<std::string>& own) {
  SpecRequest request = arguments.request;
  if (!spec.empty()) request.spec = spec;
  append(request.overrides, own);
  const auto names_servers = [](const std::string& setting) {
    return setting.starts_with("servers");
  };
  if (std::ranges::any_of(own, names_servers)) request.servers.clear();
  return request;
}

Nanos read_budget(const Versus& options) {
  const std::string usual = options.each == "search" ? "2h" : "5min";
  const double budget =
      parse_quantity(options.budget.empty() ? usual : options.budget, LL_UNIT_DURATION)
          .value.value_or(0);
  if (budget <= 0 || budget > static_cast<double>(kLongestDuration))
    throw InputError("--budget takes a time with its unit. Write one such as 5min.");
  return static_cast<Nanos>(budget);
}

}  // namespace

int versus_command(const Arguments& arguments) {
  const Versus& options = arguments.versus;
  const double tolerance = read_tolerance(options.tolerance);
  const Nanos budget = read_budget(options);
  std::optional<Plan> plan_b;  // it outlives the session's testbeds
  Session session(arguments, request_for(arguments, "", options.a), ReportKind::kVersus);
  Report& report = session.report;
  // With one seed, both sides get the same requests.
  SpecRequest request_b = request_for(arguments, options.spec_b, options.b);
  request_b.overrides.insert(request_b.overrides.end() - std::ssize(options.b),
                             fmt::format("load.seed={}", report.seed));
  const Plan& b = plan_b.emplace(request_b, session.plan.is_for_search);
  if (!arguments.report.empty())
    OutputFile(arguments.report).refuse_to_replace(b.spec.source, "the spec");
  if (b.is_for_search &&
      b.search.value_or(SearchPlan()).vary != session.plan.search.value_or(SearchPlan()).vary)
    throw InputError(
        "one search varies the rate, and the other the clients. Give both the same search.vary.");
  ComparisonResult& result = report.comparison.emplace(
      ComparisonResult{.tolerance = tolerance,
                       .each = b.is_for_search ? ReportKind::kSearch : ReportKind::kRun,
                       .spec_b = begin_report(b, ReportKind::kVersus).spec});

  Testbed& testbed_a = session.set_up(session.plan);
  Testbed& testbed_b = session.set_up(b);
  testbed_a.take_snapshot();
  testbed_b.take_snapshot();
  const std::size_t shown = report.warnings.size();
  VersusRun({{{"A", session.plan, testbed_a}, {"B", b, testbed_b}}}, report, result,
            session.progress)
      .run(budget);

  report.summary = versus_sentence(result);
  Document page = overview_of(report);
  page.blocks.erase(page.blocks.begin(), page.blocks.begin() + static_cast<std::ptrdiff_t>(shown));
  using enum PairedComparison::Outcome;
  return session.finish(page, result.outcome == kWorse       ? kExitMissed
                              : result.outcome == kUndecided ? kExitNotMeasured
                                                             : kExitMet);
}

}  // namespace loadline
