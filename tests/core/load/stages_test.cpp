// Loads that change over time, on the fake clock.

#include <gmock/gmock.h>
#include <malloc.h>

#include <numeric>

#include "core/base/text.hpp"
#include "core/load/arrival_schedule.hpp"
#include "tests/support/simulation.hpp"
#include "tests/support/spec_text.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr const char* kDayOfStages = R"(stages: [
  {rate: {from: 0, to: 1000}, for: 2s}, {rate: 0, for: 1s}, {rate: 5000, for: 1s},
  {rate: {to: 1000}, for: 1s}, {for: 1s}, {rate: {curve: [[10s, 0], [20s, 600], [30s, 0]]}, for: 2s}])";
/// In each of its seconds.
constexpr std::array kDueInEachSecond{250, 750, 0, 5000, 3000, 1000, 300, 300};

std::vector<int> arrivals_by_second(const LoadPlan& load, std::uint32_t workers,
                                    std::uint64_t seed) {
  std::vector<int> counts(kDueInEachSecond.size());
  for (std::uint32_t index = 0; index < workers; ++index) {
    ArrivalSchedule schedule(load, {index, workers}, seed * workers + index, 0);
    for (; schedule.next() < load.lead_in() + load.duration; schedule.advance()) {
      if (schedule.next() >= load.lead_in())
        ++counts.at(static_cast<std::size_t>((schedule.next() - load.lead_in()) / kSecond));
    }
  }
  return counts;
}

TEST(Stages, EvenArrivalsMatchTheScheduleExactlyOnAnyNumberOfWorkers) {
  for (const std::uint32_t workers : {1U, 2U, 7U}) {
    const LoadPlan load =
        load_from(fmt::format("{{arrivals: uniform, warmup: 1s, {}}}", kDayOfStages));
    EXPECT_THAT(arrivals_by_second(load, workers, 1), ::testing::ElementsAreArray(kDueInEachSecond))
        << workers;
  }
}

TEST(Stages, RandomArrivalsArePoissonWithTheSchedulesMean) {
  constexpr int kRuns = 200;
  const LoadPlan load = load_from(fmt::format("{{clients: 10, {}}}", kDayOfStages));
  std::array<double, kDueInEachSecond.size()> excess{};
  std::array<double, kDueInEachSecond.size()> squares{};
  for (int seed = 0; seed < kRuns; ++seed) {
    const std::vector<int> counts = arrivals_by_second(load, 3, seed);
    for (std::size_t second = 0; second < counts.size(); ++second) {
      excess[second] += counts[second] - kDueInEachSecond[second];
      squares[second] += std::pow(counts[second] - kDueInEachSecond[second], 2);
    }
  }
  for (std::size_t second = 0; second < excess.size(); ++second) {
    const double mean = kDueInEachSecond[second];
    EXPECT_NEAR(excess[second] / kRuns, 0, 4 * std::sqrt(mean / kRuns)) << second;
    EXPECT_NEAR(squares[second] / kRuns, mean, 0.4 * mean) << "the variance, in second " << second;
  }
}

TEST(Stages, EveryClientHasATurnOfItsOwnHoweverTheyAreShared) {
  for (const double light_share : {0.0, 0.05, 0.5}) {
    for (std::uint32_t workers = 1; workers <= 6; ++workers) {
      for (std::uint64_t total = workers; total < 50; ++total) {
        std::vector<std::uint64_t> turns;
        for (std::uint32_t index = 0; index < workers; ++index) {
          const WorkerShare share{index, workers, light_share};
          for (std::uint64_t client = 0; client < share.part_of(total); ++client)
            turns.push_back(share.turn_of(client, total));
          EXPECT_TRUE(std::is_sorted(turns.end() - share.part_of(total), turns.end()));
        }
        std::vector<std::uint64_t> all(total);
        std::iota(all.begin(), all.end(), 0);
        std::ranges::sort(turns);
        ASSERT_EQ(turns, all) << light_share << " " << workers;
      }
    }
  }
}

