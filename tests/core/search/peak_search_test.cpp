#include <gtest/gtest.h>

#include <cmath>
#include <functional>
#include <iostream>
#include <map>

#include "core/base/distribution.hpp"
#include "core/search/peak_search.hpp"
#include "loadline/sdk/random.hpp"

namespace loadline::testing {
namespace {

using Purpose = SearchStep::Purpose;
using Responses = std::function<TrialOutcome(double load, std::size_t trial)>;

constexpr SearchPlan kRates{.from = 1000, .to = 2'000'000};

struct Searched {
  Peak peak;
  std::vector<SearchStep> steps;

  [[nodiscard]] double value() const { return peak.value.value_or(NAN); }
  [[nodiscard]] bool holds(double truth) const {
    return peak.low.value_or(NAN) <= truth && truth <= peak.high.value_or(NAN);
  }
};

Searched search(const SearchPlan& plan, const Responses& model) {
  PeakSearch machine(plan);
  std::vector<SearchStep> steps;
  while (const std::optional<SearchStep> step = machine.next()) {
    if (steps.size() > 300) throw std::runtime_error("the search does not end");
    EXPECT_TRUE(plan.from <= step->load && step->load <= plan.to) << step->load;
    TrialOutcome observation = model(step->load, steps.size());
    observation.took = kSecond;
    machine.record(*step, observation);
    steps.push_back(*step);
  }
  return {machine.peak(), steps};
}

/// Passes up to `passes`, is invalid up to `invalid`, and fails above.
Responses sharp(double passes, double invalid = 0) {
  return [=](double load, std::size_t /*trial*/) {
    const Verdict verdict = load <= passes    ? Verdict::kPass
                            : load <= invalid ? Verdict::kInvalid
                                              : Verdict::kFail;
    return TrialOutcome{.verdict = verdict, .overloaded = load > 1.3 * passes};
  };
}

TEST(PeakSearch, FindsASharpPeakAndConfirmsItLast) {
  for (const double truth : {1000.0, 1500.0, 118'000.0, 1'990'000.0}) {
    const Searched found = search(kRates, sharp(truth));
    EXPECT_EQ(found.peak.outcome, Peak::Outcome::kFound);
    EXPECT_TRUE(truth / 1.02 <= found.value() && found.value() <= truth) << found.value();
    EXPECT_TRUE(found.holds(truth));
    EXPECT_TRUE(found.peak.confirmed);
    EXPECT_EQ(found.steps.back().purpose, Purpose::kConfirm);
    EXPECT_EQ(found.steps.back().load, found.value());
    EXPECT_LE(found.steps.size(), 22U);
  }
  EXPECT_FALSE(search(kRates, sharp(118'000)).holds(118'000 * 1.05));
  EXPECT_FALSE(search(kRates, sharp(118'000)).holds(118'000 / 1.05));
}

TEST(PeakSearch, NoSingleFlukeSendsItAstray) {
  for (const double truth : {1200.0, 50'000.0, 118'000.0}) {
    for (std::size_t fluke = 0; fluke < 25; ++fluke) {
      const Searched found = search(kRates, [&](double load, std::size_t trial) {
        const bool passes = (load <= truth) != (trial == fluke);
        return TrialOutcome{.verdict = passes ? Verdict::kPass : Verdict::kFail,
                            .overloaded = !passes};
      });
      EXPECT_EQ(found.peak.outcome, Peak::Outcome::kFound) << fluke;
      EXPECT_TRUE(truth / 1.05 <= found.value() && found.value() <= truth) << truth << " " << fluke;
      EXPECT_TRUE(found.holds(truth));
    }
  }
}

TEST(PeakSearch, ClimbsPastLightLoadsThatMiss) {
  const Searched found = search(kRates, [](double load, std::size_t trial) {
    return load < 20'000 ? TrialOutcome{.verdict = Verdict::kFail} : sharp(100'000)(load, trial);
  });
  EXPECT_EQ(found.peak.outcome, Peak::Outcome::kFound);
  EXPECT_NEAR(found.value(), 99'000, 1000);
  EXPECT_TRUE(found.holds(100'000));
}

TEST(PeakSearch, RepeatsWhatIsTooCloseToCall) {
  PeakSearch machine(kRates);
  const SearchStep first{1000, Purpose::kBracket};
  machine.record(first, {.verdict = Verdict::kPass, .too_close = true, .very_close = true});
  EXPECT_EQ(machine.next().value_or(first).purpose, Purpose::kRepeat);
}

TEST(PeakSearch, SaysWhenTheRangeHoldsNoPeak) {
  const Searched none = search(kRates, sharp(10));
  EXPECT_EQ(none.peak.outcome, Peak::Outcome::kNonePasses);
  EXPECT_FALSE(none.peak.value);
  EXPECT_EQ(none.steps.size(), 5U);
  const Searched above = search(kRates, sharp(1e9));
  EXPECT_EQ(above.peak.outcome, Peak::Outcome::kAboveRange);
  EXPECT_EQ(above.value(), kRates.to);
  EXPECT_FALSE(above.peak.high);
  EXPECT_EQ(search({.from = 5, .to = 5}, sharp(9)).peak.outcome, Peak::Outcome::kAboveRange);
}

TEST(PeakSearch, NeverReportsTheGeneratorsLimitAsTheServers) {
  EXPECT_EQ(search(kRates, sharp(70'000, 1e9)).peak.outcome, Peak::Outcome::kGeneratorLimited);
  EXPECT_EQ(search(kRates, sharp(70'000, 100'000)).peak.outcome, Peak::Outcome::kGeneratorLimited);
  EXPECT_EQ(search(kRates, sharp(0, 1e9)).peak.outcome, Peak::Outcome::kGeneratorLimited);
  const Searched narrow_doubt = search(kRates, sharp(70'000, 75'000));
  EXPECT_EQ(narrow_doubt.peak.outcome, Peak::Outcome::kFound);
  EXPECT_TRUE(narrow_doubt.holds(70'000) && narrow_doubt.holds(75'000));
}

TEST(PeakSearch, CountsWholeClients) {
  for (int truth = 1; truth < 45; ++truth) {
    const Searched found =
        search({.vary = SearchPlan::Vary::kClients, .from = 1, .to = 1000}, sharp(truth));
    EXPECT_EQ(found.value(), truth);
    EXPECT_TRUE(found.holds(truth));
  }
}

TEST(PeakSearch, ClimbsByFixedSteps) {
  const Searched found = search({.from = 100, .to = 1000, .step = 50}, sharp(260));
  std::vector<double> loads;
  loads.reserve(found.steps.size());
  for (const SearchStep& step : found.steps) loads.push_back(step.load);
  EXPECT_EQ(loads, (std::vector<double>{100, 150, 200, 250, 300, 300, 250}));
  EXPECT_EQ(found.peak.outcome, Peak::Outcome::kFound);
}

TEST(PeakSearch, KeepsToItsBudgetAndSaysWhatItKnows) {
  SearchPlan plan = kRates;
  plan.budget = 12 * kSecond;
  const Searched bracketed = search(plan, sharp(118'000));
  EXPECT_LE(bracketed.steps.size(), 12U);
  EXPECT_EQ(bracketed.peak.outcome, Peak::Outcome::kFound);
  EXPECT_TRUE(bracketed.peak.confirmed && bracketed.peak.out_of_time && bracketed.holds(118'000));
  plan.budget = 14 * kSecond;
  EXPECT_EQ(search(plan, sharp(70'000, 75'000)).peak.outcome, Peak::Outcome::kFound);
  plan.budget = 4 * kSecond;
  EXPECT_EQ(search(plan, sharp(118'000)).peak.outcome, Peak::Outcome::kIncomplete);
}

TEST(PeakSearch, EndsWhateverTheVerdicts) {
  for (std::uint64_t seed = 0; seed < 100; ++seed) {
    sdk::Random random(seed);
    const Searched found = search(kRates, [&](double /*load*/, std::size_t /*trial*/) {
      return TrialOutcome{static_cast<Verdict>(random.below(4) % 3), random.below(2) == 0,
                          random.below(2) == 0};
    });
    EXPECT_NE(found.peak.outcome, Peak::Outcome::kIncomplete);
    EXPECT_EQ(found.peak.confirmed, found.peak.value.has_value());
  }
}

}  // namespace
}  // namespace loadline::testing
