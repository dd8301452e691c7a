#include "harness/run/search_run.hpp"

#include <fmt/core.h>

#include "core/base/errors.hpp"
#include "core/base/secrets.hpp"
#include "harness/run/search_state.hpp"
#include "harness/system/host/interrupt.hpp"

namespace loadline {
namespace {

void rest_for(Nanos time) {
  for (const Nanos end = read_clock() + time; read_clock() < end;) pause_for(50 * kMillisecond);
}

SearchRecord record_for(const SearchStep& step, const SearchPlan& plan, const Judgement& judgement,
                        Nanos took) {
  const bool has_plain_rate = plan.vary == SearchPlan::Vary::kRate && !plan.keeps_window;
  return {
      step.load,
      judgement.too_close,
      judgement.very_close,
      judgement.overloaded,
      took,
      step.window,
      step.rest,
      has_plain_rate ? judgement.served : kUnknown,
      judgement.samples_needed,
      step.loads_before.empty() ? std::nullopt : std::optional(step.loads_before.back().second)};
}

/// If TLS cannot be set up at all, no other load would fare better.
bool stops_search(const TrialResult& trial, bool ever_answered) {
  return trial.ending == Ending::kStopped ||
         (!ever_answered && trial.verdict == Verdict::kInvalid &&
          trial.is_due_to(FindingCode::kTlsFailed));
}

}  // namespace

SearchResult run_search(const Plan& whole, Testbed& testbed, const SearchStart& from,
                        const std::function<void(const Trial&, const PeakResult&)>& on_trial) {
  const SearchPlan plan = whole.search.value_or(SearchPlan());
  SearchState search(plan);
  for (const TrialResult& trial : from.trials) search.record(trial);
  const auto result = [&](const std::optional<std::string>& stop_reason, bool was_cut_short) {
    SearchResult ending{search.peak(), was_cut_short, search.warnings()};
    if (stop_reason) ending.peak.stop_reason = masked(*stop_reason);
    return ending;
  };
  const std::uint64_t first = from.first_number + from.trials.size();
  bool left_backlog = false;
  Nanos drain = plan.drain;
  bool ever_answered = false;
  try {
    for (std::uint64_t number = first; const std::optional<SearchStep> step = search.next();
         ++number) {
      const Nanos start = read_clock();
      if (number > first) {
        // Trials of a server that is still busy with the last one would fail for no fault of their
        // load. One that has never answered is simply too slow, and may go on to fail.
        if (!testbed.drain(drain, left_backlog && ever_answered))
          return result("The server has not recovered from the last trial within search.drain.",
                        true);
        testbed.reset();
      }
      rest_for(step->rest);
      TrialPlans plans = whole.search_trial(*step);
      for (TrialPlan& each : plans) each.number = number;
      Trial trial =
          testbed.run(plans, fmt::format("{}Trial {}, {}", from.label,
                                         number - from.first_number + 1, whole.load_text(plans)));
      if (plan.vary == SearchPlan::Vary::kScale) trial.result.load.scale = step->load;
      trial.result.purpose = step->purpose;
      trial.result.search = record_for(*step, plan, trial.judgement, read_clock() - start);
      const bool was_stopped = stops_search(trial.result, ever_answered);
      if (!was_stopped) search.record(trial.result);
      on_trial(trial, search.peak());
      if (interrupted()) throw Interrupted();
      if (was_stopped) return result(trial.result.reasons.at(0), true);
      left_backlog = trial.left_backlog;
      // A broken server is slow to work off the load that a recovery trial held on it.
      drain = plan.drain + (step->loads_before.empty() ? 0 : 5 * plans.front().load.lead_in());
      ever_answered = ever_answered || trial.result.total.counts.ok > 0;
    }
  } catch (const Interrupted&) {
    return result("Interrupted.", true);
  } catch (const MeasureError& error) {
    return result(error.what(), true);
  }
  return result(search.stop_reason(), false);
}

}  // namespace loadline
