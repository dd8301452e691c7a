#include <fmt/core.h>

#include <algorithm>

#include "core/base/errors.hpp"
#include "core/base/output.hpp"
#include "core/base/quantity.hpp"
#include "harness/cli/commands.hpp"
#include "harness/cluster/cluster.hpp"
#include "harness/results/render/phrases.hpp"
#include "harness/results/render/summary.hpp"
#include "harness/run/reach.hpp"
#include "harness/run/report.hpp"
#include "harness/run/resources.hpp"
#include "harness/system/host/interrupt.hpp"

namespace loadline {
namespace {

/// What `run` and `search` share: the plan, the servers made ready, and the outputs.
class Session {
 public:
  Session(const Arguments& arguments, bool is_search)
      : plan(arguments.request, is_search),
        progress(arguments.quiet),
        report(plan, is_search ? "search" : "run") {
    if (!arguments.report.empty())
      file_.emplace(arguments.report).refuse_to_replace(plan.spec.source, "the spec");
    if (is_search) report.peak.emplace();
    report.warnings = plan.warnings;
    if (arguments.report.ends_with(".html") || arguments.report.ends_with(".csv"))
      report.warnings.emplace_back(
          "--report writes JSON. `loadline report` turns that into HTML or CSV.");
    if (const Node* sweep = plan.spec.find("sweep"))
      report.warnings.push_back(sweep->describe("not used: that takes `loadline sweep`."));
  }

  Testbed& set_up(const TrialPlan& lightest, const TrialPlan& heaviest) {
    std::ranges::copy(reserve_resources(plan, lightest, heaviest),
                      std::back_inserter(report.warnings));
    for (const std::string& warning : report.warnings) progress.warn(warning);
    if (plan.cluster != nullptr) require_reachable_servers(plan, plan.cluster->members());
    if (!plan.services.empty()) {
      std::ranges::copy(make_files(plan, progress), std::back_inserter(report.warnings));
    }
    Testbed& testbed = testbed_.emplace(plan, progress);
    report.servers = testbed.servers();
    std::ranges::copy(testbed.warnings(), std::back_inserter(report.warnings));
    if (plan.workload->traits.prepare_before_load) testbed.prepare();
    return testbed;
  }

  /// Puts what there is on disk, in case the program is killed. The final write decides.
  void save_so_far() {
    try {
      if (file_ && file_->is_replaceable()) report.write(*file_);
    } catch (const InputError& error) {
      progress.warn(error.what());
    }
  }

  /// The text is shown even if the report cannot be written.
  int finish(const std::string& text, int exit_code) {
    progress.clear();
    const bool has_own_output = file_ && file_->is_standard_output();
    (has_own_output ? print_message : print_result)("\n" + text);
    if (file_) report.write(*file_);
    return interrupted() ? kExitInterrupted : exit_code;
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
  const Plan& plan = session.plan;
  Testbed& testbed = session.set_up(plan.trial(), plan.trial());
  const std::string load = describe_load(plan, plan.load);
  session.progress.note(
      fmt::format("Running {}: {} for {}", plan.name, load,
                  format_quantity(static_cast<double>(plan.load.duration), LL_UNIT_DURATION)));
  const Trial trial = testbed.run(plan.trial(), load);
  session.report.add(trial);
  session.report.summary = trial_sentence(plan, trial);
  return session.finish(
      summarise_trial(plan, trial, testbed.servers()),
      trial.measurements.has_bad_input() ? kExitBadInput : exit_code_for(trial.judgement.verdict));
}

int search_command(const Arguments& arguments) {
  Session session(arguments, true);
  const Plan& plan = session.plan;
  const SearchPlan search = plan.search.value_or(SearchPlan());
  Testbed& testbed =
      session.set_up(plan.search_trial(search, search.from), plan.search_trial(search, search.to));
  testbed.take_snapshot();
  session.progress.note(
      fmt::format("Searching {} for its peak at {}", plan.name, describe_qos(plan)));
  SearchSummary summary(plan, search);
  const SearchResult result =
      run_search(plan, search, testbed, {},
                 [&](const Trial& trial, const SearchObservation& /*lesson*/, const Peak& peak) {
                   if (trial.ending != Ending::kStopped)
                     session.progress.note(trial_line(plan, trial));
                   summary.add(trial);
                   session.report.add(trial);
                   session.report.peak = peak;
                   session.save_so_far();
                 });
  session.report.peak = result.peak;
  if (result.warning) session.report.warnings.push_back(*result.warning);
  session.report.stop_reason = result.stop_reason;
  session.report.summary = peak_sentence(plan, search, result.peak);
  return session.finish(summary.text(result),
                        result.has_bad_input ? kExitBadInput : exit_code_for(result.peak.outcome));
}

int prepare_command(const Arguments& arguments) {
  const Plan plan(arguments.request, false);
  const std::uint64_t steps = plan.workload->traits.prepare_steps;
  Progress progress(arguments.quiet);
  make_files(plan, progress);
  if (steps == 0) {
    print_result((plan.workload->traits.makes_files ? plan.name + " is prepared.\n"
                                                    : "This workload has nothing to prepare.\n"));
    return kExitMet;
  }
  if (!plan.services.empty()) {
    progress.warn(
        "the spec's services stop when this command ends, and lose what they hold. To fill a "
        "server that keeps running, add --server HOST:PORT.");
  }
  for (const std::string& warning : reserve_resources(plan, plan.preparation(), plan.preparation()))
    progress.warn(warning);
  Testbed(plan, progress).prepare();
  progress.clear();
  print_result(fmt::format("{} is prepared: {} items.\n", plan.name,
                           format_number(static_cast<double>(steps))));
  return kExitMet;
}

}  // namespace loadline
