#include "harness/run/search_run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/base/errors.hpp"
#include "core/base/quantity.hpp"
#include "harness/results/analysis/server_drift.hpp"
#include "harness/results/render/phrases.hpp"
#include "harness/system/host/interrupt.hpp"

namespace loadline {
namespace {

/// Where a plugin times the arrivals, a window's rate is not the one that was set. `offered` maps
/// the one to the other.
Peak as_offered(Peak peak, const std::map<double, double>& offered) {
  const auto found = offered.find(peak.value.value_or(0));
  if (found == offered.end()) return peak;
  for (std::optional<double>* load : {&peak.value, &peak.low, &peak.high}) {
    if (*load) *load = round_to_digits(load->value_or(0) / found->first * found->second, 6);
  }
  return peak;
}

ServerEffort effort_in(const Trial& trial) {
  const LoadPlan& load = trial.plan.load;
  ServerEffort effort{load.rate.value_or(static_cast<double>(load.clients))};
  if (trial.ending != Ending::kOnTime || !trial.host.whole) return effort;
  const double window = to_seconds(trial.measurements.window);
  for (const auto& [name, service] : trial.host.whole->services)
    effort.cpu_seconds += service.cpu * window;
  effort.successes = trial.measurements.throughput() * window;
  return effort;
}

}  // namespace

SearchResult run_search(
    const Plan& plan, const SearchPlan& search_plan, Testbed& testbed, const SearchStart& from,
    const std::function<void(const Trial&, const SearchObservation&, const Peak&)>& on_trial) {
  PeakSearch search(search_plan);
  std::map<double, double> offered;
  const auto learn = [&](const SearchObservation& lesson) {
    search.record(lesson.step, lesson.observation);
    if (lesson.offered && lesson.observation.verdict == Verdict::kPass)
      offered[lesson.step.load] = *lesson.offered;
  };
  std::ranges::for_each(from.lessons, learn);
  const std::uint64_t first = from.first_number + from.lessons.size();
  const auto peak_so_far = [&] { return as_offered(search.peak(), offered); };
  std::vector<ServerEffort> efforts;
  bool left_backlog = false;
  bool ever_answered = false;
  try {
    for (std::uint64_t number = first; const std::optional<SearchStep> step = search.next();
         ++number) {
      const Nanos start = read_clock();
      if (number > first) {
        // Trials of a server that is still busy with the last one would fail for no fault of their
        // load. One that has never answered is simply too slow, and may go on to fail.
        if (!testbed.drain(search_plan.drain, left_backlog && ever_answered)) {
          return {peak_so_far(),
                  "The server has not recovered from the last trial within search.drain."};
        }
        testbed.reset();
      }
      TrialPlan trial_plan = plan.search_trial(search_plan, step->load);
      trial_plan.number = number;
      trial_plan.cannot_pass = cannot_pass_any;
      Trial trial = testbed.run(
          trial_plan, fmt::format("{}Trial {}, {}", from.label, number - from.first_number + 1,
                                  describe_load(plan, trial_plan.load)));
      trial.purpose = step->purpose;
      const Judgement& judgement = trial.judgement;
      const SearchObservation lesson{
          *step,
          {judgement.verdict, judgement.too_close, judgement.overloaded, read_clock() - start},
          trial.nominal_rate ? trial.plan.load.rate : std::nullopt};
      if (trial.ending != Ending::kStopped) learn(lesson);
      on_trial(trial, lesson, peak_so_far());
      if (interrupted()) throw Interrupted();
      if (trial.ending == Ending::kStopped) {
        return {peak_so_far(), judgement.reasons().front(), trial.measurements.has_bad_input()};
      }
      efforts.push_back(effort_in(trial));
      left_backlog = trial.measurements.unanswered > 0;
      ever_answered = ever_answered || trial.measurements.total_counts().ok > 0;
    }
  } catch (const Interrupted&) {
    return {peak_so_far(), "Interrupted."};
  } catch (const MeasureError& error) {
    return {peak_so_far(), error.what()};
  }
  const Peak peak = peak_so_far();
  return {peak, peak.out_of_time ? "The time in search.budget ran out." : "", false,
          drift_warning(efforts, peak.value.value_or(0))};
}

}  // namespace loadline
