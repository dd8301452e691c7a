// Recovery times beside those that a queue's model gives.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/support/simulation.hpp"

namespace loadline::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

double recovery_in(const Simulation& model, std::size_t change = 0) {
  const Recovery recovery = model.run().judgement.recoveries.at(change);
  return recovery.has_ended ? to_seconds(recovery.unwell_for) : -1;
}

TEST(Recovery, AfterASpikeTakesAsLongAsTheBacklogDoesToDrain) {
  // The server does 1,000 a second, so it drains at 1,000 less the rate that follows.
  for (const char* calm_before : {"", "{rate: 300, for: 2s},"}) {
    for (const auto& [spike, rate] :
         {std::pair{2000, 500}, {1500, 200}, {1200, 800}, {3000, 100}, {900, 300}}) {
      const Simulation model{
          .load = load_from(fmt::format("{{arrivals: uniform, clients: 50, timeout: 30s, stages: "
                                        "[{} {{rate: {}, for: 2s}}, {{rate: {}, for: 10s}}]}}",
                                        calm_before, spike, rate)),
          .service_time = Distribution::constant(kMillisecond)};
      EXPECT_NEAR(recovery_in(model), std::max(0, spike - 1000) * 2.0 / (1000 - rate), 0.15)
          << spike << " " << rate;
    }
  }
}

TEST(Recovery, AfterAPauseIncludesTheBacklogInOpenAndClosedLoops) {
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    Simulation model{.load = load_from(fmt::format("{{rate: 250, duration: 12s, seed: {}}}", seed)),
                     .service_time = {Distribution::Family::kExponential, 0, 1e6},
                     .server_frozen = {2 * kSecond, 5 * kSecond},
                     .events = {{2 * kSecond, "pause"}, {5 * kSecond, "resume"}}};
    EXPECT_NEAR(recovery_in(model), 4, 0.3) << seed;
    EXPECT_NEAR(recovery_in(model, 1), 1, 0.3) << seed;
    model.load =
        load_from(fmt::format("{{clients: 4, think_time: 10ms, duration: 12s, seed: {}}}", seed));
    EXPECT_NEAR(recovery_in(model), 3, 0.2) << seed;
  }
}

TEST(Recovery, IsNotLaidToAChangeBeforeTheOneThatDidTheHarm) {
  const Simulation model{
      .load = load_from("{stages: [{rate: 5000, for: 2s}, {rate: 1000, for: 8s}]}"),
      .qos = "[{recovers_within: 3s}]",
      .network_delay = 300 * kMillisecond,
      .server_refusing = {3800 * kMillisecond, 6 * kSecond},
      .events = {{4 * kSecond, "kill"}}};
  EXPECT_EQ(recovery_in(model, 0), 0);
  EXPECT_NEAR(recovery_in(model, 1), 2, 0.15);
  EXPECT_EQ(model.run().judgement.verdict, Verdict::kPass) << "the outage is for the rule to judge";
}

TEST(Recovery, FromOneSpikeDoesNotIncludeTheNext) {
  const Simulation model{
      .load = load_from(R"({arrivals: uniform, stages: [{rate: 100, for: 3s}, {rate: 1200, for: 2s},
                           {rate: 100, for: 3s}, {rate: 1200, for: 2s}, {rate: 100, for: 5s}]})"),
      .service_time = Distribution::constant(kMillisecond)};
  EXPECT_NEAR(recovery_in(model, 0), 400.0 / 900, 0.15);
  EXPECT_NEAR(recovery_in(model, 1), 400.0 / 900, 0.15);
}

TEST(Recovery, IsImmediateWhereANoisyServerTookNoHarm) {
  int mistaken = 0;
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    const Simulation model{.load = load_from(fmt::format("{{rate: {}, duration: 20s, seed: {}}}",
                                                         seed % 2 == 0 ? 10 : 60, seed)),
                           .service_time = {Distribution::Family::kExponential, 0, 8e6},
                           .slow_share = 0.01,
                           .slow_delay = 300 * kMillisecond,
                           .events = {{static_cast<Nanos>(seed % 10) * kSecond, "run"}}};
    mistaken += recovery_in(model) != 0 ? 1 : 0;
  }
  EXPECT_LE(mistaken, 10);
}

TEST(Recovery, CanBeARule) {
  Simulation model{.load = load_from("{rate: 200, duration: 10s}"),
                   .qos = "[{recovers_within: 2s}]",
                   .server_refusing = {2 * kSecond, 5 * kSecond},
                   .events = {{2 * kSecond, "kill"}}};
  const auto expect = [&](Verdict verdict, const char* reason) {
    const Judgement judgement = model.run().judgement;
    EXPECT_EQ(judgement.verdict, verdict);
    EXPECT_THAT(judgement.reasons(), ElementsAre(HasSubstr(reason)));
  };
  expect(Verdict::kFail, "after kill at 2 s, the server took 3 s");
  model.server_refusing.to = 20 * kSecond;
  expect(Verdict::kFail, "did not recover in the remaining 8 s");
  EXPECT_EQ(recovery_in(model), -1);
  model.server_refusing.from = model.events[0].at = 9 * kSecond;
  expect(Verdict::kInvalid, "Raise load.duration");
  model.server_refusing = {3 * kSecond, 5 * kSecond};
  expect(Verdict::kFail, "no event or spike explains it");
}

TEST(Recovery, MayBeToALatencyThatTheRuleGives) {
  const Simulation model{.load = load_from("{arrivals: uniform, timeout: 30s, stages: [{rate: "
                                           "2000, for: 2s}, {rate: 500, for: 8s}]}"),
                         .qos = "[{recovers_within: 5s, mean_under: 1s}]",
                         .service_time = Distribution::constant(kMillisecond)};
  EXPECT_NEAR(recovery_in(model), 2, 0.15);
}

TEST(Recovery, IsNotLengthenedByTheGeneratorsOwnStall) {
  const Simulation model{.load = load_from("{rate: 500, duration: 10s}"),
                         .generator_frozen = {3 * kSecond, 4 * kSecond},
                         .events = {{2 * kSecond, "run"}}};
  EXPECT_EQ(recovery_in(model), 0);
}

}  // namespace
}  // namespace loadline::testing
