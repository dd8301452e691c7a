#include "harness/results/render/phrases.hpp"

#include <gmock/gmock.h>

namespace loadline::testing {
namespace {

TEST(Phrases, ACounterOfThingsServedGivesASecondRate) {
  Report report;
  report.kind = ReportKind::kSearch;
  for (const double rate : {1000.0, 2000.0, 4000.0}) {
    TrialResult& trial = report.trials.emplace_back();
    trial.load.rate = trial.throughput_per_s = rate;
    trial.verdict = rate < 3000 ? Verdict::kPass : Verdict::kFail;
    trial.duration_s = 2;
    trial.counters.emplace_back("keys_served",
                                rate < 3000 ? 90 * static_cast<std::uint64_t>(rate) : 1);
  }
  EXPECT_THAT(trial_sentence(report, report.trials[0], ""),
              ::testing::HasSubstr("1,000 ok/s (45,000 keys/s)"));
  PeakResult peak;
  peak.outcome = Peak::Outcome::kFound;
  peak.vary = SearchPlan::Vary::kRate;
  peak.load = {2200, 2000, 4000};
  EXPECT_THAT(peak_sentence(report, peak, 1000, "p95 < 1 ms"),
              ::testing::HasSubstr("at p95 < 1 ms, which is about 99,000 keys/s"));
}

}  // namespace
}  // namespace loadline::testing
