#include "core/verdict/judgement.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/base/quantity.hpp"
#include "core/verdict/trial_warnings.hpp"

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
  for (const WorkerUsage& worker : measurements.workers) {
    const double busy = share_of(worker.busy + worker.stalled, measurements.window);
    const double own = share_of(worker.own_wait, worker.own_wait + worker.other_wait);
    if (busy < kSaturatedBusy || own <= 0.5 || (worst && worst->is_sole_limit)) continue;
    const double on_core = share_of(worker.cpu_time, measurements.window);
    worst = {fmt::format("The generator ran out of CPU: {} had no time to spare, ran for {} "
                         "of the window, and caused {} of its clients' waiting. {}",
                         worker.name(), percent_text(std::min(on_core, 1.0)), percent_text(own),
                         kMoreGenerator),
             own >= kSoleLimitOwnWait || on_core < kStarvedCpu};
  }
  return worst;
}

std::optional<std::string> absence(const Measurements& measurements, bool is_closed_loop) {
  for (const WorkerUsage& worker : measurements.workers) {
    if (share_of(worker.stalled, measurements.window) >= kTolerableStall) {
      return fmt::format("The generator stalled: {} did not run for {} of the window. {}",
                         worker.name(), time_text(worker.stalled), kMoreGenerator);
    }
    // Many short absences or bursts of work are no stall, and leave a worker that looks idle.
    const double own_each = share_of(worker.own_wait, worker.requests);
    if (is_closed_loop && own_each >= kMillisecond && worker.own_wait > worker.other_wait &&
        share_of(worker.busy, measurements.window) < kSaturatedBusy) {
      return fmt::format("The generator often ran late: {} delayed each request by {}. {}",
                         worker.name(), time_text(own_each), kMoreGenerator);
    }
  }
  if (measurements.cut_off > 0) {
    return fmt::format("The trial was stopped while {} requests were still open.",
                       count_text(measurements.cut_off));
  }
  if (measurements.dropped_by_generator == 0) return std::nullopt;
  if (measurements.receive_drops > 0) {
    return fmt::format(
        "The generator lost {} datagrams in its own receive buffer. Give it a larger one "
        "(net.core.rmem_max sets the limit), or more load.threads.",
        count_text(measurements.receive_drops));
  }
  return fmt::format("The generator fell so far behind that it dropped {} requests. {}",
                     count_text(measurements.dropped_by_generator), kMoreGenerator);
}

bool has_ranks(const Measurements& measurements) {
  return !measurements.workers.empty() && !measurements.workers.front().rank.empty();
}

/// Names the rank whose requests the generator held up most.
std::string slowest_rank(const Measurements& measurements) {
  const auto own_each = [](const WorkerUsage& worker) {
    return share_of(worker.own_wait, worker.requests);
  };
  const WorkerUsage& worker = *std::ranges::max_element(measurements.workers, {}, own_each);
  return fmt::format("The generator's delay was longest for {}: {} a request.", worker.name(),
                     time_text(own_each(worker)));
}

/// A latency rank speaks for all, unless more requests failed elsewhere than the rule could bear.
RuleResult evaluate_with(const QosRule& rule, const Measurements& all, const Measurements* probe) {
  constexpr double kMostFailuresElsewhere = 0.01;
  if (probe == nullptr || !rule.limits_latency() || probe->workers.empty())
    return evaluate(rule, all);
  const Counts counts = all.total_counts();
  const double bearable = std::min(kMostFailuresElsewhere, 1 - rule.share);
  if (share_of(counts.failed(), counts.scheduled) > bearable) return evaluate(rule, all);
  RuleResult result = evaluate(rule, *probe);
  result.text += " on " + probe->workers.front().rank;
  return result;
}

/// The ways in which a server can fail while few requests, or none of the rules, show it.
std::optional<std::string> outage(const Measurements& measurements, bool counts_silence) {
  const Counts counts = measurements.total_counts();
  const bool lost_connections = measurements.connections_lost + measurements.connects_failed > 0;
  for (const WorkerUsage& worker : measurements.workers) {
    if (share_of(worker.outage, measurements.window) >= kTolerableOutage) {
      return fmt::format("A server was out: for {} of the window, every request to it failed.",
                         time_text(worker.outage));
    }
    if (counts_silence && share_of(worker.silence, measurements.window) >= kTolerableStall) {
      return fmt::format("The server stalled: for {} of the window, it answered nothing.",
                         time_text(worker.silence));
    }
    const double failing = share_of(worker.failed_wait, worker.own_wait + worker.other_wait);
    if (lost_connections &&
        failing - share_of(counts.failed(), counts.scheduled) >= kTolerableStall) {
      return fmt::format(
          "The server shut clients out: they spent {} of their time on connections that failed.",
          percent_text(failing));
    }
  }
  return std::nullopt;
}

struct BlindSpots {
  std::optional<std::string> server_out;
  std::optional<std::string> unsent;
};

/// Rules on operations see every failure of an open loop. A plugin's figures need not, and never
/// hear of an arrival that found no client.
BlindSpots blind_spots(const std::vector<QosRule>& rules, const Measurements& measurements,
                       bool is_open_loop) {
  if (!is_open_loop || rules.empty()) return {outage(measurements, true)};
  if (std::ranges::count(rules, QosRule::Subject::kOperations, &QosRule::subject) > 0) return {};
  BlindSpots spots{outage(measurements, false)};
  const std::uint64_t unsent = measurements.total_counts().unsent;
  if (unsent > measurements.dropped_by_generator + measurements.cut_off) {
    spots.unsent = fmt::format(
        "{} arrivals found no free client, and no rule counts them. Raise load.clients, or add a "
        "rule such as {{success: 99.9%}}.",
        count_text(unsent));
  }
  return spots;
}

