#include <gmock/gmock.h>

#include <set>

#include "core/load/arrival_schedule.hpp"
#include "core/load/trial_plan.hpp"
#include "core/spec/values.hpp"
#include "loadline/sdk/zipf.hpp"
#include "tests/support/goodness_of_fit.hpp"
#include "tests/support/spec_text.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;

Distribution sizes(const std::string& text) { return read_distribution(yaml(text), LL_UNIT_SIZE); }

TEST(Distribution, MatchesThePublishedFiguresOfTheEtcPool) {
  EXPECT_NEAR(sizes("fb_key").mean(), 36.22, 0.01);
  EXPECT_NEAR(sizes("fb_key").quantile(0.5), 33.85, 0.01);
  EXPECT_NEAR(sizes("pareto:0,214.476,0.348238").mean(), 329.07, 0.01);
  EXPECT_NEAR(sizes("{pareto: {scale: 214.476, shape: 0.348238}}").quantile(0.5), 168.14, 0.01);
  EXPECT_EQ(sizes("fb_value").quantile(0.1), 2);
  EXPECT_EQ(sizes("fb_value").quantile(0.44), 14);
  EXPECT_NEAR(sizes("fb_value").quantile(0.44156), 15, 0.1);
}

TEST(Distribution, HasKnownQuantiles) {
  EXPECT_EQ(sizes("1KiB").quantile(0.3), 1024);
  EXPECT_EQ(sizes("{constant: 7}").quantile(0.3), 7);
  EXPECT_NEAR(sizes("{gev: {location: 50, scale: 10, shape: 0}}").quantile(0.5), 53.665, 0.001);
  EXPECT_EQ(sizes("{uniform: {min: 10, max: 20}}").quantile(0.25), 12.5);
  EXPECT_NEAR(sizes("normal:100,10").quantile(0.975), 119.6, 0.01);
  EXPECT_NEAR(sizes("exponential:0.01").quantile(0.95), 299.57, 0.01);
  EXPECT_NEAR(sizes("{lognormal: {median: 100, sigma: 1}}").quantile(0.8413447), 271.83, 0.01);
  EXPECT_NEAR(sizes("{lognormal: {mean: 100, sd: 50}}").mean(), 100, 1e-9);
  EXPECT_EQ(sizes("{empirical: {1KiB: 25%, 64: 75%}}").quantile(0.74), 64);
  EXPECT_EQ(sizes("{empirical: {1KiB: 25%, 64: 75%}}").quantile(0.76), 1024);
  EXPECT_EQ(sizes("{normal: {mean: 1, sd: 10}}").quantile(0), 0);
}

TEST(Distribution, MeanIsThatOfItsDraws) {
  for (const char* text : {"normal:1,10", "gev:0,10,0", "gev:5,10,-0.3", "pareto:-5,10,0",
                           "fb_value", "uniform:10", "{empirical: [1, 2, 9]}"}) {
    const Distribution distribution = sizes(text);
    constexpr int kSteps = 400'000;
    double sum = 0;
    for (int step = 0; step < kSteps; ++step) sum += distribution.quantile((step + 0.5) / kSteps);
    EXPECT_NEAR(sum / kSteps / distribution.mean(), 1, 0.002) << text;
  }
}

TEST(Distribution, RefusesBadSpellings) {
  EXPECT_THAT(refusal([] { sizes("paretto:1,2,3"); }), HasSubstr("pareto:LOC,SCALE,SHAPE"));
  EXPECT_THAT(refusal([] { sizes("pareto:1,2"); }), HasSubstr("does not fit"));
  EXPECT_THAT(refusal([] { sizes("{normal: {mean: 1}}"); }), HasSubstr("\"sd\" is missing"));
  EXPECT_THAT(refusal([] { sizes("{uniform: {min: 2, max: 1}}"); }), HasSubstr("Swap"));
  EXPECT_THAT(refusal([] { sizes("{empirical: {1: 0}}"); }), HasSubstr("empty"));
  EXPECT_THAT(refusal([] { sizes("fb_ia"); }), HasSubstr("fb_value"));
}