TEST(Stages, ClientsComeAndGo) {
  // Each client makes 100 requests a second.
  const Simulation model{
      .load = load_from("{stages: [{clients: 2, for: 2s}, {clients: {to: 10}, for: 2s}, {clients: "
                        "0, for: 2s}, {clients: 5, for: 2s}]}"),
      .network_delay = 9990 * kMicrosecond};
  const std::vector<Measurements> stages = model.run().measurements.stages;
  for (std::size_t index = 0; const int expected : {400, 1200, 0, 1000})
    EXPECT_NEAR(stages.at(index++).total_counts().ok, expected, expected / 100.0) << index;
}

TEST(Stages, HaveFiguresAndRulesOfTheirOwn) {
  Simulation model{
      .load = load_from("{arrivals: uniform, stages: [{name: spike, rate: 1500, for: 1s}, {name: "
                        "rest, rate: 0, for: 1s}, {name: calm, rate: 100, for: 2s}]}"),
      .qos =
          "[{stage: calm, percentile: 95, under: 5ms}, {stage: spike, percentile: 95, under: 1s}]",
      .service_time = Distribution::constant(kMillisecond)};
  const Simulation::Result result = model.run();
  const std::vector<Measurements>& stages = result.measurements.stages;
  EXPECT_EQ(result.judgement.verdict, Verdict::kPass);
  EXPECT_EQ(stages[0].total_counts().ok, 1500);
  EXPECT_NEAR(stages[0].throughput(), 1000, 2)
      << "what the server managed, and not what was offered";
  EXPECT_NEAR(stages[1].throughput(), 500, 2);
  EXPECT_NEAR(result.judgement.rules[1].observed.value, 475e6, 3e6);
  model.qos = "[{stage: spike, percentile: 95, under: 400ms}]";
  EXPECT_THAT(model.run().judgement.reasons(),
              ElementsAre(HasSubstr("Missed p95 < 400 ms in stage spike")));
}

TEST(Stages, ThatEndInOverloadFailHoweverLooseTheLimit) {
  const Simulation model{
      .load = load_from("{stages: [{rate: 100, for: 30s}, {name: last, rate: 1200, for: 3s}]}"),
      .qos = "[{percentile: 95, under: 4s}]",
      .service_time = Distribution::constant(kMillisecond)};
  EXPECT_THAT(model.run().judgement.reasons(),
              ElementsAre(HasSubstr("In stage last: The server cannot sustain")));
}

TEST(Stages, FallsAreStepsAndRampsDownThatLeaveSomeLoad) {
  const LoadPlan load =
      load_from(R"({stages: [{rate: 100, for: 1s}, {rate: 95, for: 1s}, {rate: 50, for: 1s},
    {rate: {from: 200, to: 100}, for: 1s}, {rate: {to: 20}, for: 1s}, {for: 1s}, {rate: 0, for: 1s}, {rate: {from: 9, to: 1}, for: 1s}]})");
  EXPECT_THAT(collect(load.falls, &Change::at), ElementsAre(2 * kSecond, 5 * kSecond));
}

TEST(Stages, ScaleWithTheirShape) {
  const LoadPlan rates =
      load_from("{scale: 3, stages: [{rate: 100, for: 1s}, {rate: 300, for: 1s}]}");
  EXPECT_DOUBLE_EQ(rates.rate.value_or(0) * rates.shape.level_at(kSecond), 900);
  EXPECT_EQ(load_from("{scale: 0.5, stages: [{clients: {from: 0, to: 10}, for: 1s}]}").clients, 5);
}

TEST(Stages, ThatMakeNoSenseAreRefusedWithTheirLineAndTheFix) {
  for (const auto& [text, fix] : std::map<std::string, std::string>{
           {"{duration: 5s, stages: [{rate: 1, for: 1s}]}", "--set load.duration=null"},
           {"{rate: 5, stages: [{rate: 1, for: 1s}]}", "load.scale"},
           {"{rate: 5, stages: [{clients: 1, for: 1s}]}", "--set load.rate=null"},
           {"{stages: [{rate: 1, for: 1s}, {clients: 1, for: 1s}]}", "every stage a rate"},
           {"{stages: [{rate: 1}]}", "Add `for: 10s`"},
           {"{stages: [{rate: 1, for: 0s}]}", "cannot be zero"},
           {"{stages: [{rate: -1, for: 1s}]}", "negative"},
           {"{stages: [{rate: {to: 5}, for: 1s}]}", "Add `from: 0`"},
           {"{stages: [{for: 1s}, {rate: 5, for: 1s}]}", "Add `rate: 100`"},
           {"{stages: [{rate: 0, for: 1s}]}", "Raise one above zero"},
           {"{stages: [{rate: 1, fro: 1s}]}", "\"for\""},
           {"{stages: []}", "from 1 to 100 stages"},
           {"{stages: [{name: a, rate: 1, for: 1s}, {name: a, for: 1s}]}", "a name of its own"},
           {"{stages: [{rate: {curve: [[2s, 1], [1s, 2]]}}]}", "Sort the points"}}) {
    const std::string& load = text;
    EXPECT_THAT(refusal([&] { load_from(load); }), AllOf(HasSubstr("spec.yaml:1"), HasSubstr(fix)))
        << text;
  }
}