std::string missed(const RuleResult& rule) {
  if (rule.samples == 0) {
    return fmt::format("{} has no samples. Raise the load or load.duration.", rule.text);
  }
  std::string reason =
      fmt::format("Missed {}: it was {}", rule.text, figure(rule.observed.value, rule.unit));
  if (rule.share_within_limit && rule.unit != LL_UNIT_SHARE) {
    reason +=
        fmt::format(", with {} within the limit", percent_text(rule.share_within_limit->value));
  }
  if (!rule.net_met) return reason + ".";
  return fmt::format("{}; but it was {} without the generator's own delay. {}", reason,
                     std::isnan(rule.net_observed) ? "met" : figure(rule.net_observed, rule.unit),
                     kMoreGenerator);
}

struct Misses {
  bool any = false;
  bool by_server = false;
  bool clearly_by_server = false;
};

/// Gives each missed rule its reason. `doubts_plugin`: the generator's delay may be in its figures.
Misses collect_misses(Judgement& judgement, const std::vector<QosRule>& rules, bool doubts_plugin) {
  Misses misses;
  for (std::size_t index = 0; index < rules.size(); ++index) {
    const RuleResult& rule = judgement.rules[index];
    if (rule.met) continue;
    judgement.reasons.push_back(missed(rule));
    misses.any = true;
    if (rule.net_met || (rules[index].subject != QosRule::Subject::kOperations && doubts_plugin))
      continue;
    misses.by_server = true;
    misses.clearly_by_server = misses.clearly_by_server || !rule.too_close;
  }
  return misses;
}

void conclude(Judgement& judgement, const std::vector<QosRule>& rules,
              const Measurements& measurements, std::optional<double> rate) {
  const std::optional<Saturation> saturated = saturation(measurements);
  const std::optional<std::string> absent = absence(measurements, !rate);
  const Misses misses = collect_misses(judgement, rules, absent && !measurements.plugin_gives_net);

  // In an open loop, latency rules see every delay in proportion. Elsewhere a late generator or an
  // absent server only makes fewer requests, and the rest may look fine.
  const bool rules_see_all = rate && std::ranges::any_of(rules, &QosRule::limits_latency);
  const auto [server_out, unsent] = blind_spots(rules, measurements, rate.has_value());
  const bool set_the_pace = saturated && saturated->is_sole_limit;
  // One rank among many has too few of the samples to move a percentile.
  const bool hides_a_rank = has_ranks(measurements) && (set_the_pace || absent);
  const bool has_unseen_fault = !rules_see_all && (set_the_pace || absent || server_out || unsent);
  if (!misses.any && !hides_a_rank && !has_unseen_fault) {
    judgement.verdict = Verdict::kPass;
    if (saturated) judgement.warnings.push_back("The server may carry more. " + saturated->finding);
    judgement.too_close = std::ranges::any_of(judgement.rules, &RuleResult::too_close);
    return;
  }
  if (server_out) judgement.reasons.push_back(*server_out);
  if (server_out || (misses.by_server && !saturated)) {
    judgement.verdict = Verdict::kFail;
    judgement.too_close = !server_out && !misses.clearly_by_server;
    return;
  }
  judgement.verdict = Verdict::kInvalid;
  if (unsent) judgement.reasons.push_back(*unsent);
  judgement.blames_generator = saturated || (absent && measurements.cut_off == 0);
  if (saturated || absent) {
    judgement.reasons.insert(judgement.reasons.begin(), saturated ? saturated->finding : *absent);
  }
  if (has_ranks(measurements) && !saturated && measurements.cut_off == 0)
    judgement.reasons.push_back(slowest_rank(measurements));
}

}  // namespace

Judgement judge(const std::vector<QosRule>& rules, const Measurements& measurements,
                std::optional<double> rate, const Measurements* latency_rank) {
  Judgement judgement;
  for (const QosRule& rule : rules)
    judgement.rules.push_back(evaluate_with(rule, measurements, latency_rank));
  judgement.warnings = warnings_about(measurements, judgement.rules, rate);
  const Counts counts = measurements.total_counts();
  judgement.overloaded = share_of(measurements.completed, counts.scheduled) < 0.8 &&
                         (counts.scheduled > 0 || measurements.unanswered > 0);
  // With nothing due, a closed loop's clients may all have been waiting since the warm-up.
  const bool server_failed_all =
      counts.scheduled > 0 ? counts.ok == 0 && counts.failed() > measurements.dropped_by_generator +
                                                                     measurements.cut_off
                           : !rate && measurements.unanswered > 0 && measurements.window > 0;
  judgement.verdict = Verdict::kInvalid;
  if (!measurements.faults.empty()) {
    judgement.reasons = measurements.faults;
  } else if (server_failed_all) {
    judgement.verdict = Verdict::kFail;
    judgement.reasons = {"No request succeeded."};
  } else if (counts.scheduled == 0) {
    judgement.reasons = {measurements.window > 0
                             ? "No request was due in the window. Raise the load or load.duration."
                             : "The trial ended before its window began."};
  } else {
    conclude(judgement, rules, measurements, rate);
  }
  return judgement;
}

}  // namespace loadline
