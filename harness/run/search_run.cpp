#include "harness/run/search_run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/base/errors.hpp"
#include "core/base/quantity.hpp"
#include "core/base/secrets.hpp"
#include "core/verdict/qos.hpp"
#include "harness/results/analysis/trial_checks.hpp"
#include "harness/system/host/interrupt.hpp"

namespace loadline {
namespace {

/// Where a plugin times the arrivals, a window's rate is not the one that was set. `offered` maps
/// the one to the other.
Estimate as_offered(const Peak& peak, const std::map<double, double>& offered) {
  const auto found = offered.find(peak.value.value_or(0));
  const auto scaled = [&](std::optional<double> load) {
    return found == offered.end()
               ? load.value_or(kUnknown)
               : round_to_digits(load.value_or(kUnknown) / found->first * found->second, 6);
  };
  return {scaled(peak.value), scaled(peak.low), scaled(peak.high)};
}

}  // namespace

SearchResult run_search(const Scenario& scenario, const SearchPlan& search_plan, Testbed& testbed,
                        const SearchStart& from,
                        const std::function<void(const Trial&, const SearchObservation&,
                                                 const PeakResult&)>& on_trial) {
  PeakSearch search(search_plan);
  std::map<double, double> offered;
  const auto learn = [&](const SearchObservation& seen) {
    search.record(seen.step, seen.outcome);
    if (seen.offered && seen.outcome.verdict == Verdict::kPass)
      offered[seen.step.load] = *seen.offered;
  };
  std::ranges::for_each(from.observations, learn);
  const std::uint64_t first = from.first_number + from.observations.size();
  const auto peak_so_far = [&](const std::optional<std::string>& stop_reason = {}) {
    const Peak peak = search.peak();
    return PeakResult{peak.outcome, as_offered(peak, offered), search_plan.vary, peak.confirmed,
                      stop_reason ? std::optional(masked(*stop_reason)) : std::nullopt};
  };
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
          return {
              peak_so_far("The server has not recovered from the last trial within search.drain."),
              true};
        }
        testbed.reset();
      }
      TrialPlan trial_plan = scenario.search_trial(search_plan, step->load);
      trial_plan.number = number;
      trial_plan.cannot_pass = cannot_pass_any;
      Trial trial =
          testbed.run(scenario, trial_plan,
                      fmt::format("{}Trial {}, {}", from.label, number - from.first_number + 1,
                                  load_text({trial_plan.load.rate, trial_plan.load.clients},
                                            scenario.workload.traits.arrival_name)));
      TrialResult& result = trial.result;
      result.purpose = step->purpose;
      const SearchObservation seen{
          *step,
          {result.verdict, trial.too_close, trial.overloaded, read_clock() - start},
          result.load.nominal_rate ? result.load.rate : std::nullopt};
      if (result.ending != Ending::kStopped) learn(seen);
      on_trial(trial, seen, peak_so_far());
      if (interrupted()) throw Interrupted();
      if (result.ending == Ending::kStopped) return {peak_so_far(result.reasons.at(0)), true};
      efforts.push_back(effort_in(result));
      left_backlog = trial.left_backlog;
      ever_answered = ever_answered || result.total.counts.ok > 0;
    }
  } catch (const Interrupted&) {
    return {peak_so_far("Interrupted."), true};
  } catch (const MeasureError& error) {
    return {peak_so_far(error.what()), true};
  }
  const PeakResult peak =
      search.peak().out_of_time ? peak_so_far("The time in search.budget ran out.") : peak_so_far();
  return {peak, false, drift_warning(efforts, peak.load.value)};
}

}  // namespace loadline
