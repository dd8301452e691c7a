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
  const Scenario& scenario = session.plan.scenario();
  Testbed& testbed = session.set_up(session.plan);
  const std::string load = report.load_text({scenario.load.rate, scenario.load.clients});
  session.progress.note(
      fmt::format("Running {}: {} for {}", report.name, load, time_text(scenario.load.duration)));
  const TrialResult& trial =
      report.trials.emplace_back(testbed.run(scenario, scenario.trial(), load).result);
  report.summary = trial_sentence(report, trial, describe_qos(scenario.qos));
  return session.finish(trial_summary(report, trial), exit_code_for(trial.verdict));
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
