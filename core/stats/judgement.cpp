#include "core/stats/judgement.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/spec/quantity.hpp"
#include "core/spec/words.hpp"

namespace loadline {
namespace {

// Shares of the window.
constexpr double kSaturatedBusy = 0.9;
constexpr double kTolerableStall = 0.05;
constexpr double kTolerableOutage = 0.01;
constexpr double kStarvedCpu = 0.6;
/// A share of the clients' waiting.
constexpr double kSoleLimitOwnWait = 0.9;

constexpr std::string_view kMoreGenerator =
    "Give it idle cores of its own (load.cpus), more load.threads, or more machines.";

template <class Part, class Whole>
double share_of(Part part, Whole whole) {
  return whole > 0 ? static_cast<double>(part) / static_cast<double>(whole) : 0;
}

std::string percent(double share) { return format_quantity(share, LL_UNIT_SHARE); }
std::string number(std::uint64_t count) { return format_number(static_cast<double>(count)); }
std::string duration(Nanos time) {
  return format_quantity(static_cast<double>(time), LL_UNIT_DURATION);
}

std::string figure(double value, ll_unit unit) {
  return std::isfinite(value) ? format_quantity(value, unit) : "beyond any limit, through errors";
}

struct Saturation {
  std::string finding;
  /// The generator set the pace alone. Otherwise the server was near its limit too.
  bool is_sole_limit = false;
};

/// A worker had no time to spare, and its clients waited longer for it than for anything else.
std::optional<Saturation> saturation(const Measurements& measurements) {
  std::optional<Saturation> worst;
  for (const WorkerAccount& worker : measurements.workers) {
    const double busy = share_of(worker.busy, measurements.window);
    const double own = share_of(worker.own_wait, worker.own_wait + worker.other_wait);
    if (busy < kSaturatedBusy || own <= 0.5 || (worst && worst->is_sole_limit)) continue;
    const double on_core = share_of(worker.cpu_time, measurements.window);
    worst = {
        fmt::format("The generator ran out of CPU: worker {} had no time to spare, ran for {} "
                    "of the window, and caused {} of its clients' waiting. {}",
                    worker.index, percent(std::min(on_core, 1.0)), percent(own), kMoreGenerator),
        own >= kSoleLimitOwnWait || on_core < kStarvedCpu};
  }
  return worst;
}

std::optional<std::string> absence(const Measurements& measurements) {
  for (const WorkerAccount& worker : measurements.workers) {
    if (share_of(worker.stalled, measurements.window) >= kTolerableStall) {
      return fmt::format("The generator stalled: worker {} did not run for {} of the window. {}",
                         worker.index, duration(worker.stalled), kMoreGenerator);
    }
  }
  if (measurements.dropped_by_generator == 0) return std::nullopt;
  return fmt::format("The generator fell so far behind that it dropped {} requests. {}",
                     number(measurements.dropped_by_generator), kMoreGenerator);
}

std::optional<std::string> outage(const Measurements& measurements) {
  const Counts counts = measurements.total_counts();
  if (counts.ok == 0 && counts.failed() > measurements.dropped_by_generator) {
    return "No request succeeded.";
  }
  for (const WorkerAccount& worker : measurements.workers) {
    if (share_of(worker.outage, measurements.window) >= kTolerableOutage) {
      return fmt::format("The server was out: for {} of the window, every request failed.",
                         duration(worker.outage));
    }
  }
  return std::nullopt;
}

std::string missed(const RuleResult& rule) {
  if (rule.samples == 0) {
    return fmt::format("{} has no samples. Raise the load or load.duration.", rule.text);
  }
  std::string reason =
      fmt::format("Missed {}: it was {}", rule.text, figure(rule.observed.value, rule.unit));
  if (rule.share_within_limit && rule.unit != LL_UNIT_SHARE) {
    reason += fmt::format(", with {} within the limit", percent(rule.share_within_limit->value));
  }
  if (!rule.net_met) return reason + ".";
  return fmt::format("{}; but it was {} without the generator's own delay. {}", reason,
                     figure(rule.net_observed, rule.unit), kMoreGenerator);
}

std::vector<std::string> warnings_about(const Measurements& measurements,
                                        const std::vector<RuleResult>& rules, Loop loop) {
  std::vector<std::string> warnings;
  const Counts counts = measurements.total_counts();
  for (const RuleResult& rule : rules) {
    if (rule.enough_samples || rule.samples == 0) continue;
    warnings.push_back(
        fmt::format("{} rests on {} samples, too few for that percentile. Raise load.duration.",
                    rule.text, number(rule.samples)));
  }
  const double served = share_of(measurements.completed, counts.scheduled);
  if (loop == Loop::kOpen && served < 0.95 && counts.scheduled >= 100) {
    warnings.push_back(fmt::format(
        "The rate was missed: {} of the offered load was served in time.", percent(served)));
  }
  const double waited = share_of(measurements.waited_for_client, counts.scheduled);
  if (waited > 0.01 && counts.ok > 0) {
    warnings.push_back(fmt::format(
        "{} of the arrivals found every client busy, and their wait counts against the server. If "
        "the server had room, raise load.clients.",
        percent(waited)));
  }
  ErrorCauses causes;
  for (const OperationMeasurements& operation : measurements.operations) {
    causes.merge(operation.causes);
  }
  std::ranges::sort(causes.entries, std::greater{}, &ErrorCauses::Entry::count);
  causes.entries.resize(std::min<std::size_t>(causes.entries.size(), 3));
  for (const ErrorCauses::Entry& entry : causes.entries) {
    warnings.push_back(
        fmt::format("{} failed with: {}", number(entry.count), printable(entry.cause, 160)));
  }
  if (measurements.connections_lost + measurements.connects_failed > 0) {
    warnings.push_back(fmt::format("Connections lost: {}. Failed attempts to connect: {}.",
                                   number(measurements.connections_lost),
                                   number(measurements.connects_failed)));
  }
  return warnings;
}

void conclude(Judgement& judgement, const std::vector<QosRule>& rules,
              const Measurements& measurements, Loop loop) {
  bool all_met = true;
  bool server_missed = false;
  bool clearly_missed = false;
  const std::optional<Saturation> saturated = saturation(measurements);
  const std::optional<std::string> absent = absence(measurements);
  for (std::size_t index = 0; index < rules.size(); ++index) {
    const RuleResult& rule = judgement.rules[index];
    // A plugin's figures cannot have the generator's delay taken out.
    const bool is_sure = rules[index].subject == QosRule::Subject::kOperations || !absent;
    all_met = all_met && rule.met;
    server_missed = server_missed || (!rule.net_met && is_sure);
    clearly_missed = clearly_missed || (!rule.net_met && is_sure && !rule.too_close);
    if (!rule.met) judgement.reasons.push_back(missed(rule));
  }

  // In an open loop, latency rules see every delay in proportion. Elsewhere a late generator or an
  // absent server only makes fewer requests, and the rest may look fine.
  const bool rules_see_all =
      loop == Loop::kOpen && std::ranges::any_of(rules, &QosRule::limits_latency);
  const std::optional<std::string> server_out = outage(measurements);
  const bool set_the_pace = saturated && saturated->is_sole_limit;
  if (all_met && (rules_see_all || !(set_the_pace || absent || server_out))) {
    if (saturated) judgement.warnings.push_back("The server may carry more. " + saturated->finding);
    judgement.too_close = std::ranges::any_of(judgement.rules, &RuleResult::too_close);
    return;
  }
  if (server_out) judgement.reasons.push_back(*server_out);
  if (server_out || (server_missed && !saturated)) {
    judgement.verdict = Verdict::kFail;
    judgement.too_close = !server_out && !clearly_missed;
    return;
  }
  judgement.verdict = Verdict::kInvalid;
  if (saturated || absent) {
    judgement.reasons.insert(judgement.reasons.begin(), saturated ? saturated->finding : *absent);
  }
}

}  // namespace

Judgement judge(const std::vector<QosRule>& rules, const Measurements& measurements, Loop loop) {
  Judgement judgement;
  for (const QosRule& rule : rules) judgement.rules.push_back(evaluate(rule, measurements));
  judgement.warnings = warnings_about(measurements, judgement.rules, loop);
  const std::uint64_t scheduled = measurements.total_counts().scheduled;
  judgement.overloaded = scheduled > 0 && share_of(measurements.completed, scheduled) < 0.8;
  judgement.reasons = measurements.faults;
  if (scheduled == 0 && judgement.reasons.empty()) {
    judgement.reasons.emplace_back(
        "No request was due in the window. Raise the load or load.duration.");
  }
  if (judgement.reasons.empty()) {
    conclude(judgement, rules, measurements, loop);
  } else {
    judgement.verdict = Verdict::kInvalid;
  }
  return judgement;
}

}  // namespace loadline
