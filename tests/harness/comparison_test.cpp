#include "harness/results/analysis/comparison.hpp"

#include <gmock/gmock.h>

#include "harness/results/render/documents.hpp"
#include "harness/results/render/text.hpp"
#include "loadline/sdk/random.hpp"
#include "tests/harness/simulated_reports.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

std::string compared(const Report& first, const Report& second) {
  return text_of(compare_reports(first, second, 0.05).result.document);
}

Report search_with_peak(double value, double margin,
                        Peak::Outcome outcome = Peak::Outcome::kFound) {
  Report report = simulated_run();
  report.kind = ReportKind::kSearch;
  report.peak = {outcome, {value, value - margin, value + margin}};
  return report;
}

TEST(Compare, AChangeCountsOnlyBeyondItsIntervalAndTheTolerance) {
  Report base = search_with_peak(1000, 10);
  base.environment.machine.kernel = "another";
  for (const auto& [other, words] : std::vector<std::pair<Report, std::string>>{
           {search_with_peak(900, 10), "B is worse"},
           {search_with_peak(1100, 10), "B is better"},
           {search_with_peak(900, 150), "There is no clear change"},
           {search_with_peak(970, 10), "There is no clear change"},
           {search_with_peak(500, 10, Peak::Outcome::kGeneratorLimited), "Nothing sure"}}) {
    EXPECT_THAT(compared(base, other), AllOf(HasSubstr(words), HasSubstr("environment.kernel")));
  }
  EXPECT_THAT(refusal([&] { compared(base, simulated_run()); }), HasSubstr("two of a kind"));
}

TEST(Compare, AMeanThatLacksItsHighestSearchesIsNotTrusted) {
  Report sweep = simulated_sweep(3, [](int /*size*/, double /*repetition*/) { return 1; });
  sweep.sweep.each = ReportKind::kSearch;
  for (CellResult& cell : sweep.sweep.cells) {
    for (RunResult& run : cell.runs) {
      run.outcome = RunOutcome::kFound;
      run.peak = {Peak::Outcome::kFound, {1000.0 + static_cast<double>(run.repetition)}};
    }
  }
  EXPECT_THAT(compared(sweep, sweep), HasSubstr("There is no clear change"));
  sweep.sweep.cells[0].runs[2].outcome = RunOutcome::kAboveRange;
  EXPECT_THAT(compared(sweep, sweep), HasSubstr("Nothing sure"));
  EXPECT_THAT(text_of(overview_of(sweep)), HasSubstr("The mean may be too low in 1 of the cells"));
}

TEST(Compare, ARunEqualsItselfAndShowsALoss) {
  EXPECT_THAT(compared(simulated_run(), simulated_run()), HasSubstr("There is no clear change"));
  EXPECT_THAT(compared(simulated_run(), simulated_run(400)),
              AllOf(HasSubstr("worse than A, in throughput_per_s"), HasSubstr("spec.load.rate")));
}

// The machine's speed differs by 15% from run to run, which no trial's own interval shows.
TEST(Compare, RunsOfOneServerSeldomDiffer) {
  sdk::Random random(1);
  const Report usual = simulated_run();
  const auto another_run = [&] {
    Report report = usual;
    TrialResult& trial = report.trials[0];
    const double slowness = std::exp(0.15 * normal_quantile(random.share()));
    trial.total.latency_us.mean *= slowness;
    Estimate& mean = trial.estimates.mean_us;
    mean = {mean.value * slowness, mean.low * slowness, mean.high * slowness};
    return report;
  };
  int different = 0;
  for (int pair = 0; pair < 200; ++pair) {
    const Json verdict = compare_reports(another_run(), another_run(), 0.05).result.json["verdict"];
    different += verdict == "better" || verdict == "worse" ? 1 : 0;
  }
  EXPECT_LE(different, 10);
  EXPECT_THAT(compared(usual, simulated_run(1700)), HasSubstr("cannot tell from one run each"));
}

TEST(Compare, SeesALossInAMetricOrInAnyRulesFigure) {
  const auto run_with = [](double hit_ratio, double p999) {
    Report report = simulated_run();
    TrialResult& trial = report.trials[0];
    trial.metrics.emplace_back(
        "hit_ratio", MetricResult{Unit::kShare, 1000, {.mean = hit_ratio}, Better::kHigher});
    trial.qos.push_back({.rule = "p99.9 < 1 s",
                         .unit = Unit::kMicroseconds,
                         .observed = {p999, 0.9 * p999, 1.1 * p999}});
    return report;
  };
  EXPECT_THAT(compared(run_with(0.95, 1000), run_with(0.6, 1000)),
              HasSubstr("worse than A, in hit_ratio."));
  EXPECT_THAT(compared(run_with(0.95, 1000), run_with(0.95, 20'000)),
              HasSubstr("worse than A, in p99.9 < 1 s."));
}

TEST(Compare, InvalidRunsOfASweepAreNeverNoChange) {
  const Report sweep =
      simulated_sweep(3, [](int /*size*/, double repetition) { return 1000 + repetition; });
  Report spoilt = sweep;
  spoilt.sweep.cells[1].runs[0].outcome = RunOutcome::kInvalid;
  EXPECT_TRUE(compare_reports(sweep, spoilt, 0.05).is_unsound);
}

TEST(Compare, ASweepEqualsItselfAndShowsALoss) {
  const Report sweep =
      simulated_sweep(2, [](int /*size*/, double repetition) { return 1000 + repetition; });
  EXPECT_THAT(compared(sweep, sweep), HasSubstr("There is no clear change"));
  const Report later = simulated_sweep(
      2, [](int size, double repetition) { return size == 8 ? 800 : 1000 + repetition; });
  EXPECT_THAT(compared(sweep, later), HasSubstr("worse than A, in size=8: throughput_per_s."));
  Report erratic = simulated_sweep(
      2, [](int /*size*/, double repetition) { return repetition == 1 ? 1000 : 10; });
  EXPECT_THAT(compared(sweep, erratic), HasSubstr("Nothing sure"));
  erratic.sweep.cells[0].runs[1].outcome = RunOutcome::kFail;
  EXPECT_THAT(compared(sweep, erratic), HasSubstr("meeting the QoS"));
}

}  // namespace
}  // namespace loadline::testing
