#include <fmt/core.h>

#include "core/base/errors.hpp"
#include "core/base/output.hpp"
#include "core/base/quantity.hpp"
#include "harness/cli/commands.hpp"
#include "harness/results/json/report_file.hpp"
#include "harness/results/render/documents.hpp"
#include "harness/results/render/phrases.hpp"
#include "harness/results/render/text.hpp"
#include "harness/run/plan.hpp"
#include "harness/run/resources.hpp"
#include "harness/run/search_run.hpp"
#include "harness/system/host/interrupt.hpp"

namespace loadline {
namespace {

/// What `run` and `search` share: the plan, the servers made ready, and the outputs.
class Session {
 public:
  Session(const Arguments& arguments, bool is_search)
      : plan(arguments.request, is_search),
        progress(arguments.quiet),
        report(begin_report(plan, is_search ? ReportKind::kSearch : ReportKind::kRun)) {
    if (!arguments.report.empty())
      file_.emplace(arguments.report).refuse_to_replace(plan.spec.source, "the spec");

    if (arguments.report.ends_with(".html") || arguments.report.ends_with(".csv"))
      report.warnings.emplace_back(
          "--report writes JSON. `loadline report` turns that into HTML or CSV.");
    if (const Node* sweep = plan.spec.find("sweep"))
      report.warnings.push_back(sweep->describe("not used: that takes `loadline sweep`."));
  }

  Testbed& set_up() {
    add_warnings(report, reserve_resources(plan, report.kind == ReportKind::kSearch));
    for (const std::string& warning : report.warnings) progress.warn(warning);
    if (plan.cluster != nullptr) require_reachable_servers(plan, plan.scenario());
    if (!plan.services.empty()) add_warnings(report, make_files(plan, progress));
    Testbed& testbed = testbed_.emplace(plan, progress);
    report.environment.servers = testbed.server_names();
    add_warnings(report, testbed.warnings());
    testbed.prepare();
    return testbed;
  }

  /// Puts what there is on disk, in case the program is killed. The final write decides.
  void save_so_far() {
    try {
      if (file_ && file_->is_replaceable()) write_report(*file_, report);
    } catch (const InputError& error) {
      progress.warn(error.what());
    }
  }

  /// The text is shown even if the report cannot be written.
  int finish(Document page, int exit_code) {
    page.say(report.summary);
    report.interrupted = interrupted();
    progress.clear();
    const bool has_own_output = file_ && file_->is_standard_output();
    (has_own_output ? print_message : print_result)("\n" + text_of(page));
    if (file_) write_report(*file_, report);
    const bool has_bad_input =
        !report.trials.empty() && report.trials.back().has_finding(FindingCode::kBadInput);
    return interrupted() ? kExitInterrupted : has_bad_input ? kExitBadInput : exit_code;
  }

  const Plan plan;
  Progress progress;
  Report report;

 private:
  std::optional<OutputFile> file_;
  std::optional<Testbed> testbed_;
};

int exit_code_for(Verdict verdict) {
  if (verdict == Verdict::kPass) return kExitMet;
  return verdict == Verdict::kFail ? kExitMissed : kExitNotMeasured;
}

int exit_code_for(Peak::Outcome outcome) {
  if (outcome == Peak::Outcome::kFound || outcome == Peak::Outcome::kAboveRange) return kExitMet;
  return outcome == Peak::Outcome::kNonePasses ? kExitMissed : kExitNotMeasured;
}

}  // namespace

int run_command(const Arguments& arguments) {
  Session session(arguments, false);
  Report& report = session.report;
  const Scenario& scenario = session.plan.scenario();
  Testbed& testbed = session.set_up();
  const std::string load = report.load_text({scenario.load.rate, scenario.load.clients});
  session.progress.note(
      fmt::format("Running {}: {} for {}", report.name, load, time_text(scenario.load.duration)));
  const TrialResult& trial =
      report.trials.emplace_back(testbed.run(scenario, scenario.trial(), load).result);
  report.summary = trial_sentence(report, trial, describe_qos(scenario.qos));
  return session.finish(trial_summary(report, trial), exit_code_for(trial.verdict));
}

int search_command(const Arguments& arguments) {
  Session session(arguments, true);
  Report& report = session.report;
  const Scenario& scenario = session.plan.scenario();
  const SearchPlan search = session.plan.search.value_or(SearchPlan());
  Testbed& testbed = session.set_up();
  testbed.take_snapshot();
  session.progress.note(
      fmt::format("Searching {} for its peak at {}", report.name, describe_qos(scenario.qos)));
  const SearchResult result = run_search(
      scenario, search, testbed, {},
      [&](const Trial& trial, const SearchObservation& /*seen*/, const PeakResult& peak) {
        if (trial.result.ending != Ending::kStopped)
          session.progress.note(trial_line(report, trial.result));
        report.trials.push_back(trial.result);
        report.peak = peak;
        session.save_so_far();
      });
  report.peak = result.peak;
  report.summary = peak_sentence(report, result.peak, search.from, describe_qos(scenario.qos));
  Document page = search_summary(report);
  if (result.drift_warning)
    page.say("Note: " + report.warnings.emplace_back(*result.drift_warning));
  if (result.peak.stop_reason) page.say(*result.peak.stop_reason);
  return session.finish(page, exit_code_for(result.peak.outcome));
}

int prepare_command(const Arguments& arguments) {
  const Plan plan(arguments.request, false);
  const Scenario& scenario = plan.scenario();
  const std::uint64_t steps = scenario.workload.traits.prepare_steps;
  Progress progress(arguments.quiet);
  make_files(plan, progress);
  if (steps == 0) {
    print_result((scenario.workload.traits.makes_files
                      ? plan.name + " is prepared.\n"
                      : "This workload has nothing to prepare.\n"));
    return kExitMet;
  }
  if (!plan.services.empty()) {
    progress.warn(
        "the spec's services stop when this command ends, and lose what they hold. To fill a "
        "server that keeps running, add --server HOST:PORT.");
  }
  for (const std::string& warning :
       reserve_resources(plan, scenario, plan.preparation(scenario), plan.preparation(scenario)))
    progress.warn(warning);
  Testbed(plan, progress).prepare(true);
  progress.clear();
  print_result(fmt::format("{} is prepared: {} items.\n", plan.name, count_text(steps)));
  return kExitMet;
}

}  // namespace loadline
