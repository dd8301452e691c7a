// Searches and comparisons on servers and machines that misbehave in known ways.

#include <gmock/gmock.h>

#include <cmath>

#include "core/search/paired_comparison.hpp"
#include "core/search/recovery_search.hpp"
#include "tests/support/simulated_search.hpp"

namespace loadline::testing {
namespace {

constexpr int kRuns = 500;

/// An M/M/1 queue, whose p95 is ln(20) / (service rate - arrival rate).
constexpr double kServiceRate = 1000;
double peak_at(double speed) { return kServiceRate * speed - std::log(20) / 0.010; }

SimulatedMachine queue(int seed, Nanos window = 4 * kSecond) {
  return {.trial =
              {.load = {.rate = 1, .clients = 16, .warmup = 200 * kMillisecond, .duration = window},
               .qos = "[{percentile: 95, under: 10ms}]",
               .service_time = {Distribution::Family::kExponential, 0, 1e9 / kServiceRate}},
          .random = sdk::Random(seed)};
}

/// What the server could sustain during one search.
struct Truth {
  double usual;
  double highest = usual;
};

/// Shares of all searches, but for the mean width and coverage, which are of those with a peak.
struct Score {
  double found = 0;
  double unstable = 0;
  double too_high = 0;
  double covered = 0;
  double width = 0;
  double seconds = 0;
  std::map<Peak::Note, double> notes;
};

Score score_searches(const std::function<SimulatedMachine(int seed)>& make,
                     const std::function<Truth(const SimulatedMachine&)>& truth_of,
                     const SearchPlan& plan = {.from = 100, .to = 10'000}) {
  Score score;
  for (int seed = 0; seed < kRuns; ++seed) {
    SimulatedMachine machine = make(seed);
    const Peak peak = search_on(machine, plan);
    const Truth truth = truth_of(machine);
    score.seconds += to_seconds(machine.now) / kRuns;
    score.unstable += peak.outcome == Peak::Outcome::kUnstable ? 1.0 / kRuns : 0;
    for (const Peak::Note note : peak.notes) score.notes[note] += 1.0 / kRuns;
    if (peak.outcome != Peak::Outcome::kFound) continue;
    ++score.found;

    score.too_high += peak.value > 1.05 * truth.highest ? 1.0 / kRuns : 0;
    score.covered += peak.low <= truth.usual && truth.usual <= peak.high ? 1 : 0;
    score.width += (peak.high.value_or(NAN) - peak.low.value_or(NAN)) / truth.usual;
  }
  score.covered /= std::max(1.0, score.found);
  score.width /= std::max(1.0, score.found);
  score.found /= kRuns;
  std::cout << "found " << score.found << ", unstable " << score.unstable << ", too high "
            << score.too_high << ", covered " << score.covered << ", width " << score.width
            << ", seconds " << score.seconds << "\n";
  EXPECT_LE(score.too_high, 0.01);
  if (score.found > 0.1) EXPECT_GE(score.covered, 0.93);
  return score;
}

Truth full_speed(const SimulatedMachine& /*machine*/) { return {peak_at(1)}; }

/// A time within the first part of a search.
double some_time(int seed, double latest) { return latest * sdk::Random(~seed).share(); }

// The budget is what release 0.1.0 took for this queue, whose mean width was then 6.2%.
TEST(SimulatedSearches, OfASteadyServerAreNarrow) {
  const Score score = score_searches(
      [](int seed) {
        SimulatedMachine machine = queue(seed, 20 * kSecond);
        machine.noise = seed % 2 == 0 ? 0.01 : 0.02;
        machine.freezes_one_in = 30;
        return machine;
      },
      full_speed, {.from = 100, .to = 10'000, .budget = 470 * kSecond});
  EXPECT_GE(score.found, 0.98);
  EXPECT_LE(score.width, 0.062);
  for (const auto& [note, share] : score.notes)
    EXPECT_LE(share, 0.02) << "nothing happened to note";
}

TEST(SimulatedSearches, CoverTheDriftOfAMachine) {
  const Score score = score_searches(
      [](int seed) {
        SimulatedMachine machine = queue(seed);
        machine.speed = wander(0.04 * (1 + seed % 3), seed % 2 == 0 ? 10 : 30, ~seed);
        return machine;
      },
      [](const SimulatedMachine& machine) {
        std::vector<double> speeds;
        for (Nanos time = 0; time < machine.now; time += kSecond)
          speeds.push_back(machine.speed(to_seconds(time)));
        std::ranges::sort(speeds);
        return Truth{peak_at(speeds[speeds.size() / 2]), peak_at(speeds.back())};
      });
  EXPECT_GE(score.found, 0.7);
  EXPECT_GE(score.found + score.unstable, 0.99);
}

TEST(SimulatedSearches, AreNeitherCappedNorLiftedByASpell) {
  const Score score = score_searches(
      [](int seed) {
        SimulatedMachine machine = queue(seed);
        machine.speed = [=, start = some_time(seed, 50)](double seconds) {
          return seconds > start && seconds < start + 3 + seed % 8
                     ? std::array{0.05, 0.5, 1.5}.at(seed % 3)
                     : 1;
        };
        return machine;
      },
      full_speed);
  EXPECT_GE(score.found, 0.9);
}

TEST(SimulatedSearches, FindThePeakOfTheWarmServer) {
  const Score score = score_searches(
      [](int seed) {
        SimulatedMachine machine = queue(seed);
        machine.speed = [=, end = 5 + some_time(seed, 25)](double seconds) {
          return seconds < end ? 0.45 + 0.1 * (seed % 3) : 1;
        };
        return machine;
      },
      full_speed);
  EXPECT_GE(score.found, 0.95);
  EXPECT_GE(score.notes.at(Peak::Note::kWarmedUp), 0.85);
}

TEST(SimulatedSearches, NeverClaimACapacityThatHasGone) {
  for (int seed = 0; seed < kRuns; ++seed) {
    SimulatedMachine machine = queue(seed);
    const double fall = 10 + some_time(seed, 30);
    machine.speed = [=](double seconds) { return seconds < fall ? 1 : 0.6; };
    const Peak peak =
        search_on(machine, {.from = 100, .to = 10'000, .budget = (50 + seed % 40) * kSecond});
    if (to_seconds(machine.now) < fall + 5) continue;
    EXPECT_TRUE(peak.outcome != Peak::Outcome::kFound || peak.value < 1.25 * peak_at(0.6))
        << seed << " " << name_of(peak.outcome) << " " << peak.value.value_or(0);
  }
}

// Its queue grows without end above 100 a second, but would take seconds to reach the limit.
TEST(SimulatedSearches, StayWithinTheCapacityUnderALooseLimit) {
  const Score score = score_searches(
      [](int seed) {
        SimulatedMachine machine = queue(seed, 3 * kSecond);
        machine.trial.load.clients = 500;
        machine.trial.load.warmup = kSecond;
        machine.trial.load.timeout = 5 * kSecond;
        machine.trial.qos = "[{percentile: 95, under: 1500ms}]";
        machine.trial.service_time = Distribution::constant(10 * kMillisecond);
        return machine;
      },
      [](const SimulatedMachine& /*machine*/) { return Truth{100, 100 / 1.05}; },
      {.from = 50, .to = 1000});
  EXPECT_GE(score.found, 0.98);
}

TEST(SimulatedSearches, FindNoPeakUnderATailThatMissesAtAnyLoad) {
  const Score score = score_searches(
      [](int seed) {
        SimulatedMachine machine = queue(seed, 2 * kSecond);
        machine.trial.qos = "[{percentile: 99.9, under: 100ms}]";
        machine.trial.load.clients = 64;
        machine.trial.slow_share = 0.003;
        machine.trial.slow_delay = 500 * kMillisecond;
        return machine;
      },
      [](const SimulatedMachine& /*machine*/) { return Truth{0}; }, {.from = 50, .to = 800});
  EXPECT_LE(score.unstable, 0.02);
}

SimulatedMachine collapsing_server(int seed) {
  SimulatedMachine machine = queue(seed);
  machine.trial.load.clients = 2000;
  machine.collapsing_wait = 60 * kMillisecond;
  machine.recovers_below = 200;
  return machine;
}

TEST(SimulatedSearches, RestAServerThatOverloadLeavesBroken) {
  const Score score = score_searches(collapsing_server, full_speed, {.from = 300, .to = 10'000});
  EXPECT_GE(score.found, 0.95);
  EXPECT_GE(score.notes.at(Peak::Note::kBrokenByOverload), 0.95);
}

TEST(SimulatedSearches, FindTheLoadAtWhichAServerRecovers) {
  for (const bool collapses : {true, false}) {
    SimulatedMachine machine = collapses ? collapsing_server(1) : queue(1);
    RecoverySearch search({.window = 4 * kSecond}, 700);
    while (const std::optional<SearchStep> step = search.next())
      search.record(step->loads_before.back().second, machine.run(*step).judgement.verdict);
    EXPECT_NEAR(search.recovers_at().value_or(NAN), collapses ? 200 : 595, 35);
  }
}

TEST(SimulatedSearches, RepeatWhatANeighbourDisturbed) {
  const Score score = score_searches(
      [](int seed) {
        SimulatedMachine machine = queue(seed);
        machine.neighbour = [start = some_time(seed, 50), length = 5 + seed % 30](double seconds) {
          return seconds > start && seconds < start + length ? 0.35 : 0;
        };
        return machine;
      },
      full_speed);
  EXPECT_GE(score.found, 0.6);
  EXPECT_GE(score.found + score.unstable, 0.98);
}

TEST(SimulatedSearches, CannotTellBesideANeighbourThatStays) {
  for (int seed = 0; seed < 20; ++seed) {
    SimulatedMachine machine = queue(seed);
    machine.neighbour = [&](double /*seconds*/) { return seed % 2 == 0 ? 0.35 : 0.7; };
    const Peak peak = search_on(machine, {.from = 100, .to = 10'000});
    EXPECT_EQ(peak.outcome, Peak::Outcome::kUnstable) << seed;
    EXPECT_EQ(peak.limited_by, Peak::Limit::kDisturbance) << seed;
  }
}

/// Closed loops of half a second on a machine whose speed wanders by 20%, for at most five minutes.
std::map<PairedComparison::Outcome, double> compare_many(double speed_of_b, int most_pairs) {
  std::map<PairedComparison::Outcome, double> shares;
  for (int seed = 0; seed < kRuns; ++seed) {
    const auto drift = wander(0.2, 10, seed);
    sdk::Random random(~seed);
    PairedComparison comparison(0.02);
    for (int pair = 0;
         pair < most_pairs && comparison.outcome(false) == PairedComparison::Outcome::kUndecided;
         ++pair) {
      const bool a_is_first = random.below(2) == 0;
      const auto noise = [&](double deviation) {
        return std::exp(deviation * normal_quantile(random.share()));
      };
      // One trial in fifty meets a hiccup, which costs it a fifth.
      const auto speed = [&](bool is_first) {
        return drift(1.4 * pair + (is_first ? 0 : 0.7)) * noise(0.02) *
               (random.below(50) == 0 ? 0.8 : 1);
      };
      const double a = speed(a_is_first);
      const double b = speed_of_b * speed(!a_is_first);
      std::vector<PairedComparison::Observation> figures{
          {"throughput_per_s", a, b, Better::kHigher}};
      for (const auto& [name, deviation] :
           {std::pair{"mean", 0.002}, {"p50", 0.02}, {"p95", 0.05}, {"p99", 0.15}})
        figures.push_back({name, noise(deviation) / a, noise(deviation) / b, Better::kLower});
      comparison.add_pair(figures);
    }
    shares[comparison.outcome(true)] += 1.0 / kRuns;
  }
  for (const auto& [outcome, share] : shares) std::cout << name_of(outcome) << " " << share << "\n";
  return shares;
}

TEST(SimulatedVersus, SeldomCallsAServerDifferentFromItself) {
  auto shares = compare_many(1, 214);
  EXPECT_LE(shares[PairedComparison::Outcome::kBetter] + shares[PairedComparison::Outcome::kWorse],
            0.05);
}

TEST(SimulatedVersus, FindsThreePercentUnderADriftOfTwenty) {
  EXPECT_GE(compare_many(0.97, 214)[PairedComparison::Outcome::kWorse], 0.9);
  EXPECT_GE(compare_many(1.03, 214)[PairedComparison::Outcome::kBetter], 0.9);
}

}  // namespace
}  // namespace loadline::testing