TEST(Zipf, FitsItsLaw) {
  for (const double exponent : {0.0, 0.5, 0.99, 1.0, 1.2117, 2.0}) {
    const sdk::Zipf zipf(100, exponent);
    sdk::Random random(1);
    std::vector<double> counts(100);
    std::vector<double> weights;
    for (int draw = 0; draw < 500'000; ++draw) ++counts.at(zipf.draw(random));
    for (int rank = 1; rank <= 100; ++rank) weights.push_back(std::pow(rank, -exponent));
    EXPECT_LT(misfit(counts, weights), kGoodFit) << exponent;
  }
}

TEST(Zipf, HandlesATrillionKeys) {
  const sdk::Zipf zipf(1'000'000'000'000, 1);
  sdk::Random random(1);
  int hottest = 0;
  for (int draw = 0; draw < 200'000; ++draw) hottest += zipf.draw(random) == 0 ? 1 : 0;
  EXPECT_NEAR(hottest / 200'000.0, 1 / 28.2082, 0.002);  // the harmonic number
}

TEST(WeightedChoice, FitsItsWeightsAndNeverPicksAZero) {
  const std::vector<double> weights{0.1, 30, 7, 7, 1, 0.5, 0};
  const sdk::WeightedChoice choice(weights);
  sdk::Random random(1);
  std::vector<double> counts(weights.size());
  for (int draw = 0; draw < 500'000; ++draw) ++counts.at(choice.pick(random));
  EXPECT_EQ(counts.back(), 0);
  counts.pop_back();
  EXPECT_LT(misfit(counts, {weights.begin(), weights.end() - 1}), kGoodFit);
}

TEST(Seeds, DifferForEveryUse) {
  std::set<std::uint64_t> seeds;
  for (std::uint64_t number = 0; number < 1000; ++number) {
    for (const Stream stream : {Stream::kArrivals, Stream::kWorker, Stream::kClient}) {
      seeds.insert(derive_seed(number / 100, number / 10 % 10, stream, number % 10));
    }
  }
  EXPECT_EQ(seeds.size(), 3000U);
}

std::vector<Nanos> arrivals(const LoadPlan& load, WorkerShare share, Nanos until) {
  std::vector<Nanos> times;
  for (ArrivalSchedule schedule(load, share, 1, 0); schedule.next() < until; schedule.advance()) {
    times.push_back(schedule.next());
  }
  return times;
}

TEST(Arrivals, PoissonGapsAreExponential) {
  const std::vector<Nanos> times = arrivals({.rate = 1000}, {}, 100 * kSecond);
  std::vector<double> counts(20);
  for (std::size_t index = 1; index < times.size(); ++index) {
    const double gap = to_seconds(times[index] - times[index - 1]);
    ++counts.at(static_cast<std::size_t>(19.999999 * std::exp(-1000 * gap)));
  }
  EXPECT_LT(misfit(counts, std::vector<double>(20, 1)), kGoodFit);
}

TEST(Arrivals, KeepTheRateWhateverTheGaps) {
  EXPECT_EQ(arrivals({.rate = 3e8, .gaps = Distribution::constant(1)}, {}, kMillisecond).size(),
            300'000U);
  for (const char* text : {"fb_ia", "{normal: {mean: 1ms, sd: 5ms}}", "{uniform: {max: 3}}"}) {
    const auto count =
        arrivals({.rate = 5000, .gaps = read_gap_shape(yaml(text))}, {}, 60 * kSecond).size();
    EXPECT_NEAR(static_cast<double>(count), 300'000, 3000) << text;
  }
}

TEST(Arrivals, EvenGapsInterleaveAcrossWorkers) {
  const LoadPlan load{.rate = 4, .gaps = Distribution::constant(1), .clients = 3};
  EXPECT_THAT(arrivals(load, {0, 2}, kSecond), ::testing::ElementsAre(125'000'000, 625'000'000));
  EXPECT_THAT(arrivals(load, {1, 2}, kSecond), ::testing::ElementsAre(375'000'000, 875'000'000));
}

}  // namespace
}  // namespace loadline::testing
