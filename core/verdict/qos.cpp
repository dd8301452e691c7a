#include "core/verdict/qos.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include "core/load/detail_recorder.hpp"

namespace loadline {
namespace {

using Statistic = QosRule::Statistic;
using Subject = QosRule::Subject;

constexpr double kInfinity = std::numeric_limits<double>::infinity();

constexpr double kFailureInLimits = 10;

enum class View : bool { kWhole, kNet };

const Series& series_of(const QosRule& rule, const QosRule::Member& member,
                        const Measurements& measurements) {
  return rule.subject == Subject::kMetric ? measurements.metrics[member.id]
                                          : measurements.operations[member.id].latency;
}

/// How many of a batch's samples did what the rule asks of each.
double good_in(const QosRule& rule, const QosRule::Member& member, const Series& series,
               std::size_t index, View view) {
  const Series::Batch& batch = series.batches[index];
  if (rule.statistic == Statistic::kSuccess) {
    return static_cast<double>(view == View::kNet ? batch.net_ok : batch.ok);
  }
  const Series::ThresholdCounts& counts_below = series.counts_below(rule.threshold(member));
  const std::uint64_t below =
      view == View::kNet ? counts_below.net_below[index] : counts_below.below[index];
  return static_cast<double>(rule.is_floor ? batch.count - below : below);
}

/// For each batch: amount_of(member, series, batch index) and the samples, over the rule's members.
template <class AmountOf>
std::array<BatchSum, kBatches> sum_batches(const QosRule& rule, const Measurements& measurements,
                                           AmountOf amount_of) {
  std::array<BatchSum, kBatches> sums;
  for (const QosRule::Member& member : rule.members) {
    const Series& series = series_of(rule, member, measurements);
    for (std::size_t index = 0; index < kBatches; ++index) {
      sums[index].amount += amount_of(member, series, index);
      sums[index].count += static_cast<double>(series.batches[index].count);
    }
  }
  return sums;
}

auto good_samples(const QosRule& rule, const Measurements& measurements, View view) {
  return sum_batches(rule, measurements, [&](auto& member, auto& series, std::size_t index) {
    return good_in(rule, member, series, index, view);
  });
}

auto value_sums(const QosRule& rule, const Measurements& measurements, View view) {
  // A failure is in the sums at the timeout. It must weigh well over the limit to count as a miss.
  const double surcharge = std::max(0.0, kFailureInLimits * rule.members.front().limit -
                                             static_cast<double>(measurements.timeout));
  return sum_batches(rule, measurements, [&](auto& /*member*/, auto& series, std::size_t index) {
    const Series::Batch& batch = series.batches[index];
    const auto failed =
        static_cast<double>(batch.count - (view == View::kNet ? batch.net_ok : batch.ok));
    return (view == View::kNet ? batch.net_sum : batch.sum) / ticks_per(rule.unit) +
           failed * surcharge;
  });
}

bool reaches(const BatchSum& good, double share) {
  return good.amount >= static_cast<double>(rank_of(share, static_cast<std::uint64_t>(good.count)));
}

Histogram pooled_values(const QosRule& rule, const Measurements& measurements, View view) {
  Histogram pooled;
  for (const QosRule::Member& member : rule.members) {
    pooled.merge(view == View::kNet && rule.subject == Subject::kOperations
                     ? measurements.operations[member.id].net_latency
                     : series_of(rule, member, measurements).values);
  }
  return pooled;
}

/// In ticks. Samples that the histogram lacks are errors, and rank above every value.
double value_at(const Histogram& values, std::uint64_t samples, double share) {
  const std::uint64_t rank = rank_of(share, samples);
  return rank > values.count() ? kInfinity : static_cast<double>(values.at_rank(rank));
}

/// Woodruff's interval: that of the share below the percentile, read back through the histogram.
void estimate_percentile(const QosRule& rule, const Measurements& measurements,
                         RuleResult& result) {
  const double share = rule.is_floor ? 1 - rule.share : rule.share;
  const double ticks = ticks_per(rule.unit);
  const Histogram values = pooled_values(rule, measurements, View::kWhole);
  const double value = value_at(values, result.samples, share);
  const auto cut = static_cast<std::int64_t>(std::min(value, static_cast<double>(values.max())));
  const Estimate below = estimate_share(
      sum_batches(rule, measurements, [&](auto& /*member*/, auto& series, std::size_t index) {
        return series.batches[index].values.count_up_to(cut);
      }));
  // No sample is a bound if all of them could well lie on one side of the true percentile.
  const auto is_bounded = [&](double side) {
    return std::pow(side, static_cast<double>(result.samples)) < 0.025;
  };
  const double low = is_bounded(1 - share) ? share - (below.value - below.low) : 0;
  const double high = is_bounded(share) ? share + (below.high - below.value) : 1;
  result.observed = {value / ticks, low > 0 ? value_at(values, result.samples, low) / ticks : 0,
                     high < 1 ? value_at(values, result.samples, high) / ticks : kInfinity};
  // A metric keeps no histogram of its net values.
  const bool is_unknown = rule.subject == Subject::kMetric && measurements.plugin_gives_net;
  result.net_observed =
      is_unknown
          ? std::numeric_limits<double>::quiet_NaN()
          : value_at(pooled_values(rule, measurements, View::kNet), result.samples, share) / ticks;
}

void set_closeness(RuleResult& result, const Estimate& figure, double limit) {
  result.too_close = figure.straddles(limit);
  result.very_close = figure.inner_half().straddles(limit);
}

void evaluate_share(const QosRule& rule, const Measurements& measurements, RuleResult& result) {
  const auto good = good_samples(rule, measurements, View::kWhole);
  const auto net_good = good_samples(rule, measurements, View::kNet);
  const Estimate share = estimate_share(good);
  const Estimate net_share = estimate_share(net_good);
  result.met = reaches(total_of(good), rule.share);
  result.net_met = reaches(total_of(net_good), rule.share);
  if (share.value < 1) set_closeness(result, result.met ? share : net_share, rule.share);
  result.enough_samples = rule.share == 1 || rule.statistic == Statistic::kSuccess ||
                          supports_percentile(result.samples, rule.share);

  const bool has_one_limit =
      std::ranges::count(rule.members, result.limit, &QosRule::Member::limit) ==
      std::ssize(rule.members);
  if (rule.statistic == Statistic::kPercentile) result.share_within_limit = share;
  if (rule.statistic == Statistic::kPercentile && has_one_limit) {
    estimate_percentile(rule, measurements, result);
  } else {
    result.unit = LL_UNIT_SHARE;
    result.limit = rule.share;
    result.observed = share;
    result.net_observed = net_share.value;
  }
}

void evaluate_mean(const QosRule& rule, const Measurements& measurements, RuleResult& result) {
  const auto meets = [&](double mean) {
    return rule.is_floor ? mean > result.limit : mean < result.limit;
  };
  const Estimate net = estimate_mean(value_sums(rule, measurements, View::kNet));
  result.observed = estimate_mean(value_sums(rule, measurements, View::kWhole));
  result.observed.low = std::max(0.0, result.observed.low);
  if (rule.unit == LL_UNIT_SHARE) result.observed.high = std::min(1.0, result.observed.high);
  result.net_observed = net.value;
  result.share_within_limit = estimate_share(good_samples(rule, measurements, View::kWhole));
  result.met = meets(result.observed.value);
  result.net_met = meets(net.value);
  set_closeness(result, result.met ? result.observed : net, result.limit);
}

/// By how much the samples of a span of the window could still grow, with room for chance and for
/// the projection to be wrong. `open` is how many requests are open, for each of the span's that
/// has ended.
double most_growth(const TrialPlan& plan, const Stage& span, double open, Nanos elapsed) {
  const LoadShape& shape = plan.load.shape;
  const double before = shape.area_until(span.start);
  const double past = shape.area_until(std::min(elapsed, span.end())) - before;
  if (past <= 0) return kInfinity;
  const double growth = (shape.area_until(span.end()) - before) / past;
  if (!plan.load.rate) {
    // A closed loop's pace is the server's, which the start of a span need not show.
    const bool is_known = elapsed >= span.end() || (plan.is_flat() && elapsed >= span.length / 5);
    return is_known ? 2 * growth : kInfinity;
  }
  return growth * std::max(plan.every_rule_aborts ? 2 : 0.0, 1.2 * (1 + open));
}

/// The same for a load with a count, as if this worker had all of it.
double most_growth_in_count(const TrialPlan& plan, const Measurements& so_far, double open) {
  if (plan.mean_activity_time > 0 || so_far.arrivals == 0) return kInfinity;
  return share_of(plan.load.count, so_far.arrivals) * 1.2 * (1 + open);
}

}  // namespace

bool supports_percentile(std::uint64_t samples, double share) {
  return static_cast<double>(samples) * std::min(share, 1 - share) >= 10 - 1e-6;
}

RuleResult evaluate(const QosRule& rule, const Measurements& window) {
  const Measurements& measurements = rule.stage ? window.stages.at(*rule.stage) : window;
  RuleResult result;
  result.text = rule.text;
  result.unit = rule.unit;
  result.limit = rule.members.front().limit;
  if (rule.statistic == Statistic::kTotal) {
    const auto total = static_cast<double>(measurements.counters[rule.members.front().id]);
    result.observed = {total, total, total};
    result.net_observed = static_cast<double>(measurements.net_counters[rule.members.front().id]);
    result.samples = measurements.total_counts().scheduled;
    result.met = total <= result.limit;
    result.net_met = result.net_observed <= result.limit;
    return result;
  }
  if (rule.statistic == Statistic::kPercentile && rule.share < 1) {
    // A server that is just at the limit gives so many in a row within it one time in twenty.
    result.samples_to_pass =
        static_cast<std::uint64_t>(std::ceil(std::log(0.05) / std::log(rule.share)));
  }
  result.samples =
      static_cast<std::uint64_t>(total_of(value_sums(rule, measurements, View::kWhole)).count);
  if (result.samples == 0) {
    result.enough_samples = false;
    result.net_observed = result.observed.value;
    result.net_met = true;
  } else if (rule.statistic == Statistic::kMean) {
    evaluate_mean(rule, measurements, result);
  } else {
    evaluate_share(rule, measurements, result);
  }
  return result;
}

Estimate estimate_latency(const Measurements& measurements, double share) {
  QosRule rule{.share = share};
  RuleResult result;
  for (std::uint32_t id = 0; id < measurements.operations.size(); ++id) {
    rule.members.push_back({id, 0});
    result.samples += measurements.operations[id].latency.values.count();
  }
  if (result.samples > 0) estimate_percentile(rule, measurements, result);
  return result.observed;
}

std::optional<Violations> violations_of(std::uint32_t operation, const std::vector<QosRule>& rules,
                                        const Measurements& measurements) {
  for (QosRule rule : rules) {
    std::erase_if(rule.members, [&](const QosRule::Member& each) { return each.id != operation; });
    if (!rule.limits_latency() || rule.statistic != Statistic::kPercentile ||
        rule.members.empty() || rule.stage)
      continue;
    const BatchSum good = total_of(good_samples(rule, measurements, View::kWhole));
    return Violations{static_cast<Nanos>(rule.members.front().limit),
                      static_cast<std::uint64_t>(good.count - good.amount)};
  }
  return std::nullopt;
}

bool cannot_pass(const QosRule& rule, const Measurements& so_far, double growth) {
  constexpr double kFewestSamples = 30;
  const double limit = rule.members.front().limit;
  if (rule.statistic == Statistic::kTotal) {
    return static_cast<double>(so_far.net_counters[rule.members.front().id]) > limit;
  }
  if (rule.statistic == Statistic::kMean) {
    const BatchSum sum = total_of(value_sums(rule, so_far, View::kNet));
    return !rule.is_floor && sum.count >= kFewestSamples && sum.amount > limit * sum.count * growth;
  }
  const BatchSum good = total_of(good_samples(rule, so_far, View::kNet));
  const double misses = good.count - good.amount;
  if (rule.share == 1) return misses > 0;
  return good.count >= kFewestSamples && misses > (1 - rule.share) * good.count * growth;
}

bool cannot_pass_any(const TrialPlan& plan, const Recorder& so_far, Nanos elapsed) {
  // A search learns more from a trial than its verdict, and needs some of the window for that.
  if (plan.every_rule_aborts && elapsed < plan.load.duration / 5) return false;
  return std::ranges::any_of(plan.qos, [&](const QosRule& rule) {
    if (!(rule.aborts || plan.every_rule_aborts) || rule.subject == Subject::kRecovery)
      return false;
    // Of long activities, those that end early are the ones that failed.
    if (rule.subject == Subject::kMetric && plan.mean_activity_time > 0) return false;
    const Stage span =
        rule.stage ? plan.load.stages[*rule.stage] : Stage{"", 0, plan.load.duration};
    const Measurements& measured =
        (rule.stage ? so_far.details()->stage(*rule.stage) : so_far).measurements();
    const Counts all = so_far.measurements().total_counts();
    const Counts own = measured.total_counts();
    const double open = share_of(all.scheduled - all.ok - all.failed(), own.ok + own.failed());
    const double growth = plan.load.count > 0 ? most_growth_in_count(plan, measured, open)
                                              : most_growth(plan, span, open, elapsed);
    return elapsed > span.start && cannot_pass(rule, measured, growth);
  });
}

}  // namespace loadline
