#include "harness/results/analysis/trial_checks.hpp"

#include <cmath>

#include "core/base/quantity.hpp"
#include "core/base/text.hpp"
#include "core/verdict/wording.hpp"
#include "harness/results/analysis/means.hpp"
#include "harness/results/analysis/queueing.hpp"

namespace loadline {
namespace {

/// For each batch, over all operations.
struct PooledBatches {
  explicit PooledBatches(const Measurements& measured) {
    const std::size_t whole = measured.whole_batches();
    for (const OperationMeasurements& operation : measured.operations) {
      for (std::size_t index = 0; index < kBatches; ++index) {
        const Series::Batch& batch = operation.latency.batches[index];
        if (index < whole)
          successes[index] = {successes[index].amount + static_cast<double>(batch.ok), 1};
        latencies[index].amount += batch.sum;
        latencies[index].count += static_cast<double>(batch.count);
      }
    }
  }

  std::array<BatchSum, kBatches> successes;
  std::array<BatchSum, kBatches> latencies;
};

std::vector<double> ratios_of(std::span<const BatchSum> batches) {
  std::vector<double> ratios;
  for (const BatchSum& batch : batches) {
    if (batch.count > 0) ratios.push_back(batch.amount / batch.count);
  }
  return ratios;
}

std::vector<BatchSum> batches_of(const Series& metric, ll_unit unit) {
  return collect(metric.batches, [&](const Series::Batch& batch) {
    return BatchSum{batch.sum / ticks_per(unit), static_cast<double>(batch.count)};
  });
}

/// Near either end a small move is a large one: from 98% hits to 99%, the misses halve.
std::optional<MovingMetric> movement_of_share(const Series& metric) {
  const std::vector<double> shares = ratios_of(batches_of(metric, LL_UNIT_SHARE));
  const std::size_t third = shares.size() / 3;
  if (third < 2) return std::nullopt;
  const std::span<const double> all(shares);
  const Estimate moved = difference_of(all.first(third), all.last(third), 0.995);
  const double first = Moments(all.first(third)).mean;
  const double tolerance = std::clamp(0.1 * std::min(first, 1 - first), 0.002, 0.01);
  if (std::abs(moved.value) <= tolerance || moved.straddles(0)) return std::nullopt;
  return MovingMetric{first, first + moved.value};
}

/// The batches' relative margin, around the figure that the report has.
Estimate centred_on(double value, const Estimate& batches) {
  if (!(batches.value > 0)) return {.value = value};
  return {value, std::max(0.0, value * batches.low / batches.value),
          value * batches.high / batches.value};
}

}  // namespace

double LawCheck::predicted() const { return response_by_law(clients, throughput, think_time); }

std::optional<bool> LawCheck::holds(double cycles) const {
  // A long think time hides a wrong response time from the gap.
  const double tolerance = std::min(0.05, 0.1 * measured / (measured + think_time));
  if (std::isnan(measured)) return std::nullopt;
  if (std::abs(gap()) <= tolerance) return true;
  return std::abs(gap()) <= tolerance + 3 / std::sqrt(cycles) ? std::nullopt : std::optional(false);
}

LawResult LawCheck::result(double cycles) const {
  return {clients,        throughput, think_time * 1e6, predicted() * 1e6,
          measured * 1e6, gap(),      holds(cycles)};
}

std::optional<LawCheck> check_law(const TrialPlan& plan, const Measurements& measured,
                                  const Figures& figures, bool counts_background) {
  const LoadPlan& load = plan.load;
  // An activity that is paced is not its operations' sum, and an error has no latency.
  const bool is_paced =
      plan.clients_on_demand || plan.mean_activity_time > 0 || load.thinks_from_start;
  const Counts counts = measured.total_counts();
  // With a count, clients fall idle one by one.
  if (load.rate || load.count > 0 || is_paced || measured.arrivals == 0 || measured.window <= 0 ||
      100 * counts.errors > counts.scheduled) {
    return std::nullopt;
  }
  double waiting = 0;
  for (std::size_t id = 0; id < figures.operations.size(); ++id) {
    if (counts_background || figures.operations[id].weight > 0)
      waiting += measured.operations[id].latency.values.sum();
  }
  double thought = 0;
  for (const WorkerUsage& worker : measured.workers) thought += worker.thought;
  const auto cycles = static_cast<double>(measured.arrivals);
  return LawCheck{static_cast<double>(load.clients) * plan.activities_per_client,
                  cycles / to_seconds(measured.window),
                  (load.think_time.mean() + thought / cycles) / kSecond,
                  waiting / cycles / kSecond};
}

std::optional<Drift> drift_of(std::span<const double> values, double tolerance) {
  const std::size_t third = values.size() / 3;
  if (third < 2) return std::nullopt;
  const double first = std::abs(Moments(values.first(third)).mean);
  const Estimate moved = difference_of(values.first(third), values.last(third));
  if (first == 0)
    return moved.value == 0 ? Drift{{0, 0, 0}, true}
                            : Drift{{}, moved.straddles(0) ? std::nullopt : std::optional(false)};
  // What is never negative cannot fall by more than all of it.
  const double floor =
      std::ranges::min(values) >= 0 ? -1 : -std::numeric_limits<double>::infinity();
  const Estimate change{moved.value / first, std::max(floor, moved.low / first),
                        moved.high / first};
  const bool is_small = std::abs(change.value) <= tolerance;
  return Drift{change, is_small || !change.straddles(0) ? std::optional(is_small) : std::nullopt};
}

std::optional<SteadinessResult> check_steadiness(const Measurements& measured,
                                                 const Figures& figures) {
  const PooledBatches batches(measured);
  const auto throughput = drift_of(ratios_of(batches.successes), kThroughputTolerance);
  const auto latency = drift_of(ratios_of(batches.latencies), kLatencyTolerance);
  if (!throughput || !latency || measured.total_counts().ok < 5 * kBatches) return std::nullopt;
  SteadinessResult result{std::nullopt, throughput->change, latency->change};
  if (throughput->is_steady == true && latency->is_steady == true) result.steady = true;
  for (std::size_t id = 0; id < figures.metrics.size(); ++id) {
    if (figures.metrics[id].unit != LL_UNIT_SHARE) continue;
    if (const std::optional<MovingMetric> moving = movement_of_share(measured.metrics[id]))
      result.moving_metrics.emplace_back(figures.metrics[id].name, *moving);
  }
  if (throughput->is_steady == false || latency->is_steady == false ||
      !result.moving_metrics.empty())
    result.steady = false;
  return result;
}

std::optional<Finding> unsteady_finding(const TrialResult& trial) {
  if (!trial.steadiness || trial.steadiness->steady != false) return std::nullopt;
  if (!trial.steadiness->moving_metrics.empty()) {
    const auto& [name, share] = trial.steadiness->moving_metrics.front();
    return finding<wording::kMetricNotSteady>(Effect::kNote, name, percent_text(share.first),
                                              percent_text(share.last));
  }
  const auto text = [](const Estimate& change) {
    return std::isfinite(change.value) ? fmt::format("{:+.0f}%", 100 * change.value)
                                       : "a rise from nothing";
  };
  return finding<wording::kNotSteady>(Effect::kNote, text(trial.steadiness->throughput_change),
                                      text(trial.steadiness->latency_change));
}

Estimate estimate_metric(const Series& metric, ll_unit unit) {
  const std::vector<BatchSum> batches = batches_of(metric, unit);
  Estimate mean = unit == LL_UNIT_SHARE ? estimate_share(batches) : estimate_mean(batches);
  mean.low = std::max(0.0, mean.low);
  return mean;
}

Estimate estimate_throughput(const Measurements& measured) {
  return centred_on(measured.throughput(), estimate_mean(PooledBatches(measured).successes));
}

Estimate estimate_mean_latency(const Measurements& measured) {
  BatchSum all;
  for (const OperationMeasurements& operation : measured.operations) {
    all.amount += operation.latency.values.sum();
    all.count += static_cast<double>(operation.latency.values.count());
  }
  return centred_on(all.amount / all.count, estimate_mean(PooledBatches(measured).latencies));
}

}  // namespace loadline
