#include "core/verdict/server_detectors.hpp"

#include <cmath>
#include <numeric>
#include <span>

#include "core/base/quantity.hpp"
#include "core/stats/erlang.hpp"
#include "core/verdict/wording.hpp"

namespace loadline {
namespace {

/// The mean net latency of each whole batch, without errors. An empty one repeats the last.
std::vector<double> latency_by_batch(const Evidence& trial) {
  std::vector<double> means;
  for (std::size_t index = 0; index < trial.measured.whole_batches(); ++index) {
    BatchSum all;
    for (const OperationMeasurements& operation : trial.measured.operations) {
      const Series::Batch& batch = operation.latency.batches[index];
      const double timed = batch.values.count_up_to(kNever);
      const double errors = static_cast<double>(batch.count) - timed;
      all.amount += batch.net_sum - errors * static_cast<double>(trial.measured.timeout);
      all.count += timed;
    }
    if (all.count == 0 && means.empty()) return {};
    means.push_back(all.count > 0 ? all.amount / all.count : means.back());
  }
  return means;
}

double mean_in(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/// Whether the values rise all the way, and not in one step or one spike.
bool rises_throughout(std::span<const double> values) {
  const std::size_t third = values.size() / 3;
  const double first = mean_in(values.first(third));
  const double middle = mean_in(values.subspan(third, values.size() - 2 * third));
  const double last = mean_in(values.last(third));
  double largest_step = 0;
  for (std::size_t index = 2; index < values.size(); ++index)
    largest_step = std::max(largest_step, values[index] - values[index - 2]);
  return std::min(middle - first, last - middle) > 0.1 * (last - first) &&
         largest_step < 0.9 * (last - first);
}

struct Trend {
  double rise = 0;       ///< Of a straight line, over all the values.
  double explained = 0;  ///< The share of their variance.
};

Trend trend_of(std::span<const double> values) {
  const auto count = static_cast<double>(values.size());
  const double mean = mean_in(values);
  double products = 0;
  double squares = 0;
  for (double place = (1 - count) / 2; const double value : values) {
    products += place++ * (value - mean);
    squares += (value - mean) * (value - mean);
  }
  const double slope = products / (count * (count * count - 1) / 12);
  return {slope * count, share_of(slope * products, squares)};
}

/// Whether more clients would have been served: replies met the limits, and stood in no queue.
bool server_had_room(const Evidence& trial) {
  const Histogram times = trial.measured.total().service_time;
  const Counts counts = trial.counts.reported();
  if (counts.ok == 0 || share_of(counts.timeouts + counts.errors, counts.ok) > 0.01) return false;
  const auto is_queueing = [&](const WorkerUsage& worker) {
    return static_cast<double>(worker.server_queue) > times.mean() / 3;
  };
  const auto is_too_slow = [&](const QosRule& rule) {
    double over = 0;
    double all = 0;
    for (const QosRule::Member& member :
         rule.limits_latency() ? rule.members : std::vector<QosRule::Member>()) {
      const Histogram& own = trial.measured.operations[member.id].service_time;
      all += static_cast<double>(own.count());
      over += static_cast<double>(own.count()) - own.count_up_to(rule.threshold(member));
    }
    return share_of(over, all) >
           (rule.statistic == QosRule::Statistic::kMean ? 0.5 : 1 - rule.share);
  };
  return std::ranges::none_of(trial.measured.workers, is_queueing) &&
         std::ranges::none_of(trial.rules, is_too_slow);
}

/// The wait that `share` of evenly spread arrivals would exceed in the pauses alone.
double wait_in_pauses(const BatchHistogram& pauses, double time, double share) {
  double low = 0;
  auto high = static_cast<double>(pauses.max());
  while (high - low > kMicrosecond) {
    const double wait = (low + high) / 2;
    double exceeding = 0;
    pauses.for_each_bucket([&](std::size_t bucket, std::uint64_t times) {
      exceeding += static_cast<double>(times) *
                   std::max(0.0, static_cast<double>(BatchHistogram::lowest_in(bucket)) - wait);
    });
    (exceeding > share * time ? low : high) = wait;
  }
  return low;
}

/// The lowest limit on latency, or infinity.
double tightest_limit(const Evidence& trial) {
  double limit = std::numeric_limits<double>::infinity();
  for (const QosRule& rule : trial.rules) {
    if (rule.limits_latency())
      limit = std::min(limit, std::ranges::min(rule.members, {}, &QosRule::Member::limit).limit);
  }
  return limit;
}

/// Whether a rule is missed through operations alone that were answered, and wrongly every time.
bool has_broken_operations(const Evidence& trial) {
  constexpr std::uint64_t kFewestErrors = 10;
  return std::ranges::any_of(trial.rules, [&](const QosRule& rule) {
    if (rule.subject != QosRule::Subject::kOperations || rule.stage || rule.share == 0)
      return false;
    std::uint64_t errors = 0;
    std::uint64_t all = 0;
    for (const QosRule::Member& member : rule.members) {
      const Counts& counts = trial.measured.operations[member.id].counts;
      errors += counts.ok == 0 ? counts.errors : 0;
      all += counts.scheduled;
    }
    return errors >= kFewestErrors && share_of(errors, all) > 1 - rule.share;
  });
}

}  // namespace

void detect_backlog(const Evidence& trial, Findings& found) {
  constexpr std::size_t kFewestBatches = 8;
  constexpr double kLeastOverload = 0.005;
  if (!trial.rate) return;
  const std::vector<double> latencies = latency_by_batch(trial);
  if (latencies.size() >= kFewestBatches && rises_throughout(latencies)) {
    // Latency rises by the overload's share of the time. Random arrivals alone make a queue wander
    // by about the root of their number.
    const auto [rise, explained] = trend_of(latencies);
    const Nanos due_span = trial.measured.due_span;
    const double overload = share_of(rise, due_span > 0 ? due_span : trial.measured.window);
    const auto arrivals = static_cast<double>(trial.measured.arrivals);
    const double queued = arrivals * overload / (1 + overload);
    if (overload > kLeastOverload && explained > 0.6 &&
        queued > (explained > 0.97 ? 5 : 1.5 * std::sqrt(arrivals))) {
      const Effect effect = trial.plan.load.allows_noise ? Effect::kNote : Effect::kFail;
      found.push_back(finding<wording::kBacklogGrowing>(effect, time_text(latencies.front()),
                                                        time_text(latencies.back())));
    }
  }
}

void detect_dropped_backlog(const Evidence& trial, Findings& found) {
  constexpr double kMostUnsent = 0.05;
  const auto fails_for_backlog = [](const Finding& each) {
    return each.code == FindingCode::kBacklogGrowing && each.effect == Effect::kFail;
  };
  if (!trial.rate || std::ranges::any_of(found, fails_for_backlog)) return;
  const double unsent = share_of(trial.unjudged_unsent(), trial.counts.scheduled);
  if (unsent > kMostUnsent && !server_had_room(trial))
    found.push_back(finding<wording::kBacklogDropped>(Effect::kFail, percent_text(unsent)));
}

void detect_slow_recovery(const Evidence& trial, Findings& found) {
  for (std::size_t index = 0; index < trial.rules.size(); ++index) {
    const RuleResult& rule = trial.results[index];
    if (rule.met || trial.rules[index].subject != QosRule::Subject::kRecovery) continue;
    const std::vector<Recovery>& all = trial.recoveries.each;
    if (all.empty()) {
      found.push_back(finding<wording::kNoChangeYet>(Effect::kInvalid, rule.text));
    } else if (rule.net_met) {
      const Recovery& open = *std::ranges::find(all, false, &Recovery::has_ended);
      found.push_back(finding<wording::kRecoveryUnseen>(Effect::kInvalid, rule.text,
                                                        open.after.text, time_text(open.after.at)));
    } else {
      const auto& [change, time, has_ended] =
          *std::ranges::max_element(all, {}, &Recovery::unwell_for);
      found.push_back(has_ended
                          ? finding<wording::kSlowRecovery>(Effect::kFail, rule.text, change.text,
                                                            time_text(change.at), time_text(time))
                          : finding<wording::kNoRecovery>(Effect::kFail, rule.text, change.text,
                                                          time_text(change.at), time_text(time)));
    }
  }
}

void detect_starved_clients(const Evidence& trial, Findings& found) {
  const auto& [served, by_timeouts, by_late_answers] = trial.measured.client_counts;
  const std::uint64_t starved = by_timeouts + by_late_answers;
  // An open loop sends a client few requests, and a lone slow answer is for the rules to judge.
  const bool matters = trial.rate
                           ? share_of(by_timeouts, starved + served) >= 0.05 && by_timeouts > 1
                           : by_timeouts > 0 || share_of(starved, starved + served) >= 0.1;
  if (served > 0 && matters)
    found.push_back(finding<wording::kClientsStarved>(Effect::kFail, count_text(starved),
                                                      count_text(starved + served)));
}

void detect_hidden_pauses(const Evidence& trial, Findings& found) {
  const BatchHistogram& pauses = trial.measured.pauses;
  if (trial.rate || pauses.count() == 0) return;
  double share = 0;
  for (const QosRule& rule : trial.rules) {
    if (rule.limits_latency() && rule.share < 1) share = std::max(share, rule.share);
  }
  const auto time = static_cast<double>(trial.measured.window * std::ssize(trial.measured.workers));
  for (const double percentile : {share, 0.99}) {
    const double open = wait_in_pauses(pauses, time, 1 - percentile);
    const double closed = estimate_latency(trial.measured, std::max(percentile, 0.5)).value;
    if (open <= 2 * closed) continue;
    found.push_back(
        finding<wording::kHiddenPauses>(Effect::kNote, time_text(pauses.max()),
                                        percent_text(round_to_digits(pauses.sum() / time, 2)),
                                        100 * percentile, time_text(open), time_text(closed)));
    return;
  }
}

void detect_client_limit(const Evidence& trial, Findings& found) {
  const LoadPlan& load = trial.plan.load;
  const double waited =
      std::min(1.0, share_of(trial.measured.waited_for_client, trial.measured.arrivals));
  if (waited <= 0.01 || trial.counts.ok == 0) return;
  const std::string clients =
      count_text(load.most_clients()) + (load.most_clients() == 1 ? " client" : " clients");
  if (!load.adds_clients()) {
    // One stall of the server makes many arrivals wait too. Then its usual pace would not.
    const double usual = to_seconds(trial.measured.total().service_time.quantile(0.5));
    const bool explains_miss =
        has_effect(found, Effect::kFail) &&
        chance_of_waiting(usual * trial.rate.value_or(0), load.most_clients()) > waited / 3;
    if ((waited > 0.2 || explains_miss) && server_had_room(trial))
      found.push_back(
          finding<wording::kClientsTooFew>(Effect::kNote, clients, percent_text(waited)));
  } else if (std::ranges::any_of(trial.measured.workers, &WorkerUsage::has_all_clients)) {
    // A server that failed with a queue of its own would not have done better with more.
    if (!has_effect(found, Effect::kFail) || server_had_room(trial))
      found.push_back(
          finding<wording::kClientsAtCap>(Effect::kInvalid, clients, percent_text(waited)));
  }
}

void detect_disturbance(const Evidence& trial, Findings& found) {
  /// About the longest for which a scheduler keeps a thread off its core.
  constexpr double kLongestTurn = 20.0 * kMillisecond;
  if (!trial.disturbance || trial.plan.load.max_disturbance >= 1) return;
  const auto& [server, cause, lost, used, was_busy] = *trial.disturbance;
  const bool is_tight = tightest_limit(trial) < kLongestTurn;
  if (lost < trial.plan.load.max_disturbance / (is_tight ? 2 : 1)) return;
  // Nothing that was lost explains a miss if the quickest answer was late too, if the server could
  // not have kept up with all of it back, or if an operation never worked.
  const Histogram times = trial.measured.total().service_time;
  const double servable =
      share_of(trial.measured.completed, trial.counts.scheduled) * (1 + share_of(lost, used));
  const bool may_explain = (was_busy || is_tight) && (servable > 0.9 || used == 0) &&
                           times.count() > 0 && !has_broken_operations(trial) &&
                           !trial.plan.load.allows_noise &&
                           static_cast<double>(times.min()) < tightest_limit(trial);
  const bool is_miss = has_effect(found, Effect::kFail) || has_effect(found, Effect::kInvalid);
  found.push_back(
      finding<wording::kDisturbed>(is_miss && may_explain ? Effect::kInvalid : Effect::kNote,
                                   server, percent_text(round_to_digits(lost, 2)), cause));
}

}  // namespace loadline
