#pragma once

#include "core/spec/values.hpp"
#include "harness/results/analysis/trial_summary.hpp"
#include "harness/results/model/report.hpp"
#include "tests/support/simulation.hpp"
#include "tests/support/spec_text.hpp"

// Typed results of trials on the fake clock.

namespace loadline::testing {

inline TrialResult simulated_trial(double rate, std::uint64_t seed = 1) {
  const Simulation model{.load = {.rate = rate, .clients = 16, .seed = seed},
                         .qos = "[{percentile: 50, under: 10s}]",
                         .service_time = {Distribution::Family::kExponential, 0, 1e5}};
  const Workload workload{.figures = {{{"request", 1}}, {}, {}}};
  const TrialPlan plan{.load = model.load, .qos = read_qos(yaml(model.qos), workload.figures)};
  const Simulation::Result result = model.run();
  return summarise_trial(workload, plan, {result.measurements}, result.judgement, Inspection({}));
}

inline Report simulated_run(double rate = 2000) {
  return {.spec = {{"load", {{"rate", rate}}}}, .trials = {simulated_trial(rate)}};
}

/// Of the factor `size`. `throughput` gives each cell's and repetition's.
inline Report simulated_sweep(std::uint64_t repetitions,
                              const std::function<double(int, double)>& throughput) {
  Report report{
      .kind = ReportKind::kSweep,
      .sweep = {.factors = {{"size", {8, 64}}}, .repetitions = repetitions, .complete = true}};
  const TrialResult usual = simulated_trial(500);
  for (const int size : {8, 64}) {
    CellResult& cell = report.sweep.cells.emplace_back(CellResult{Json{{"size", size}}});
    for (std::uint64_t repetition = 1; repetition <= repetitions; ++repetition) {
      cell.runs.push_back({repetition, RunOutcome::kPass, {report.trials.size()}});
      TrialResult& trial = report.trials.emplace_back(usual);
      trial.factors = cell.factors;
      trial.repetition = repetition;
      trial.throughput_per_s = throughput(size, static_cast<double>(repetition));
    }
  }
  return report;
}

}  // namespace loadline::testing
