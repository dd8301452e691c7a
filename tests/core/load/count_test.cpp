// A load with a count, on a fake clock.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "core/load/dispatcher.hpp"
#include "tests/support/simulation.hpp"

namespace loadline::testing {
namespace {

using ::testing::Contains;
using ::testing::Field;

auto has_finding_of(FindingCode code) { return Contains(Field(&Finding::code, code)); }

TEST(Count, AClosedLoopHasTheServersThroughput) {
  const auto [measured, judgement, aborted_at, live_ok] =
      Simulation{.load = load_from("{count: 5003, clients: 7}"),
                 .qos = "[{percentile: 99, under: 8ms}]",
                 .service_time = Distribution::constant(kMillisecond)}
          .run();
  EXPECT_EQ(measured.total_counts().scheduled, 5003);
  EXPECT_EQ(measured.total_counts().ok, 5003);
  EXPECT_NEAR(measured.throughput(), 1000, 0.01);
  EXPECT_EQ(judgement.verdict, Verdict::kPass);
  EXPECT_THAT(judgement.findings, ::testing::IsEmpty());
  EXPECT_EQ(judgement.rules.at(0).samples, 5003);
  ASSERT_GE(measured.whole_batches(), kBatches / 2);
  for (std::size_t index = 1; index < measured.whole_batches(); ++index)
    EXPECT_NEAR(static_cast<double>(measured.operations[0].latency.batches[index].ok),
                1000 * to_seconds(measured.batch_span) / kBatches, 1);
  ASSERT_EQ(measured.timeline.size(), 6);
  EXPECT_NEAR(static_cast<double>(measured.timeline[4].completed), 1000, 1);
}

TEST(Count, ComesAfterAWarmUp) {
  for (const char* load :
       {"{count: 2000, warmup: 1s, rate: 500}", "{count: 2000, warmup: 1s, clients: 1}"}) {
    const auto result =
        Simulation{.load = load_from(load), .network_delay = 1990 * kMicrosecond}.run();
    EXPECT_EQ(result.measurements.arrivals, 2000);
    EXPECT_EQ(result.measurements.total_counts().ok, 2000);
    EXPECT_NEAR(result.measurements.throughput(), 500, 30);
    EXPECT_EQ(result.judgement.verdict, Verdict::kPass);
  }
}

TEST(Count, AnOverloadFailsThoughAllIsServedInTheEnd) {
  const auto result = Simulation{.load = load_from("{count: 3000, rate: 3000, clients: 50}"),
                                 .service_time = Distribution::constant(kMillisecond)}
                          .run();
  EXPECT_EQ(result.measurements.total_counts().ok, 3000);
  EXPECT_NEAR(result.measurements.throughput(), 1000, 2);
  EXPECT_EQ(result.judgement.verdict, Verdict::kFail);
  EXPECT_THAT(result.judgement.findings, has_finding_of(FindingCode::kBacklogGrowing));
}

TEST(Count, ArrivalsThatAreDroppedCountToo) {
  const auto result =
      Simulation{.load = load_from("{count: 100001, rate: 2000000, clients: 2, timeout: 10ms}")}
          .run();
  const Counts counts = result.measurements.total_counts();
  EXPECT_EQ(counts.scheduled, 100'001);
  EXPECT_EQ(counts.ok + counts.failed(), 100'001);
  EXPECT_GT(counts.unsent, 90'000);
}

TEST(Count, GivesUpOnAServerThatNeverComesBack) {
  for (const bool refuses : {false, true}) {
    Simulation model{.load = load_from("{count: 1000000000, timeout: 1s}"),
                     .service_time = Distribution::constant(kMillisecond)};
    (refuses ? model.server_refusing : model.server_frozen) = {kSecond, 3600 * kSecond};
    if (!refuses) model.answered_clients = 0;
    const auto result = model.run();
    const Counts counts = result.measurements.total_counts();
    EXPECT_EQ(counts.scheduled, 1'000'000'000);
    EXPECT_EQ(counts.ok + counts.failed(), 1'000'000'000);
    EXPECT_LT(result.measurements.window, 10 * kSecond);
    EXPECT_EQ(result.judgement.verdict, Verdict::kFail);
  }
}

TEST(Count, AFewSlowRequestsDoNotMakeItGiveUp) {
  const auto result =
      Simulation{.load = load_from("{count: 200, clients: 2, think_time: 1min, timeout: 1s}"),
                 .slow_share = 0.2,
                 .slow_delay = 2 * kSecond}
          .run();
  EXPECT_GT(result.measurements.total_counts().timeouts, 10);
  EXPECT_EQ(result.measurements.total_counts().unsent, 0);
}

TEST(Count, WindowsOfDifferentLengthsMergeOnOneScale) {
  const auto run = [](int count) {
    return Simulation{
        .load = load_from(fmt::format("{{count: {}, clients: 1, timeout: 20s}}", count)),
        .service_time = Distribution::constant(10 * kSecond)}
        .run()
        .measurements;
  };
  for (const bool longer_first : {false, true}) {
    Measurements all = run(longer_first ? 1000 : 10);
    all.merge(run(longer_first ? 10 : 1000));
    EXPECT_EQ(all.timeline_interval, 2 * kSecond);
    EXPECT_EQ(all.timeline[45].counts.ok, 2);
    EXPECT_EQ(all.timeline[50].counts.ok, 1);
    const auto& batches = all.operations[0].latency.batches;
    EXPECT_NEAR(static_cast<double>(batches[0].ok - batches[1].ok), 10, 1);
  }
}

TEST(Count, IsDividedAmongWorkersWithNothingLost) {
  const Figures figures{{{"request", 1}}, {}, {}};
  for (const char* load : {"{count: 1001, clients: 7}", "{count: 2, clients: 7}",
                           "{count: 1001, rate: 100, arrivals: uniform, clients: 7}"}) {
    for (const double light_share : {0.0, 0.05}) {
      const TrialPlan plan{.load = load_from(load)};
      std::uint64_t started = 0;
      for (std::uint32_t index = 0; index < 3; ++index) {
        Recorder recorder(figures, {}, kSecond, kSecond, 1);
        Dispatcher dispatcher(plan, {index, 3, light_share}, figures, recorder, nullptr);
        dispatcher.begin(0, kNever);
        for (Nanos now = 0; (now = dispatcher.next_due()) != kNever; ++started) {
          Activity* activity = dispatcher.take(now);
          dispatcher.draw_next();
          dispatcher.release(*activity, now);
        }
      }
      EXPECT_EQ(started, plan.load.count) << load;
    }
  }
}

}  // namespace
}  // namespace loadline::testing
