// Servers that meet their rules and still fail, and ones that seem to fail and do not.

#include <gmock/gmock.h>

#include "tests/support/simulation.hpp"

namespace loadline::testing {
namespace {

/// Of the first finding with that code.
std::optional<Finding> finding_in(const Simulation& model, FindingCode code) {
  for (const Finding& each : model.run().judgement.findings) {
    if (each.code == code) return each;
  }
  return std::nullopt;
}

bool has(const Simulation& model, FindingCode code, Effect effect) {
  const std::optional<Finding> found = finding_in(model, code);
  return found && found->effect == effect;
}

Verdict verdict_of(const Simulation& model) { return model.run().judgement.verdict; }

int backlogs_in_100(Simulation model) {
  int count = 0;
  for (model.load.seed = 0; model.load.seed < 100; ++model.load.seed)
    count += has(model, FindingCode::kBacklogGrowing, Effect::kFail) ? 1 : 0;
  return count;
}

Simulation hundred_a_second_at(double rate) {
  return {.load = {.rate = rate,
                   .clients = 500,
                   .warmup = kSecond,
                   .duration = 3 * kSecond,
                   .timeout = 50 * kSecond},
          .qos = "[{percentile: 95, under: 40s}]",
          .service_time = Distribution::constant(10 * kMillisecond)};
}

TEST(Backlog, ThatGrowsFailsHoweverLooseTheLimit) {
  EXPECT_GE(backlogs_in_100(hundred_a_second_at(130)), 97);
  EXPECT_EQ(backlogs_in_100(hundred_a_second_at(400)), 100);
  Simulation even = hundred_a_second_at(103);
  even.load.gaps = Distribution::constant(1);
  EXPECT_EQ(verdict_of(even), Verdict::kFail);
  even.load.rate = 99;
  EXPECT_EQ(verdict_of(even), Verdict::kPass);
}

TEST(Backlog, IsNotAQueueThatWandersAFreezeOrAStep) {
  EXPECT_LE(backlogs_in_100(hundred_a_second_at(85)), 1);
  Simulation model = hundred_a_second_at(2000);
  model.service_time = Distribution::constant(10 * kMicrosecond);
  for (Nanos start = kSecond; start < 4 * kSecond; start += 200 * kMillisecond) {
    model.server_frozen = {start, start + 700 * kMillisecond};
    EXPECT_EQ(verdict_of(model), Verdict::kPass) << start;
  }
}

TEST(Backlog, ThatIsOnlyDroppedFailsToo) {
  Simulation model = hundred_a_second_at(130);
  model.load = {.rate = 130, .clients = 10, .warmup = 20 * kSecond, .duration = 5 * kSecond};
  model.qos = "[{percentile: 50, under: 40s}]";
  EXPECT_TRUE(has(model, FindingCode::kBacklogGrowing, Effect::kFail));
}

Simulation closed_loop(std::uint64_t clients) {
  return {.load = {.clients = clients,
                   .warmup = kSecond,
                   .duration = 3 * kSecond,
                   .timeout = 5 * kSecond},
          .qos = "[{percentile: 95, under: 50ms}]",
          .network_delay = 2 * kMillisecond};
}

TEST(Starvation, OfAnyClientFailsAndItsRequestIsATimeout) {
  for (const auto& [answered, timeout] :
       {std::pair{1U, 5 * kSecond}, {49U, 5 * kSecond}, {25U, 300 * kMillisecond}}) {
    Simulation model = closed_loop(50);
    model.answered_clients = answered;
    model.load.timeout = timeout;
    EXPECT_TRUE(has(model, FindingCode::kClientsStarved, Effect::kFail)) << answered;
    EXPECT_GE(model.run().measurements.total_counts().timeouts, 50 - answered);
  }
  EXPECT_EQ(verdict_of(closed_loop(50)), Verdict::kPass);
}

TEST(Starvation, FailsAnOpenLoopToo) {
  Simulation model = closed_loop(64);
  model.load.rate = 5000;
  model.answered_clients = 32;
  EXPECT_TRUE(has(model, FindingCode::kClientsStarved, Effect::kFail));
}

TEST(SlowOperation, OnAHealthyServerIsNeitherAnOutageNorAPause) {
  for (const std::uint64_t clients : {1, 2, 8}) {
    for (const Nanos delay : {kSecond, 4 * kSecond}) {
      Simulation model = closed_loop(clients);
      model.load.duration = 10 * kSecond;
      model.slow_share = 0.02;
      model.slow_delay = delay;
      model.slow_is_an_operation = true;
      model.qos = "[{operation: request, percentile: 50, under: 100ms}, {success: 99.9%}]";
      EXPECT_EQ(verdict_of(model), Verdict::kPass) << clients << " " << delay;
      EXPECT_FALSE(finding_in(model, FindingCode::kHiddenPauses));
    }
  }
}

// Of each 600 ms, the arrivals in the first 84 of a pause's 90 ms would wait over 6 ms.
TEST(Pauses, ThatAClosedLoopHidesAreToldWithAnOpenLoopsFigure) {
  Simulation model = closed_loop(4);
  model.qos = "[{percentile: 99, under: 50ms}]";
  model.load.duration = 12 * kSecond;
  EXPECT_FALSE(finding_in(model, FindingCode::kHiddenPauses));
  model.pause_period = 600 * kMillisecond;
  model.pause = 90 * kMillisecond;
  EXPECT_THAT(finding_in(model, FindingCode::kHiddenPauses).value_or(Finding()).text,
              ::testing::ContainsRegex("15% of an open loop's .* p99 would be at least 8[0-6]"));
  model.load.rate = 1000;
  model.load.clients = 1000;
  EXPECT_NEAR(model.run().judgement.rules[0].observed.value, 86e6, 3e6);
}

/// It needs about 100 clients.
Simulation far_server(std::uint64_t max_clients) {
  return {.load = {.rate = 500,
                   .clients = 10,
                   .max_clients = max_clients,
                   .duration = 4 * kSecond,
                   .timeout = 5 * kSecond},
          .qos = "[{percentile: 99, under: 210ms}]",
          .network_delay = 200 * kMillisecond};
}

TEST(Clients, AreAddedAsNeededUpToACapAtWhichTheTrialIsInvalid) {
  const Simulation::Result roomy = far_server(10'000).run();
  EXPECT_EQ(roomy.judgement.verdict, Verdict::kPass);
  EXPECT_NEAR(static_cast<double>(roomy.measurements.clients), 130, 30);
  EXPECT_TRUE(has(far_server(50), FindingCode::kClientLimit, Effect::kInvalid));
  EXPECT_EQ(verdict_of(far_server(50)), Verdict::kInvalid);
}

TEST(Clients, ThatTheUserFixedAreNamedOnlyIfTheServerHadRoom) {
  Simulation model = far_server(0);
  EXPECT_TRUE(has(model, FindingCode::kClientLimit, Effect::kNote));
  model.network_delay = 0;
  model.service_time = Distribution::constant(3 * kMillisecond);
  for (const std::uint64_t cap : {0, 50}) {
    model.load.max_clients = cap;
    EXPECT_EQ(verdict_of(model), Verdict::kFail);
    EXPECT_FALSE(finding_in(model, FindingCode::kClientLimit));
  }
}

TEST(Clients, AreNamedWhereAFewWaitsMissARuleButNotWhereAStallMadeThemWait) {
  Simulation model = far_server(0);
  model.load.rate = 30;
  model.load.duration = 60 * kSecond;
  EXPECT_EQ(verdict_of(model), Verdict::kFail);
  EXPECT_TRUE(has(model, FindingCode::kClientLimit, Effect::kNote));
  model.qos = "[{percentile: 99, under: 2s}]";
  EXPECT_EQ(verdict_of(model), Verdict::kPass);
  EXPECT_FALSE(finding_in(model, FindingCode::kClientLimit));

  const Simulation stalled{.load = {.rate = 10'000, .clients = 16},
                           .qos = "[{percentile: 99, under: 2ms}]",
                           .server_frozen = {1500 * kMillisecond, 1540 * kMillisecond}};
  EXPECT_FALSE(finding_in(stalled, FindingCode::kClientLimit));
}

TEST(Clients, DoNotMultiplyInAHiccupWhichStaysTheServers) {
  const Simulation model{.load = {.rate = 50'000, .clients = 64, .max_clients = 10'000},
                         .qos = "[{percentile: 99, under: 5ms}]",
                         .service_time = Distribution::constant(2 * kMicrosecond),
                         .server_frozen = {500 * kMillisecond, 550 * kMillisecond}};
  EXPECT_LT(model.run().measurements.clients, 500U);
  EXPECT_EQ(verdict_of(model), Verdict::kFail);
}

TEST(Percentiles, PassOnlyOnEnoughSamples) {
  Simulation model{.load = {.rate = 2994, .gaps = Distribution::constant(1)},
                   .qos = "[{percentile: 99.9, under: 1s}]"};
  EXPECT_TRUE(has(model, FindingCode::kTooFewSamples, Effect::kInvalid));
  model.load.rate = 2996;
  EXPECT_EQ(verdict_of(model), Verdict::kPass);
}

TEST(Disturbance, DoesNotExcuseAnOperationThatNeverWorks) {
  Simulation model{.load = {.rate = 500, .clients = 16},
                   .qos = "[{percentile: 95, under: 1s}]",
                   .slow_share = 0.2,
                   .slow_is_an_operation = true,
                   .slow_is_an_error = true,
                   .disturbance = Disturbance{"site", "other programs", 0.8, 0.1, true}};
  EXPECT_EQ(verdict_of(model), Verdict::kFail);
  model.slow_is_an_operation = false;  // as when a busy server turns some requests away
  EXPECT_EQ(verdict_of(model), Verdict::kInvalid);
}

TEST(Disturbance, ExcusesOnlyAMissThatItCouldExplain) {
  Simulation model{.load = {.rate = 900, .clients = 16, .duration = 4 * kSecond},
                   .qos = "[{percentile: 95, under: 5ms}]",
                   .service_time = {Distribution::Family::kExponential, 0, 1e6},
                   .disturbance = Disturbance{"cache", "other programs", 0.3, 0.6, true}};
  EXPECT_TRUE(has(model, FindingCode::kDisturbed, Effect::kInvalid));
  model.load.max_disturbance = 1;
  EXPECT_EQ(verdict_of(model), Verdict::kFail);
  model.load.max_disturbance = 0.05;
  model.load.allows_noise = true;
  EXPECT_TRUE(has(model, FindingCode::kDisturbed, Effect::kNote));
  model.load.allows_noise = false;
  model.load.rate = 3000;
  EXPECT_EQ(verdict_of(model), Verdict::kFail);
  model.load.rate = 100;
  EXPECT_EQ(verdict_of(model), Verdict::kPass);
  EXPECT_TRUE(has(model, FindingCode::kDisturbed, Effect::kNote));
}

}  // namespace
}  // namespace loadline::testing
