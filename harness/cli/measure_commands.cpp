#include <fmt/core.h>

#include "core/base/errors.hpp"
#include "core/base/output.hpp"
#include "core/base/quantity.hpp"
#include "harness/cli/commands.hpp"
#include "harness/cli/session.hpp"
#include "harness/results/render/documents.hpp"
#include "harness/results/render/phrases.hpp"
#include "harness/run/plan.hpp"
#include "harness/run/resources.hpp"

namespace loadline {
namespace {

int exit_code_for(Verdict verdict) {
  if (verdict == Verdict::kPass) return kExitMet;
  return verdict == Verdict::kFail ? kExitMissed : kExitNotMeasured;
}

}  // namespace

int run_command(const Arguments& arguments) {
  Session session(arguments, arguments.request, ReportKind::kRun);
  Report& report = session.report;
  const Plan& plan = session.plan;
  Testbed& testbed = session.set_up(plan);
  const std::string load = plan.load_text(plan.trial());
  session.progress.note(
      fmt::format("Running {}: {} for {}", report.name, load, window_text(plan.window())));
  const TrialResult& trial = report.trials.emplace_back(testbed.run(plan.trial(), load).result);
  report.summary = trial_sentence(report, trial, plan.qos_text());
  return session.finish(trial_summary(report, trial), exit_code_for(trial.verdict));
}

int prepare_command(const Arguments& arguments) {
  const Plan plan(arguments.request, false);
  std::uint64_t steps = 0;
  bool makes_files = false;
  TrialPlans preparations;
  for (const Scenario& scenario : plan.scenarios) {
    steps += scenario.workload.traits.prepare_steps;
    makes_files = makes_files || scenario.workload.traits.makes_files;
    preparations.push_back(plan.preparation(scenario));
  }
  Progress progress(arguments.quiet);
  make_files(plan, progress);
  if (steps == 0) {
    print_result((makes_files

                      ? plan.name + " is prepared.\n"
                      : "This workload has nothing to prepare.\n"));
    return kExitMet;
  }
  if (!plan.services.empty()) {
    progress.warn(
        "the spec's services stop when this command ends, and lose what they hold. To fill a "
        "server that keeps running, add --server HOST:PORT.");
  }
  for (const std::string& warning : reserve_resources(plan, preparations, preparations))
    progress.warn(warning);
  Testbed(plan, progress).prepare(true);
  progress.clear();
  print_result(fmt::format("{} is prepared: {} items.\n", plan.name, count_text(steps)));
  return kExitMet;
}

}  // namespace loadline
