#include "harness/run/sweep_run.hpp"

#include <fmt/core.h>

#include "core/base/errors.hpp"
#include "core/base/quantity.hpp"
#include "core/base/text.hpp"
#include "harness/cluster/cluster.hpp"
#include "harness/results/analysis/analyses.hpp"
#include "harness/results/render/phrases.hpp"
#include "harness/run/plan.hpp"
#include "harness/run/resources.hpp"
#include "harness/system/host/interrupt.hpp"

namespace loadline {
namespace {

std::string time_left_text(double seconds) {
  if (seconds < 90) return fmt::format("{:.0f} s", seconds);
  return seconds < 5400 ? fmt::format("{:.0f} min", seconds / 60)
                        : fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace

void SweepRun::run_all() {
  const std::vector<SweepDesign::Run> order = design_.order(report_.seed);
  double planned_left = 0;
  double planned_done = 0;
  for (const SweepDesign::Run& run : order)
    planned_left += state_.entry(run).is_done ? 0 : to_seconds(design_.cells[run.cell].least_time);
  const Nanos start = read_clock();
  for (std::size_t position = 0; position < order.size() && !interrupted(); ++position) {
    const SweepDesign::Run& run = order[position];
    const SweepDesign::Cell& cell = design_.cells[run.cell];
    if (state_.entry(run).is_done) continue;
    const std::string label =
        fmt::format("{}/{} {}", position + 1, order.size(), levels_text(cell.levels));
    std::string line;
    try {
      line = run_one(run, (run.repetition - 1) * design_.cells.size() + run.cell, label);
    } catch (const Interrupted&) {
      return;
    } catch (const MeasureError& error) {
      testbed_.reset();
      state_.add_error(run, error.what());
      progress_.warn(label + ": " + error.what());
      if (design_.cluster() != nullptr && design_.cluster()->has_lost_a_rank()) return;
    }
    planned_done += to_seconds(cell.least_time);
    planned_left -= to_seconds(cell.least_time);
    const double left =
        std::max(0.0, planned_left) * to_seconds(read_clock() - start) / planned_done;
    if (!line.empty())
      progress_.note(fmt::format("{}: {}; about {} left", label, line, time_left_text(left)));
  }
}

std::string SweepRun::run_one(const SweepDesign::Run& run, std::uint64_t number,
                              const std::string& label) {
  const SweepDesign::Cell& cell = design_.cells[run.cell];
  std::unique_ptr<Plan> fresh;
  Testbed* testbed = nullptr;
  try {
    fresh = design_.plan_for(cell, report_.seed);
    testbed = &set_up(cell, *fresh);
  } catch (const InputError& error) {
    throw MeasureError(error.what());  // a file has changed or gone since the cells were checked
  }
  const Plan& plan = *(plan_ = std::move(fresh));

  const auto keep = [&](const Trial& trial) {
    left_backlog_ = trial.left_backlog;
    if (trial.result.ending != Ending::kStopped) state_.add_trial(run, trial.result);
  };
  if (!design_.searches) {
    TrialPlans plans = plan.trial();
    for (TrialPlan& each : plans) each.number = number + 1;
    const Trial trial = testbed->run(plans, label);
    const TrialResult& result = trial.result;
    // This throws if a server has gone, whose last trial is then no measurement of it.
    if (result.connections.lost + result.connections.failed_attempts > 0) testbed->drain(0, false);
    keep(trial);
    if (result.ending == Ending::kStopped && interrupted()) throw Interrupted();
    if (result.ending == Ending::kStopped) throw MeasureError(result.reasons.at(0));
    return fmt::format("{}, {} ok/s", name_of(result.verdict),
                       format_number(round_to_digits(result.throughput_per_s, 4)));
  }
  const SearchPlan search = plan.search.value_or(SearchPlan());
  const auto earlier = collect(state_.entry(run).result.trials,
                               [&](std::size_t index) { return report_.trials[index]; });
  const SearchResult result =
      run_search(plan, *testbed, {earlier, number * kTrialsInABlock + 1, label + ": "},
                 [&](const Trial& trial, const PeakResult& /*peak*/) { keep(trial); });
  if (interrupted()) throw Interrupted();
  if (result.was_cut_short) throw MeasureError(result.peak.stop_reason.value_or(""));
  state_.add_peak(run, result);
  return peak_sentence(report_, result.peak, search.from, plan.qos_text());
}

bool SweepRun::has_recovered(Testbed& testbed) const {
  try {
    return testbed.drain(plan_->search.value_or(SearchPlan()).drain, left_backlog_);
  } catch (const MeasureError&) {
    return false;
  }
}

Testbed& SweepRun::set_up(const SweepDesign::Cell& cell, const Plan& plan) {
  note(reserve_resources(plan));
  const bool has_its_data = last_cell_ != nullptr && last_cell_->data == cell.data;
  // Services of our own start afresh for other data, so that none of the old is left in them.
  const bool keeps_servers =
      has_its_data ||
      (last_cell_ != nullptr && last_cell_->servers == cell.servers && plan.services.empty());
  if (testbed_ && (design_.starts_fresh || !keeps_servers || !has_recovered(*testbed_)))
    testbed_.reset();
  last_cell_ = &cell;
  left_backlog_ = false;
  if (!plan.services.empty()) note(make_files(plan, progress_));

  const bool is_fresh = !testbed_;
  Testbed& testbed = testbed_ ? *testbed_ : testbed_.emplace(plan, progress_);
  if (!is_fresh) testbed.adopt(plan);
  report_.environment.servers = testbed.server_names();
  testbed.add_addresses_to(report_.environment);
  add_warnings(report_, testbed.warnings());
  if (is_fresh || !has_its_data) {
    testbed.prepare();
    testbed.take_snapshot();
  } else {
    testbed.reset();
  }
  return testbed;
}

void SweepRun::note(const std::vector<std::string>& found) {
  const std::size_t known = report_.warnings.size();
  add_warnings(report_, found);
  for (const std::string& warning : std::span(report_.warnings).subspan(known))
    progress_.warn(warning);
}

}  // namespace loadline
