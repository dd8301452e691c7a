// Known answers for who gets the blame, on a fake clock.

#include <gmock/gmock.h>

#include "core/load/operations.hpp"
#include "tests/support/simulation.hpp"

namespace loadline::testing {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;

/// 10,000 requests a second for ten seconds, to a server that can do 100,000.
Simulation light_load() {
  return {.load = {.rate = 10'000, .clients = 64, .duration = 10 * kSecond, .timeout = 5 * kSecond},
          .qos = "[{percentile: 95, under: 1ms}]"};
}

double percentile_ms(const Simulation::Result& result, double share) {
  return static_cast<double>(result.measurements.total().latency.values.quantile(share)) / 1e6;
}

void expect_nothing_vanished(const Simulation::Result& result) {
  const Counts counts = result.measurements.total_counts();
  EXPECT_EQ(counts.scheduled, counts.ok + counts.failed());
}

TEST(Accounting, ClientsMadeOnDemandNeverKeepAnArrivalWaitingUntilTheirCap) {
  Simulation model = light_load();
  model.network_delay = 50 * kMillisecond;  // so about 500 are busy
  model.clients_on_demand = true;
  model.load.clients = 1'000'000;
  const Simulation::Result roomy = model.run();
  EXPECT_EQ(roomy.measurements.waited_for_client, 0);
  EXPECT_NEAR(percentile_ms(roomy, 0.999), 50, 0.2);
  model.load.clients = 400;
  EXPECT_GT(model.run().measurements.waited_for_client, 50'000);
}

TEST(Accounting, ActivitiesUnderWayAreAsManyAsLittlesLawGivesAndAreNoArrivals) {
  Simulation model = light_load();
  model.clients_on_demand = true;
  model.load.clients = 1'000'000;
  const std::uint64_t arrivals = model.run().measurements.arrivals;
  model.mean_activity_time = kSecond;
  const Measurements measured = model.run().measurements;
  EXPECT_NEAR(static_cast<double>(measured.arrivals), static_cast<double>(arrivals), 1500);
  EXPECT_NEAR(static_cast<double>(measured.total_counts().scheduled - measured.arrivals), 10'000,
              400);
}

TEST(Accounting, ACycleTimeHoldsTheRateUntilTheServerIsSlowerThanIt) {
  Simulation model = light_load();
  model.load = load_from("{clients: 100, cycle_time: 100ms, warmup: 0s, seed: 1}");
  for (const auto& [delay_ms, rate] : {std::pair{0, 1000}, {60, 1000}, {200, 500}}) {
    model.network_delay = delay_ms * kMillisecond;
    EXPECT_NEAR(model.run().measurements.throughput(), rate, 0.02 * rate);
  }
}

// The simulation's window opens at once, and so holds the ramp.
TEST(Accounting, ARampUpRisesEvenlyToTheFullLoad) {
  Simulation model = light_load();
  model.load = load_from("{rate: 10000, ramp_up: 4s, warmup: 0s, seed: 1}");
  for (const bool is_open : {true, false}) {
    if (!is_open) model.load.rate.reset();
    model.load.clients = 100;
    model.load.think_time = Distribution::constant(10 * kMillisecond);
    const Measurements measured = model.run().measurements;
    int second = 0;
    for (const double rate : {1250, 3750, 6250, 8750, 10'000, 10'000}) {
      EXPECT_NEAR(static_cast<double>(measured.timeline[second++].counts.scheduled), rate, 300);
    }
  }
}

TEST(Accounting, AnMM1QueueHasItsTextbookLatencies) {
  Simulation model = light_load();
  model.load.rate = 8290.7;
  model.load.duration = 200 * kSecond;
  model.service_time = {Distribution::Family::kExponential, 0, 1e9 / 9800};
  for (const std::uint64_t clients : {1U, 1000U}) {  // the queue is at either end
    model.load.clients = clients;
    const auto result = model.run();
    EXPECT_NEAR(result.measurements.total().latency.values.mean() / 1e6, 0.6626, 0.02);
    EXPECT_NEAR(percentile_ms(result, 0.95), 1.985, 0.08);
    EXPECT_EQ(result.judgement.verdict, Verdict::kFail);
  }
}

// Frozen for 1 s, then clearing its backlog for 1/9 s more: a ninth of all requests wait, evenly
// between 0 and 1 s.
TEST(Accounting, AFrozenServerGivesThePercentilesOfArithmetic) {
  Simulation model = light_load();
  model.server_frozen = {4 * kSecond, 5 * kSecond};
  const auto result = model.run();
  EXPECT_LT(percentile_ms(result, 0.5), 0.02);
  EXPECT_NEAR(percentile_ms(result, 0.9), 100, 15);
  EXPECT_NEAR(percentile_ms(result, 0.95), 550, 15);
  EXPECT_NEAR(percentile_ms(result, 0.99), 910, 15);
  EXPECT_LT(result.measurements.total().service_time.quantile(0.99), kMillisecond);
  EXPECT_EQ(result.measurements.send_lag.max(), 0);
  EXPECT_EQ(result.judgement.verdict, Verdict::kFail);
}

TEST(Accounting, AFrozenGeneratorIsInvalidThoughItsBacklogQueuesAtTheServer) {
  for (const std::uint32_t pipeline : {1U, 16U, 1000U}) {
    Simulation model = light_load();
    model.pipeline = pipeline;
    model.generator_frozen = {4 * kSecond, 5 * kSecond};
    const auto result = model.run();
    EXPECT_NEAR(percentile_ms(result, 0.95), 550, 15);
    EXPECT_GT(result.measurements.send_lag.quantile(0.99), 800 * kMillisecond);
    EXPECT_EQ(result.judgement.verdict, Verdict::kInvalid) << pipeline;
    EXPECT_THAT(result.judgement.reasons(), Contains(HasSubstr("The generator stalled")));
  }
}

TEST(Accounting, WhereNoiseIsAllowedAStallIsANoteUnlessItMissesARuleOrLosesRequests) {
  Simulation model = light_load();
  model.qos = "[{success: 99.9%}]";
  model.generator_frozen = {4 * kSecond, 4700 * kMillisecond};
  EXPECT_EQ(model.run().judgement.verdict, Verdict::kInvalid);
  model.load.allows_noise = true;
  const Judgement allowed = model.run().judgement;
  EXPECT_EQ(allowed.verdict, Verdict::kPass);
  EXPECT_THAT(allowed.notes(), Contains(HasSubstr("The generator stalled")));
  model.qos = "[{percentile: 99, under: 100ms}]";
  EXPECT_EQ(model.run().judgement.verdict, Verdict::kInvalid);
  model.qos = "[]";
  model.load.timeout = 100 * kMillisecond;
  EXPECT_THAT(model.run().judgement.reasons(), Contains(HasSubstr("it dropped")));
}

TEST(Accounting, AGeneratorFrozenPastTheTimeoutOwnsWhatItDropped) {
  Simulation model = light_load();
  model.qos = "[{success: 99.9%}]";
  model.load.timeout = 100 * kMillisecond;
  model.generator_frozen = {4 * kSecond, 5 * kSecond};
  const auto result = model.run();
  EXPECT_NEAR(static_cast<double>(result.measurements.total_counts().unsent), 9000, 300);
  EXPECT_EQ(result.measurements.total_counts().timeouts, 0U);
  EXPECT_EQ(result.judgement.verdict, Verdict::kInvalid);
  expect_nothing_vanished(result);
}

TEST(Accounting, AFrozenGeneratorSpoilsAClosedLoopThoughFewRequestsSeeIt) {
  Simulation model = light_load();
  model.load.rate.reset();
  model.load.clients = 4;
  model.generator_frozen = {4 * kSecond, 5 * kSecond};
  const auto result = model.run();
  EXPECT_TRUE(result.judgement.rules.front().met);
  EXPECT_EQ(result.judgement.verdict, Verdict::kInvalid);
}

TEST(Accounting, ASlowServerFailsEvenIfTheGeneratorAlsoFroze) {
  Simulation model = light_load();
  model.network_delay = 2 * kMillisecond;
  model.generator_frozen = {4 * kSecond, 5 * kSecond};
  EXPECT_EQ(model.run().judgement.verdict, Verdict::kFail);
}

TEST(Accounting, LastingOverloadFailsAndShowsTheCapacity) {
  Simulation model = light_load();
  model.load.rate = 20'000;
  model.load.warmup = 30 * kSecond;
  model.load.timeout = 200 * kMillisecond;
  model.service_time = Distribution::constant(100 * kMicrosecond);
  model.cost_per_request = 30 * kMicrosecond;
  const auto result = model.run();
  EXPECT_EQ(result.judgement.verdict, Verdict::kFail);
  EXPECT_TRUE(result.judgement.overloaded);
  EXPECT_NEAR(result.measurements.throughput(), 10'000, 10);
  EXPECT_NEAR(static_cast<double>(result.measurements.total_counts().unsent), 100'000, 2000);
  EXPECT_EQ(result.measurements.dropped_by_generator, 0U);
  EXPECT_THAT(result.judgement.notes(), Contains(HasSubstr("The rate was missed")));
  expect_nothing_vanished(result);
}

TEST(Accounting, ABacklogServedAfterTheWindowDoesNotInflateThroughput) {
  Simulation model = light_load();
  model.service_time = Distribution::constant(125 * kMicrosecond);
  const auto result = model.run();
  EXPECT_EQ(result.measurements.total_counts().failed(), 0U);
  EXPECT_NEAR(result.measurements.throughput(), 8000, 10);
}

TEST(Accounting, AGeneratorTooSlowForTheRateIsNeverTheServersFailure) {
  for (const double rate : {12'000, 50'000, 5'000'000}) {
    Simulation model = light_load();
    model.load.rate = rate;
    model.load.timeout = 100 * kMillisecond;
    model.cost_per_request = 100 * kMicrosecond;
    const auto result = model.run();
    EXPECT_EQ(result.judgement.verdict, Verdict::kInvalid) << rate;
    EXPECT_NEAR(static_cast<double>(result.measurements.total_counts().scheduled) / rate, 10, 0.1);
  }
}

TEST(Accounting, AClosedLoopPacedByTheGeneratorIsInvalid) {
  const Simulation model{.load = {.clients = 64}, .cost_per_request = 100 * kMicrosecond};
  EXPECT_THAT(model.run().judgement.reasons(), Contains(HasSubstr("ran out of CPU")));
}

TEST(Accounting, AClosedLoopObeysTheInteractiveLaw) {
  Simulation model{.load = {.clients = 50, .warmup = kSecond, .duration = 100 * kSecond},
                   .service_time = {Distribution::Family::kExponential, 0, 2e5}};
  model.load.think_time = {Distribution::Family::kExponential, 0, 1e7};
  const Measurements measured = model.run().measurements;
  const double cycle = measured.total().latency.values.mean() / 1e9 + 0.01;
  EXPECT_NEAR(measured.throughput() * cycle, 50, 0.25);
}

TEST(Accounting, TimeoutsEnterAtTheTimeoutAndMissEvenALongerLimit) {
  Simulation model = light_load();
  model.qos = "[{percentile: 50, under: 10s}]";
  model.load.rate = 10;
  model.load.timeout = 100 * kMillisecond;
  model.network_delay = 150 * kMillisecond;
  const auto result = model.run();
  EXPECT_EQ(result.measurements.total_counts().timeouts,
            result.measurements.total_counts().scheduled);
  EXPECT_EQ(percentile_ms(result, 0.5), 100);
  EXPECT_FALSE(result.judgement.rules.front().met);
}

TEST(Accounting, AnOutageFailsEvenWithoutRules) {
  Simulation model = light_load();
  model.qos = "[]";
  EXPECT_EQ(model.run().judgement.verdict, Verdict::kPass);
  model.server_refusing = {4 * kSecond, 5 * kSecond};
  const auto result = model.run();
  EXPECT_EQ(result.judgement.verdict, Verdict::kFail);
  EXPECT_NEAR(to_seconds(result.measurements.workers.front().outage), 1, 0.001);
}

TEST(Accounting, AFrozenServerFailsAClosedLoopThoughFewRequestsSeeIt) {
  Simulation model = light_load();
  model.load.rate.reset();
  model.load.think_time = Distribution::constant(2 * kMillisecond);
  EXPECT_EQ(model.run().judgement.verdict, Verdict::kPass);
  model.server_frozen = {4 * kSecond, 5 * kSecond};
  EXPECT_THAT(model.run().judgement.reasons(), Contains(HasSubstr("The server stalled")));
}

TEST(Accounting, AClosedLoopThatHangsFromItsWarmUpOnFails) {
  const Simulation model{.load = {.clients = 4, .warmup = kSecond},
                         .server_frozen = {0, 9 * kSecond}};
  EXPECT_EQ(model.run().judgement.verdict, Verdict::kFail);
}

TEST(Accounting, AWindowWhoseArrivalsStrayFromTheRateSaysSo) {
  Simulation model = light_load();
  EXPECT_THAT(model.run().judgement.notes(), ::testing::IsEmpty());
  model.load.gaps = {Distribution::Family::kPareto, 0, 1, 0.95};
  EXPECT_THAT(model.run().judgement.notes(), Contains(HasSubstr("arrivals are uneven")));
}

TEST(Accounting, OutstandingRequestsFollowLittlesLaw) {
  Simulation model = light_load();
  model.load.clients = 5000;
  model.network_delay = 300 * kMillisecond;
  EXPECT_NEAR(to_seconds(model.run().measurements.timeline[5].in_flight), 3000, 90);
}

TEST(Accounting, OnlyTheWindowCountsAndTheTimelineShowsWhen) {
  Simulation model = light_load();
  model.load.gaps = Distribution::constant(1);
  model.load.warmup = 2 * kSecond;
  model.server_refusing = {kSecond, 3 * kSecond};
  const Measurements measured = model.run().measurements;
  EXPECT_EQ(measured.total_counts().scheduled, 100'000U);
  ASSERT_EQ(measured.timeline.size(), 10U);
  EXPECT_EQ(measured.timeline[0].counts.errors, 10'000U);
  EXPECT_EQ(measured.timeline[1].counts.ok, 10'000U);
}

TEST(Accounting, AWindowWithNoArrivalIsInvalid) {
  Simulation model = light_load();
  model.load.rate = 1e-6;
  EXPECT_EQ(model.run().judgement.verdict, Verdict::kInvalid);
}

TEST(Accounting, ADroppedDatagramExcusesOnlyARequestThatWasInFlight) {
  const Figures figures{{{"get"}}, {}, {}};
  LoopTime time(0);
  Recorder recorder(figures, {}, kSecond, kMillisecond, 1);
  recorder.set_window(0, kSecond);
  Operations operations(time, recorder, kMillisecond, nullptr);
  const auto lose_a_request = [&](std::uint64_t drops) {
    operations.begin(0, nullptr, 0, time.now());
    time.advance(time.now() + kMillisecond);
    if (drops > 0) operations.splitter().excuse_timeouts(drops);
    operations.expire(time.now(), [](Operation& /*expired*/) {});
    time.advance(time.now() + 1);
  };
  lose_a_request(5);
  lose_a_request(0);
  EXPECT_EQ(recorder.measurements().total_counts().timeouts, 2U);
  EXPECT_EQ(recorder.measurements().dropped_by_generator, 1U);
}

TEST(Accounting, LatenessWithinAnOperationIsTheGeneratorsAndExcusesItsTimeout) {
  const Figures figures{{{"page"}}, {}, {}};
  LoopTime time(0);
  Recorder recorder(figures, {}, kSecond, 20 * kMillisecond, 1);
  recorder.set_window(0, kSecond);
  Operations operations(time, recorder, 20 * kMillisecond, nullptr);
  // Each of three replies takes the server a millisecond, and is seen `late` after that.
  const auto take_steps = [&](Nanos late) -> Operation& {
    Operation& operation = operations.begin(0, nullptr, 0, time.now());
    for (int step = 0; step < 3; ++step) {
      time.advance(time.now() + kMillisecond + late);
      time.set_event_time(time.now() - late);
      operations.splitter().continue_operation(operation);
    }
    return operation;
  };
  Operation& finished = take_steps(2 * kMillisecond);
  operations.finish(finished, nullptr);
  EXPECT_EQ(finished.own_delay, 6 * kMillisecond);
  for (const Nanos late : {kMillisecond / 10, kMillisecond}) {
    const Operation& hung = take_steps(late);
    time.advance_after_wait(time.now() + 30 * kMillisecond, 30 * kMillisecond);
    operations.expire(time.now(), [](Operation& /*expired*/) {});
    EXPECT_EQ(hung.outcome, LL_TIMED_OUT);
    EXPECT_EQ(hung.excused, late == kMillisecond);
  }
}

TEST(Accounting, AFurtherRequestThatWaitsToBeSentIsTheGeneratorsDelayOnce) {
  const Figures figures{{{"page"}}, {}, {}};
  LoopTime time(0);
  Recorder recorder(figures, {}, kSecond, kSecond, 1);
  recorder.set_window(0, kSecond);
  Operations operations(time, recorder, kSecond, nullptr);
  Operation& operation = operations.begin(0, nullptr, 0, 0);
  operation.stamp.mark_attempted(time);
  time.advance(kMillisecond);
  time.set_event_time(time.now());
  operations.splitter().continue_operation(operation);
  time.advance(4 * kMillisecond);
  operation.stamp.mark_attempted(time);
  operation.stamp.mark_attempted(time);
  time.advance(5 * kMillisecond);
  time.set_event_time(time.now());
  operations.finish(operation, nullptr);
  EXPECT_EQ(operation.own_delay, 3 * kMillisecond);
}

TEST(QueueGauge, SeesAStandingQueueButNotMereVariation) {
  QueueGauge gauge;
  for (Nanos reply = 0; reply < 640; ++reply) gauge.add(reply % 10 == 0 ? 20 : 5000);
  EXPECT_EQ(gauge.queue_time(), 0);
  for (Nanos reply = 0; reply < 640; ++reply) gauge.add(1020 + reply % 10);
  EXPECT_EQ(gauge.queue_time(), 1000);
}

TEST(Intervals, HoldTheTruthOfACorrelatedQueueAbout95TimesIn100) {
  Simulation model{
      .load = {.rate = 800, .clients = 200, .warmup = kSecond, .duration = 30 * kSecond},
      .qos = "[{percentile: 90, under: 1s}, {mean_under: 1s}]",
      .service_time = {Distribution::Family::kExponential, 0, 1e6}};
  int percentile_held = 0;
  int mean_held = 0;
  constexpr int kRuns = 500;
  for (model.load.seed = 0; model.load.seed < kRuns; ++model.load.seed) {
    const auto rules = model.run().judgement.rules;
    percentile_held += rules[0].observed.straddles(-std::log(1 - 0.9) * 5e6) ? 1 : 0;
    mean_held += rules[1].observed.straddles(5e6) ? 1 : 0;
  }
  std::cout << "held: " << percentile_held << " and " << mean_held << " of " << kRuns << "\n";
  EXPECT_NEAR(percentile_held, 0.96 * kRuns, 0.025 * kRuns);
  EXPECT_NEAR(mean_held, 0.96 * kRuns, 0.025 * kRuns);
}

}  // namespace
}  // namespace loadline::testing
