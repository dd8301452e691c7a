#include <fmt/core.h>

#include <filesystem>

#include "core/base/errors.hpp"
#include "harness/cli/session.hpp"
#include "harness/results/analysis/comparison.hpp"
#include "harness/results/json/json.hpp"
#include "harness/results/json/report_file.hpp"
#include "harness/results/render/documents.hpp"
#include "harness/results/render/phrases.hpp"
#include "harness/run/search_run.hpp"
#include "harness/system/host/interrupt.hpp"

namespace loadline {
namespace {

int exit_code_of_peak(Peak::Outcome outcome) {
  if (outcome == Peak::Outcome::kFound || outcome == Peak::Outcome::kAboveRange) return kExitMet;
  return outcome == Peak::Outcome::kNonePasses ? kExitMissed : kExitNotMeasured;
}

bool holds_something(const std::string& path) {
  std::error_code none;
  return std::filesystem::is_regular_file(path, none) && std::filesystem::file_size(path, none) > 0;
}

/// With its whole trials, but not one that was stopped.
Report read_earlier_search(const std::string& path) {
  std::vector<TrialResult> trials;
  Report report = read_report(path, [&](const TrialResult& trial) {
    if (trial.ending != Ending::kStopped) trials.push_back(trial);
  });
  if (report.kind != ReportKind::kSearch)
    throw InputError(
        path +
        " is not the report of a search, so there is nothing to resume. Give another --report.");
  report.trials = std::move(trials);
  return report;
}

void require_same_search(const Report& earlier, const Report& now) {
  for (const Json& difference : differences_between(earlier.spec, now.spec, "")) {
    if (difference["key"] == "search.budget" || difference["key"] == "search.recovery") continue;
    throw InputError(
        "cannot resume {}: the spec has changed: {} was {:.60}, and is now {:.60}. Change it back, "
        "or start a new search without --resume.",
        earlier.path, text_in(difference["key"]), text_in(difference["a"]),
        text_in(difference["b"]));
  }
}

/// It also adds the search's warnings to the report.
Document page_for(Report& report, const SearchResult& result) {
  Document page = search_summary(report);
  for (const std::string& warning : result.warnings)
    page.say("Note: " + report.warnings.emplace_back(warning));
  if (result.peak.stop_reason) page.say(*result.peak.stop_reason);
  return page;
}

}  // namespace

int search_command(const Arguments& arguments) {
  // An earlier report is replaced only by a search that has ended. Until then, this one is beside
  // it.
  const std::string& name = arguments.report;
  const std::string partial = name + ".partial";
  if (arguments.resume && (name.empty() || !OutputFile(name).is_replaceable()))
    throw InputError("--resume continues from a report. Name its file with --report.");
  const bool resumes_partial = arguments.resume && holds_something(partial);
  const bool is_beside =
      holds_something(name) && name != "-" && (resumes_partial || !arguments.resume);
  std::optional<Report> earlier;
  if (resumes_partial || (arguments.resume && holds_something(name)))
    earlier = read_earlier_search(resumes_partial ? partial : name);

  SpecRequest request = arguments.request;
  if (earlier)
    request.overrides.insert(request.overrides.begin(), fmt::format("load.seed={}", earlier->seed));
  Session session(arguments, request, ReportKind::kSearch);
  Report& report = session.report;
  if (earlier) {
    require_same_search(*earlier, report);
    report.trials = earlier->trials;
  }
  if (is_beside) session.write_to(partial);

  const SearchPlan search = session.plan.search.value_or(SearchPlan());
  Testbed& testbed = session.set_up(session.plan);
  testbed.take_snapshot();
  session.progress.note(
      fmt::format("Searching {} for its peak at {}{}", report.name, session.plan.qos_text(),
                  earlier ? fmt::format(", after {} earlier trials", report.trials.size()) : ""));
  const SearchResult result = run_search(
      session.plan, testbed, {report.trials}, [&](const Trial& trial, const PeakResult& peak) {
        if (trial.result.ending != Ending::kStopped)
          session.progress.note(trial_line(report, trial.result));
        report.trials.push_back(trial.result);
        report.peak = peak;
        session.save_so_far();
      });

  report.peak = result.peak;
  report.summary = peak_sentence(report, result.peak, search.from, session.plan.qos_text());
  Document page = page_for(report, result);
  const bool stays_beside = is_beside && interrupted();
  if (stays_beside)
    page.say(fmt::format(
        "{} is unchanged. The trials so far are in {}, and --resume continues from them.", name,
        partial));
  if (is_beside && !stays_beside) session.write_to(name);
  const int exit_code = session.finish(page, exit_code_of_peak(result.peak.outcome));
  if (std::error_code none; !stays_beside && (is_beside || resumes_partial))
    std::filesystem::remove(partial, none);
  return exit_code;
}

}  // namespace loadline