TEST(AddedClients, DoNotMultiplyWhileTheGeneratorIsTheLimit) {
  const Simulation model{
      .load = load_from("{stages: [{rate: 1000, for: 1s}, {rate: 20000, for: 1s}]}"),
      .cost_per_request = 100 * kMicrosecond};
  EXPECT_LT(model.run().measurements.clients, 500);
}

TEST(Abort, EndsARunOnlyOnceItCannotPass) {
  Simulation model{.load = load_from("{rate: 1000, clients: 1000, duration: 100s, timeout: 1s}"),
                   .qos = "[{success: 99%, abort: true}]",
                   .server_refusing = {2 * kSecond, 100 * kSecond}};
  // The whole run may have 1,000 failures.
  EXPECT_THAT(model.run().aborted_at,
              AllOf(::testing::Gt(3 * kSecond), ::testing::Lt(3500 * kMillisecond)));
  model.server_refusing.to = 2800 * kMillisecond;
  const Simulation::Result survived = model.run();
  EXPECT_EQ(survived.aborted_at, kNever);
  EXPECT_EQ(survived.judgement.verdict, Verdict::kPass);
}

TEST(Abort, AllowsForTheLoadThatIsStillToCome) {
  Simulation model{
      .load = load_from("{stages: [{name: low, rate: 100, for: 10s}, {rate: 20000, for: 10s}]}"),
      .qos = "[{success: 99%, abort: true}]",
      .server_refusing = {0, 10 * kSecond}};
  EXPECT_EQ(model.run().aborted_at, kNever);
  model.qos = "[{success: 99%, abort: true, stage: low}]";
  EXPECT_LT(model.run().aborted_at, kSecond);
}

TEST(Abort, AllowsForSuccessesThatAreStillOpen) {
  const Simulation model{
      .load = load_from("{clients: 5000, stages: [{name: only, rate: 2000, for: 5s}]}"),
      .qos = "[{stage: only, success: 95%, abort: true}]",
      .server_refusing = {0, 50 * kMillisecond},
      .slow_share = 0.99,
      .slow_delay = 800 * kMillisecond};
  EXPECT_EQ(model.run().aborted_at, kNever);
}

TEST(Soak, OfADayStaysInBoundedMemory) {
  std::string stages;
  for (int hour = 0; hour < 24; ++hour)
    stages += fmt::format("{{rate: {}, for: 1h}},", 10 + 10 * (hour % 4));
  const Simulation model{.load = load_from("{clients: 64, stages: [" + stages + "]}"),
                         .qos = "[{percentile: 99, under: 1s}, {recovers_within: 20s}]",
                         .service_time = {Distribution::Family::kExponential, 0, 2e6},
                         .server_refusing = {40'000 * kSecond, 40'010 * kSecond},
                         .events = {{40'000 * kSecond, "kill"}},
                         .is_live = true};
  const auto heap = [] { return mallinfo2().uordblks + mallinfo2().hblkhd; };
  const std::size_t before = heap();
  const Simulation::Result result = model.run();
  EXPECT_LT(heap() - before, 40'000'000);
  std::cout << "A day takes " << (heap() - before) / 1'000'000 << " MB\n";
  EXPECT_NEAR(result.measurements.total_counts().scheduled, 25 * 86'400, 6000);
  EXPECT_EQ(result.live_ok, result.measurements.total_counts().ok);
  EXPECT_EQ(result.judgement.verdict, Verdict::kPass);
  EXPECT_NEAR(result.judgement.rules[1].observed.value, 10e9, 0.5e9);
}

}  // namespace
}  // namespace loadline::testing
