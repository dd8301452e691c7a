#include "core/verdict/detectors.hpp"

#include <algorithm>

#include "core/base/text.hpp"
#include "core/verdict/server_detectors.hpp"
#include "core/verdict/wording.hpp"

namespace loadline {
namespace {

// Shares of the window.
constexpr double kSaturatedBusy = 0.9;
constexpr double kTolerableStall = 0.05;
constexpr double kTolerableOutage = 0.01;
constexpr double kStarvedCpu = 0.6;
/// A share of the clients' waiting.
constexpr double kSoleLimitOwnWait = 0.9;

bool has_ranks(const Evidence& trial) {
  return !trial.measured.workers.empty() && !trial.measured.workers.front().rank.empty();
}

bool has_missed_rule(const Evidence& trial) {
  return !std::ranges::all_of(trial.results, &RuleResult::met);
}

/// In an open loop, latency rules see every delay in proportion. Elsewhere a late generator only
/// makes fewer requests, and one rank among many has too few samples to move a percentile.
bool rules_see_generator_delay(const Evidence& trial) {
  return trial.rate && !has_ranks(trial) &&
         std::ranges::any_of(
             trial.rules, [](const QosRule& rule) { return rule.limits_latency() && !rule.stage; });
}

/// Rules on operations see every failure of an open loop. A plugin's own figures need not.
bool rules_see_failures(const Evidence& trial) {
  return trial.rate && std::ranges::any_of(trial.rules, [](const QosRule& rule) {
           return rule.subject == QosRule::Subject::kOperations && !rule.stage;
         });
}

/// The most frequent first.
std::vector<ErrorCauses::Entry> error_causes(const Evidence& trial) {
  ErrorCauses causes;
  for (const OperationMeasurements& operation : trial.measured.operations)
    causes.merge(operation.causes);
  std::ranges::stable_sort(causes.entries, std::greater{}, &ErrorCauses::Entry::count);
  return causes.entries;
}

template <const Wording& Words>
Finding error_finding(Effect effect, const ErrorCauses::Entry& error) {
  Finding found =
      finding<Words>(effect, count_text(error.count), printable(error.cause, kMaxCauseLength));
  found.advice = error.advice;
  if (!found.advice.empty() && !found.text.ends_with('.')) found.text += '.';
  return found;
}

/// `outage`, unless most failures were something else: the plugin says so, or they were errors
/// with no connection at fault, and so answers. A rule on recovery counts those as failing too.
Finding outage_or_its_cause(const Evidence& trial, Finding outage) {
  const std::vector<ErrorCauses::Entry> causes = error_causes(trial);
  for (const ll_error_kind kind : {LL_ERROR_WRONG_REPLY, LL_ERROR_TLS}) {
    std::uint64_t count = 0;
    for (const ErrorCauses::Entry& each : causes) count += each.kind == kind ? each.count : 0;
    if (2 * count <= trial.counts.errors + trial.counts.reported().timeouts) continue;
    const ErrorCauses::Entry& first = *std::ranges::find(causes, kind, &ErrorCauses::Entry::kind);
    if (kind == LL_ERROR_WRONG_REPLY)
      return error_finding<wording::kWrongReplies>(Effect::kFail, first);
    return error_finding<wording::kTlsFailed>(
        trial.counts.ok == 0 ? Effect::kInvalid : Effect::kFail, first);
  }
  const bool were_answers = trial.counts.errors > trial.counts.reported().timeouts &&
                            trial.measured.connections_lost + trial.measured.connects_failed == 0;
  return were_answers && !causes.empty() && !trial.has_recovery_rule()
             ? error_finding<wording::kWrongReplies>(Effect::kFail, causes.front())
             : std::move(outage);
}

void detect_faults(const Evidence& trial, Findings& found) {
  constexpr std::array kCodes{FindingCode::kAborted, FindingCode::kBadInput,
                              FindingCode::kOutOfResources};
  for (const Fault& fault : trial.measured.faults)
    found.push_back({kCodes.at(static_cast<std::size_t>(fault.kind)), Effect::kInvalid, fault.text,
                     fault.advice});
}

void detect_no_success(const Evidence& trial, Findings& found) {
  const auto& [plan, results, measured, disturbance, recoveries, rules, rate, counts] = trial;
  // With nothing due, a closed loop's clients may all have been waiting since the warm-up.
  const bool server_failed_all = counts.scheduled > 0
                                     ? counts.ok == 0 && counts.failed() > trial.excused_failures()
                                     : !rate && measured.unanswered > 0 && measured.window > 0;
  if (server_failed_all) {
    const bool answered =
        counts.errors > 0 && measured.connections_lost + measured.connects_failed == 0;
    found.push_back(outage_or_its_cause(trial, answered
                                                   ? finding<wording::kNoGoodAnswer>(Effect::kFail)
                                                   : finding<wording::kNoAnswer>(Effect::kFail)));
  } else if (counts.scheduled == 0) {
    found.push_back(measured.window > 0 ? finding<wording::kNothingDue>(Effect::kInvalid)
                                        : finding<wording::kStoppedEarly>(Effect::kInvalid));
  }
}

/// A worker had no time to spare, and its clients waited longer for it than for anything else.
void detect_saturation(const Evidence& trial, Findings& found) {
  const WorkerUsage* worst = nullptr;
  bool is_sole_limit = false;  // otherwise the server was near its limit too
  const auto on_core = [&](const WorkerUsage& worker) {
    return share_of(worker.cpu_time, trial.measured.window);
  };
  for (const WorkerUsage& worker : trial.measured.workers) {
    const Nanos stalled = trial.plan.load.allows_noise ? 0 : worker.stalled;
    const double busy = share_of(worker.busy + stalled, trial.measured.window);
    if (busy < kSaturatedBusy || worker.own_wait_share() <= 0.5 || is_sole_limit) continue;
    worst = &worker;
    is_sole_limit = worker.own_wait_share() >= kSoleLimitOwnWait || on_core(worker) < kStarvedCpu;
  }
  if (worst == nullptr) return;
  const bool matters =
      has_missed_rule(trial) || (is_sole_limit && !rules_see_generator_delay(trial));
  found.push_back(finding<wording::kSaturated>(matters ? Effect::kInvalid : Effect::kNote,
                                               matters ? "" : wording::kMayCarryMore, worst->name(),
                                               percent_text(std::min(on_core(*worst), 1.0)),
                                               percent_text(worst->own_wait_share())));
}

/// Runs a detector on one stage as if that were the window, with the rules that hold in it.
void detect_in_stage(const Evidence& trial, std::uint32_t index,
                     void (*detect)(const Evidence&, Findings&), Findings& found) {
  const Stage& stage = trial.plan.load.stages[index];
  const Measurements& measured = trial.measured.stages.at(index);
  if (measured.window <= 0) return;
  TrialPlan plan{.load = {.rate = trial.rate, .duration = stage.length}};
  plan.load.allows_noise = trial.plan.load.allows_noise;
  std::vector<RuleResult> results;
  for (std::size_t rule = 0; rule < trial.rules.size(); ++rule) {
    if (trial.rules[rule].stage.value_or(index) != index) continue;
    plan.qos.emplace_back(trial.rules[rule]).stage.reset();
    results.push_back(trial.results[rule]);
  }
  const std::size_t earlier = found.size();
  detect({plan, results, measured, trial.disturbance}, found);
  for (Finding& each : std::span(found).subspan(earlier))
    each.text = fmt::format(wording::kInStage, stage.name, each.text);
}

/// A short spike may be too much for the generator, and leave the window's mean low.
void detect_saturation_anywhere(const Evidence& trial, Findings& found) {
  const std::size_t earlier = found.size();
  detect_saturation(trial, found);
  for (std::uint32_t stage = 0; stage < trial.measured.stages.size() && found.size() == earlier;
       ++stage)
    detect_in_stage(trial, stage, detect_saturation, found);
}

/// A spike may leave a backlog, as long as that does not grow to the end.
void detect_lasting_backlog(const Evidence& trial, Findings& found) {
  if (trial.plan.load.shape.empty()) {
    detect_backlog(trial, found);
  } else {
    detect_in_stage(trial, static_cast<std::uint32_t>(trial.plan.load.stages.size() - 1),
                    detect_backlog, found);
  }
}

/// A worker was kept off its core for long, or often.
std::optional<Finding> generator_stall(const Evidence& trial) {
  const Measurements& measured = trial.measured;
  const Effect effect = trial.plan.load.allows_noise ? Effect::kNote : Effect::kInvalid;
  for (const WorkerUsage& worker : measured.workers) {
    if (share_of(worker.stalled, measured.window) >= kTolerableStall)
      return finding<wording::kStalled>(effect, worker.name(), time_text(worker.stalled));
    // Many short pauses or bursts of work are no stall, and leave a worker that looks idle.
    const double own_each = share_of(worker.own_wait, worker.requests);
    if (!trial.rate && own_each >= kMillisecond && worker.own_wait > worker.other_wait &&
        share_of(worker.busy, measured.window) < kSaturatedBusy) {
      return finding<wording::kOftenLate>(effect, worker.name(), time_text(own_each));
    }
  }
  return std::nullopt;
}

/// The generator gave up on requests, or lost them.
std::optional<Finding> generator_loss(const Evidence& trial) {
  const Measurements& measured = trial.measured;
  const auto has_thought = [](const WorkerUsage& worker) { return worker.thought > 0; };
  if (measured.cut_off > 0 && std::ranges::any_of(measured.workers, has_thought))
    return finding<wording::kEndedWhileThinking>(Effect::kInvalid, count_text(measured.cut_off));
  if (measured.cut_off > 0)
    return finding<wording::kStoppedWithRequests>(Effect::kInvalid, count_text(measured.cut_off));
  if (measured.dropped_by_generator == 0) return std::nullopt;
  if (measured.receive_drops > 0)
    return finding<wording::kLostDatagrams>(Effect::kInvalid, count_text(measured.receive_drops));
  return finding<wording::kDroppedRequests>(Effect::kInvalid,
                                            count_text(measured.dropped_by_generator));
}

std::optional<Finding> generator_delay(const Evidence& trial) {
  const std::optional<Finding> stall = generator_stall(trial);
  const std::optional<Finding> loss = generator_loss(trial);
  return !stall || (loss && stall->effect == Effect::kNote) ? loss : stall;
}

void detect_generator_delay(const Evidence& trial, Findings& found) {
  const std::optional<Finding> delay = generator_delay(trial);
  if (delay && (has_missed_rule(trial) || !rules_see_generator_delay(trial)))
    found.push_back(*delay);
}

void detect_missed_rules(const Evidence& trial, Findings& found) {
  const bool doubts_plugin = !trial.measured.plugin_gives_net && generator_delay(trial);
  for (std::size_t index = 0; index < trial.rules.size(); ++index) {
    const RuleResult& rule = trial.results[index];
    if (rule.met || trial.rules[index].subject == QosRule::Subject::kRecovery) continue;
    const auto figure = [&](double value) {
      return std::isfinite(value) ? format_quantity(value, rule.unit) : wording::kBeyondAnyLimit;
    };
    const std::string within =
        rule.share_within_limit && rule.unit != LL_UNIT_SHARE
            ? ", with " + percent_text(rule.share_within_limit->value) + " within the limit"
            : "";
    if (rule.samples == 0) {
      found.push_back(finding<wording::kNoSamples>(Effect::kInvalid, rule.text));
    } else if (rule.net_met) {
      found.push_back(finding<wording::kMissedByGenerator>(
          Effect::kInvalid, rule.text, figure(rule.observed.value), within,
          std::isnan(rule.net_observed) ? "met" : figure(rule.net_observed)));
    } else {
      // The generator's delay may be in a plugin's figures.
      const bool is_in_doubt =
          doubts_plugin && trial.rules[index].subject != QosRule::Subject::kOperations;
      found.push_back(finding<wording::kMissed>(is_in_doubt ? Effect::kInvalid : Effect::kFail,
                                                rule.text, figure(rule.observed.value), within));
    }
  }
}

/// The ways in which a server can fail while few requests, or none of the rules, show it.
void detect_outage(const Evidence& trial, Findings& found) {
  if (rules_see_failures(trial)) return;
  const auto& [plan, results, measured, disturbance, recoveries, rules, rate, counts] = trial;
  if (trial.has_recovery_rule()) {
    if (share_of(recoveries.unexplained_failing, measured.window) >= kTolerableStall)
      found.push_back(outage_or_its_cause(
          trial, finding<wording::kUnexplainedFailures>(
                     Effect::kFail, time_text(recoveries.unexplained_failing))));
    return;
  }
  const std::size_t earlier = found.size();
  for (const WorkerUsage& worker : measured.workers) {
    const double failing = share_of(worker.failed_wait, worker.own_wait + worker.other_wait);
    if (share_of(worker.outage, measured.window) >= kTolerableOutage) {
      found.push_back(outage_or_its_cause(
          trial, finding<wording::kServerOut>(Effect::kFail, time_text(worker.outage))));
    } else if ((!rate || rules.empty()) &&
               share_of(worker.silence, measured.window) >= kTolerableStall) {
      found.push_back(finding<wording::kServerSilent>(Effect::kFail, time_text(worker.silence)));
    } else if (measured.connections_lost + measured.connects_failed > 0 &&
               failing - share_of(counts.failed(), counts.scheduled) >= kTolerableStall) {
      found.push_back(finding<wording::kClientsShutOut>(Effect::kFail, percent_text(failing)));
    }
    if (found.size() == earlier) continue;
    if (plan.has_changes() && found.back().advice.empty())
      found.back().advice = wording::kJudgeTheRecovery;
    return;
  }
}

/// A plugin never hears of an arrival that found no client.
void detect_uncounted_arrivals(const Evidence& trial, Findings& found) {
  const std::uint64_t unsent = trial.unjudged_unsent();
  if (trial.rate && !trial.rules.empty() && !rules_see_failures(trial) &&
      !has_effect(found, Effect::kFail) && unsent > 0)
    found.push_back(finding<wording::kUncountedArrivals>(Effect::kInvalid, count_text(unsent)));
}

void detect_count_given_up(const Evidence& trial, Findings& found) {
  if (trial.plan.load.count > 0 && !trial.rate && trial.unjudged_unsent() > 0)
    found.push_back(
        finding<wording::kCountGivenUp>(Effect::kFail, count_text(trial.counts.unsent)));
}

/// A small count is over while the generator still starts its clients. That spoils the throughput,
/// but not rules that were met.
void detect_brief_count(const Evidence& trial, Findings& found) {
  constexpr Nanos kShortestWindow = 100 * kMillisecond;
  if (trial.plan.load.count == 0 || trial.measured.window >= kShortestWindow) return;
  if (!has_missed_rule(trial))
    std::erase_if(found, [](const Finding& each) {
      return each.code == FindingCode::kGeneratorSaturated ||
             each.code == FindingCode::kGeneratorDelay;
    });
  found.push_back(
      finding<wording::kCountTooBrief>(Effect::kNote, time_text(trial.measured.window)));
}

void detect_unproven_percentiles(const Evidence& trial, Findings& found) {
  for (const RuleResult& rule : trial.results) {
    if (rule.met && rule.samples < rule.samples_to_pass)
      found.push_back(finding<wording::kUnprovenPercentile>(
          Effect::kInvalid, rule.text, count_text(rule.samples_to_pass), count_text(rule.samples)));
  }
}

void detect_thin_percentiles(const Evidence& trial, Findings& found) {
  for (const RuleResult& rule : trial.results) {
    if (!rule.enough_samples && rule.samples > 0 && trial.counts.ok > 0 &&
        (!rule.met || rule.samples >= rule.samples_to_pass))
      found.push_back(
          finding<wording::kThinPercentile>(Effect::kNote, rule.text, count_text(rule.samples)));
  }
}

void detect_uneven_load(const Evidence& trial, Findings& found) {
  const auto& [plan, results, measured, disturbance, recoveries, rules, rate, counts] = trial;
  const double served = share_of(measured.completed, counts.scheduled);
  if (rate && served < 0.95 && counts.scheduled >= 100)
    found.push_back(finding<wording::kRateMissed>(Effect::kNote, percent_text(served)));
  if (plan.load.count > 0) {
    if (measured.arrivals < plan.load.count)
      found.push_back(finding<wording::kCountNotReached>(
          Effect::kNote, count_text(measured.arrivals), count_text(plan.load.count)));
    return;
  }
  const double expected = rate.value_or(0) * plan.load.shape.area_until(measured.window) / kSecond;
  const auto arrived = static_cast<double>(measured.arrivals);
  if (rate && std::abs(arrived - expected) > std::max(0.03 * expected, 4 * std::sqrt(expected) + 1))
    found.push_back(finding<wording::kUnevenArrivals>(
        Effect::kNote, format_number(arrived / to_seconds(measured.window)),
        format_number(expected / to_seconds(measured.window))));
}

void detect_errors(const Evidence& trial, Findings& found) {
  const Measurements& measured = trial.measured;
  std::vector<ErrorCauses::Entry> causes = error_causes(trial);
  causes.resize(std::min<std::size_t>(causes.size(), 3));
  for (const ErrorCauses::Entry& each : causes) {
    const Finding note = error_finding<wording::kErrors>(Effect::kNote, each);
    const auto has_said_it = [&](const Finding& said) { return said.text.ends_with(note.text); };
    if (std::ranges::none_of(found, has_said_it)) found.push_back(note);
  }
  if (measured.connections_lost + measured.connects_failed > 0)
    found.push_back(finding<wording::kConnectionsLost>(Effect::kNote,
                                                       count_text(measured.connections_lost),
                                                       count_text(measured.connects_failed)));
}

/// Names the rank whose requests the generator held up most, if its delay is in question.
void detect_slowest_rank(const Evidence& trial, Findings& found) {
  const auto has = [&](FindingCode code) {
    return std::ranges::count(found, code, &Finding::code) > 0;
  };
  if (!has_ranks(trial) || !has(FindingCode::kGeneratorDelay) ||
      has(FindingCode::kGeneratorSaturated) || !has_effect(found, Effect::kInvalid))
    return;
  const auto own_each = [](const WorkerUsage& worker) {
    return share_of(worker.own_wait, worker.requests);
  };
  const WorkerUsage& worker = *std::ranges::max_element(trial.measured.workers, {}, own_each);
  found.push_back(
      finding<wording::kSlowestRank>(Effect::kInvalid, worker.name(), time_text(own_each(worker))));
}

// The first of these to find something leaves nothing for kDetectors to judge.
constexpr std::array kPreconditions{detect_faults, detect_no_success};
constexpr std::array kDetectors{
    detect_saturation_anywhere, detect_generator_delay, detect_missed_rules,
    detect_slow_recovery,       detect_outage,          detect_lasting_backlog,
    detect_dropped_backlog,     detect_starved_clients, detect_uncounted_arrivals,
    detect_count_given_up,      detect_slowest_rank,    detect_brief_count,
    detect_client_limit,        detect_disturbance,     detect_unproven_percentiles};
// These give only notes, and always run.
constexpr std::array kNoteDetectors{detect_thin_percentiles, detect_hidden_pauses,
                                    detect_uneven_load, detect_errors};

}  // namespace

Findings detect_all(const Evidence& trial) {
  Findings found;
  for (const auto detect : kPreconditions)
    if (found.empty()) detect(trial, found);
  if (found.empty())
    for (const auto detect : kDetectors) detect(trial, found);
  for (const auto detect : kNoteDetectors) detect(trial, found);
  constexpr std::string_view kDuration = "load.duration";
  for (Finding& each : found) {
    if (const std::size_t at = each.advice.find(kDuration);
        at != std::string::npos && trial.plan.load.count > 0)
      each.advice.replace(at, kDuration.size(), "load.count");
  }
  return found;
}

}  // namespace loadline
