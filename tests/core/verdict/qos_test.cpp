#include "core/verdict/qos.hpp"

#include <gmock/gmock.h>

#include "core/load/recorder.hpp"
#include "core/verdict/judgement.hpp"
#include "tests/support/spec_text.hpp"

namespace loadline::testing {
namespace {

constexpr std::uint32_t kGet = 0;
constexpr std::uint32_t kSet = 1;

/// Samples made by hand, spread over a window of one second.
class Samples {
 public:
  explicit Samples(const std::string& qos)
      : rules_(read_qos(yaml(qos), figures_)), recorder_(figures_, rules_, kSecond, kSecond, 1000) {
    recorder_.set_window(0, kSecond);
  }

  Samples& add(int count, std::uint32_t kind, Nanos latency, Outcome outcome = Outcome::kOk) {
    for (int index = 0; index < count; ++index) {
      const Nanos due = kSecond * index / count;
      recorder_.record({.kind = kind,
                        .outcome = outcome,
                        .counted = recorder_.schedule(kind, due),
                        .due = due,
                        .ended = due + latency,
                        .latency = latency,
                        .net_latency = latency,
                        .error = {"refused"}});
    }
    return *this;
  }

  Recorder& recorder() { return recorder_; }
  [[nodiscard]] const QosRule& rule() const { return rules_.front(); }
  RuleResult result() { return evaluate(rule(), recorder_.measurements()); }
  Judgement judgement() {
    return judge({.load = {.rate = 1}, .qos = rules_}, recorder_.measurements());
  }

