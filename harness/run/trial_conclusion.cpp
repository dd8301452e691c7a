#include "harness/run/trial_conclusion.hpp"

#include <set>

#include "core/base/text.hpp"
#include "core/verdict/wording.hpp"
#include "harness/results/analysis/bottleneck.hpp"
#include "harness/results/analysis/disturbance.hpp"
#include "harness/results/analysis/trial_summary.hpp"
#include "harness/run/resources.hpp"

namespace loadline {
namespace {

void note_uneven_start(const Plan& plan, const std::vector<RankResult>& ranks,
                       Judgement& judgement) {
  constexpr double kTolerableMicroseconds = 5000;
  const auto worst = std::ranges::max_element(ranks, {}, &RankResult::start_error_us);
  if (worst == ranks.end() || worst->start_error_us <= kTolerableMicroseconds) return;
  judgement.findings.push_back(finding<wording::kUnevenStart>(
      Effect::kNote, name_of_rank(plan.cluster->members(), worst->rank),
      time_text(worst->start_error_us * 1000)));
}

/// What the other ranks saw of their hosts.
std::vector<OtherHost> other_hosts(const Plan& plan, const std::vector<RankResult>& ranks) {
  std::vector<OtherHost> hosts;
  std::set<std::string> seen;
  for (const RankResult& rank : ranks) {
    if ((rank.rank > 0 && !rank.host) ||
        !seen.insert(plan.cluster->members()[rank.rank].host_id).second)
      continue;
    if (rank.host && rank.host->figures)
      hosts.push_back({rank.host_name, *rank.host->figures, rank.role == Role::kMonitor,
                       plan.layout.assignments[rank.rank].spare_cpus});
  }
  return hosts;
}

/// The same with this host, which has no name.
std::vector<OtherHost> watched_hosts(const Plan& plan, const TrialPlans& plans,
                                     const WatchedHost& own, const std::vector<RankResult>& ranks) {
  std::vector<OtherHost> hosts = other_hosts(plan, ranks);
  std::vector<int> spare = plan.service_cpus;
  for (const TrialPlan& trial : plans)
    std::erase_if(spare, [&](int cpu) { return std::ranges::count(trial.load.cpus, cpu) > 0; });
  if (own.figures) hosts.push_back({"", *own.figures, true, spare});
  return hosts;
}

Judgement judge_scenario(const Plan& plan, const TrialPlans& plans, const Observations& seen,
                         std::size_t index) {
  const auto& [parts, ranks, latency_rank] = seen.measured;
  const Measurements& measured = parts[index].measurements;
  Judgement judgement = judge(plans[index], measured, latency_rank ? &*latency_rank : nullptr,
                              find_disturbance(watched_hosts(plan, plans, seen.host.whole, ranks),
                                               to_seconds(measured.window)));
  for (const std::string& warning : seen.inspections[index].warnings)
    judgement.findings.push_back({FindingCode::kPluginWarning, Effect::kNote, warning});
  if (const std::optional<Finding> forecast = port_forecast(
          plan.scenarios[index], measured, seen.inspections[index].servers, ranks.size()))
    judgement.findings.push_back(*forecast);
  return judgement;
}

/// What concerns the trial as a whole, and no one scenario.
void add_common_findings(const Plan& plan, const TrialPlans& plans, const Observations& seen,
                         Judgement& judgement) {
  for (const std::string& ended : seen.dead_services)
    judgement.findings.push_back({FindingCode::kServiceEnded, Effect::kNote, ended});
  note_uneven_start(plan, seen.measured.ranks, judgement);
  const MeasuredTrial& first = seen.measured.parts.front();
  const std::string window = time_text(first.measurements.window);
  if (first.ending == Ending::kCutShort && judgement.verdict == Verdict::kPass) {
    judgement.findings.push_back(finding<wording::kAbortedTooSoon>(Effect::kInvalid, window));
    judgement.verdict = decide(judgement.findings);
  } else if (first.ending == Ending::kCutShort && !plans.front().every_rule_aborts) {
    judgement.findings.push_back(finding<wording::kAbortedByRule>(Effect::kNote, window));
  }
  for (const FiredEvent& event : seen.events) {
    if (event.fault.empty()) continue;
    judgement.findings.push_back(finding<wording::kEventFailed>(
        Effect::kInvalid, event.text, time_text(event.planned), event.fault));
    judgement.verdict = decide(judgement.findings);
  }
}

void add_surroundings(const Plan& plan, const Observations& seen, const Measurements& measured,
                      Trial& trial) {
  TrialResult& result = trial.result;
  result.host = seen.host.whole;
  add_host_timeline(result, seen.host.spans);
  result.bottleneck = find_bottleneck(measured, trial.judgement, seen.host.whole.figures,
                                      other_hosts(plan, seen.measured.ranks));
  result.ranks = seen.measured.ranks;
  for (const FiredEvent& event : seen.events) {
    if (event.planned < measured.window)
      result.events.push_back({event.text, round_to_digits(to_seconds(event.fired), 6)});
  }
  trial.left_backlog = measured.unanswered > 0;
}

}  // namespace

Trial conclude(const Plan& plan, const TrialPlans& plans, const Observations& seen) {
  const std::vector<MeasuredTrial>& parts = seen.measured.parts;
  const auto summarise = [&](std::size_t index, const Judgement& judgement) {
    return summarise_trial(plan.scenarios[index].workload, plans[index], parts[index], judgement,
                           seen.inspections[index]);
  };
  Trial trial;
  Load load = plan.load_of(plans);
  if (!plan.has_scenarios()) {
    trial.judgement = judge_scenario(plan, plans, seen, 0);
    add_common_findings(plan, plans, seen, trial.judgement);
    trial.result = summarise(0, trial.judgement);
    trial.result.load.text = load.text;
    add_surroundings(plan, seen, parts.front().measurements, trial);
    return trial;
  }
  MeasuredTrial all{{}, std::ranges::max_element(parts, {}, &MeasuredTrial::ending)->ending};
  std::vector<Judgement> judgements;
  std::vector<ScenarioOutcome> outcomes;
  load.clients = 0;
  for (std::size_t index = 0; index < parts.size(); ++index) {
    const Scenario& scenario = plan.scenarios[index];
    all.measurements.join(parts[index].measurements);
    const Judgement& own = judgements.emplace_back(judge_scenario(plan, plans, seen, index));
    outcomes.push_back(
        {scenario.name, scenario.workload.figures, plans[index], summarise(index, own)});
    load.clients += outcomes.back().result.load.clients;
  }
  // Each scenario has numbered its own workers.
  for (std::uint32_t number = 0; WorkerUsage & worker : all.measurements.workers)
    worker.index = number++;
  trial.judgement = judge_together(judgements, collect(plan.scenarios, &Scenario::name));
  add_common_findings(plan, plans, seen, trial.judgement);
  trial.result = summarise_scenarios(std::move(outcomes), all, trial.judgement);
  trial.result.load = load;
  add_surroundings(plan, seen, all.measurements, trial);
  return trial;
}

}  // namespace loadline