 private:
  Figures figures_{{{"get"}, {"set"}}, {"stalls"}, {{"hit_ratio", LL_UNIT_SHARE}}};
  std::vector<QosRule> rules_;
  Recorder recorder_;
};

TEST(Qos, APercentileIsDecidedByExactCounts) {
  const std::string rule = "{percentile: 95, under: 1ms}";
  EXPECT_TRUE(Samples(rule).add(950, kGet, 999'999).add(50, kSet, 1'000'000).result().met);
  const RuleResult missed = Samples(rule).add(949, kGet, 999'999).add(51, kSet, 1'000'000).result();
  EXPECT_FALSE(missed.met);
  EXPECT_TRUE(missed.too_close);
  EXPECT_DOUBLE_EQ(missed.share_within_limit.value_or(Estimate()).value, 0.949);
}

TEST(Qos, QuickErrorsMissEveryLatencyLimit) {
  for (const char* rule : {"{percentile: 95, under: 1ms}", "{mean_under: 1ms}", "{success: 95%}"}) {
    const RuleResult result =
        Samples(rule).add(900, kGet, 10).add(100, kGet, 1, Outcome::kError).result();
    EXPECT_FALSE(result.met) << rule;
    EXPECT_FALSE(result.too_close) << rule;
  }
}

TEST(Qos, FailuresMissAMeanLimitAboveTheTimeout) {
  Samples samples("{mean_under: 2s}");
  EXPECT_FALSE(samples.add(80, kGet, 10).add(20, kGet, kSecond, Outcome::kTimeout).result().met);
}

TEST(Qos, AClosedLoopWhoseGeneratorIsOftenBrieflyAwayIsInvalid) {
  Measurements measured = Samples("[]").add(100, kGet, 7 * kMillisecond).recorder().finish();
  EXPECT_EQ(judge({}, measured).verdict, Verdict::kPass);
  measured.workers.front().own_wait = 100.0 * 7 * kMillisecond;
  EXPECT_EQ(judge({}, measured).verdict, Verdict::kInvalid);
}

TEST(Qos, ARuleForOneOperationIgnoresTheOthers) {
  const RuleResult result = Samples("{operation: get, mean_under: 1ms}")
                                .add(100, kGet, 5000)
                                .add(100, kSet, kSecond)
                                .result();
  EXPECT_TRUE(result.met);
  EXPECT_EQ(result.observed.value, 5000);
  EXPECT_EQ(result.samples, 100U);
}

TEST(Qos, APooledRuleHoldsEachOperationToItsOwnLimit) {
  Samples samples("{percentile: 90, under: {set: 3ms, default: 1ms}}");
  samples.add(50, kSet, 2 * kMillisecond).add(40, kGet, 100).add(10, kGet, 2 * kMillisecond);
  EXPECT_TRUE(samples.result().met);
  EXPECT_DOUBLE_EQ(samples.result().observed.value, 0.9);
  EXPECT_FALSE(samples.add(1, kSet, 3 * kMillisecond).result().met);
}

TEST(Qos, LimitsAPluginsMetricsAndCounters) {
  const auto is_met = [](const char* rule) {
    Samples samples(rule);
    for (int index = 0; index < 100; ++index) {
      samples.recorder().observe(0, index * kMillisecond, index < 80 ? 1 : 0);
    }
    samples.recorder().count(0, 0, 3);
    samples.recorder().count(0, kSecond, 3);  // after the window
    return samples.result().met;
  };
  EXPECT_TRUE(is_met("{metric: hit_ratio, mean_over: 79%}"));
  EXPECT_FALSE(is_met("{metric: hit_ratio, mean_over: 81%}"));
  EXPECT_TRUE(is_met("{metric: hit_ratio, percentile: 80, over: 0%}"));
  EXPECT_FALSE(is_met("{metric: hit_ratio, percentile: 81, over: 0%}"));
  EXPECT_TRUE(is_met("{counter: stalls, at_most: 3}"));
  EXPECT_FALSE(is_met("{counter: stalls, at_most: 2}"));
}

TEST(Qos, TooFewSamplesAreSaid) {
  Samples few("{percentile: 99.9, under: 1ms}");
  EXPECT_FALSE(few.add(500, kGet, 10).result().enough_samples);
  EXPECT_TRUE(std::isinf(few.result().observed.high));
  EXPECT_EQ(few.judgement().verdict, Verdict::kInvalid);
  EXPECT_THAT(few.add(2500, kGet, 10).judgement().notes(),
              ::testing::Contains(::testing::HasSubstr("too few")));
  EXPECT_EQ(Samples("{operation: set, success: 1%}").add(9, kGet, 10).judgement().verdict,
            Verdict::kInvalid);
}

TEST(Qos, ATrialIsHopelessOnlyWhenTheRestCouldNotSaveIt) {
  Samples samples("{percentile: 95, under: 1ms}");
  samples.add(700, kGet, 10).add(300, kGet, kSecond);
  EXPECT_FALSE(cannot_pass(samples.rule(), samples.recorder().measurements(), 10));
  EXPECT_TRUE(cannot_pass(samples.rule(), samples.recorder().measurements(), 4));
}

TEST(Qos, MergedWorkersGiveTheResultOfOne) {
  const std::string rule = "{percentile: 90, under: 1ms}";
  Samples whole(rule);
  whole.add(300, kGet, 100).add(100, kSet, 5 * kMillisecond).add(7, kSet, 1, Outcome::kError);
  Measurements merged = Samples(rule).add(300, kGet, 100).recorder().finish();
  merged.merge(Samples(rule)
                   .add(100, kSet, 5 * kMillisecond)
                   .add(7, kSet, 1, Outcome::kError)
                   .recorder()
                   .finish());
  const RuleResult result = evaluate(whole.rule(), merged);
  EXPECT_EQ(result.observed.value, whole.result().observed.value);
  EXPECT_EQ(result.observed.low, whole.result().observed.low);
  EXPECT_EQ(merged.total().latency.values, whole.recorder().measurements().total().latency.values);
  EXPECT_EQ(merged.total().causes.entries.front().count, 7U);
}

TEST(ErrorCauses, StayBoundedAndLoseNoCount) {
  ErrorCauses causes;
  for (int index = 0; index < 1000; ++index) causes.add({std::to_string(index)}, 1);
  EXPECT_EQ(causes.entries.size(), 33U);
  EXPECT_EQ(causes.entries.back().count, 968U);
}

TEST(BatchMeans, MatchATextbookInterval) {
  const std::vector<BatchSum> batches{{1, 1}, {5, 1}, {2, 1}, {4, 1}, {3, 1}};
  EXPECT_NEAR(estimate_mean(batches).high, 3 + 2.7764 * std::sqrt(2.5 / 5), 1e-3);
  const std::vector<BatchSum> no_misses(10, {10, 10});
  EXPECT_NEAR(estimate_share(no_misses).low, 0.963, 1e-3);  // Wilson's, for 100 of 100
}

}  // namespace
}  // namespace loadline::testing
