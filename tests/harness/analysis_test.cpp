// Worked answers, from Ajil (2018), Meier (2019) and Jain (1991).

#include <gmock/gmock.h>

#include <cmath>

#include "harness/results/analysis/bottleneck.hpp"
#include "harness/results/analysis/curve.hpp"
#include "harness/results/analysis/disturbance.hpp"
#include "harness/results/analysis/factorial.hpp"
#include "harness/results/analysis/inside_models.hpp"
#include "harness/results/analysis/means.hpp"
#include "harness/results/analysis/queueing.hpp"
#include "harness/results/analysis/trial_checks.hpp"
#include "loadline/sdk/random.hpp"
#include "tests/support/simulation.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;

TEST(Means, HaveStudentsAndWelchsIntervals) {
  const std::vector<double> some{10, 12, 14};
  EXPECT_NEAR(mean_of(some).high, 12 + 4.3027 * 2 / std::sqrt(3), 1e-3);
  EXPECT_FALSE(std::isfinite(mean_of(std::span(some).first(1)).low));

  const Estimate difference = difference_of(std::vector{19.12, 3.52, 3.38, 2.50, 3.60, 1.74},
                                            std::vector{5.36, 16.57, 0.62, 1.41, 0.64, 7.26}, 0.9);
  EXPECT_NEAR(difference.value, -0.333, 0.001);
  EXPECT_NEAR(difference.high - difference.value, 1.814 * 3.698, 0.01);
}

TEST(Factorial, GivesJainsEffectsVariationAndIntervals) {
  const Factorial result =
      analyse_factorial({{15, 18, 12}, {45, 48, 51}, {25, 28, 19}, {75, 75, 81}});
  EXPECT_DOUBLE_EQ(result.mean.value, 41);
  std::size_t index = 0;
  for (const auto& [effect, percent] : {std::pair{21.5, 78.88}, {9.5, 15.40}, {5.0, 4.27}}) {
    EXPECT_DOUBLE_EQ(result.effects[index].estimate.value, effect);
    EXPECT_NEAR(result.effects[index].estimate.high, effect + 2.306 * 1.031, 0.01);
    EXPECT_NEAR(100 * result.effects[index++].variation, percent, 0.01);
  }
  EXPECT_NEAR(100 * result.error_variation, 1.45, 0.01);
}

TEST(Queueing, TheInteractiveLaw) {
  EXPECT_NEAR(response_by_law(288, 36'311, 0), 7.93e-3, 0.005e-3);
  EXPECT_NEAR(response_by_law(192, 25'682, 2.95e-3), 4.53e-3, 0.005e-3);
  EXPECT_EQ(std::ceil(clients_to_fill(0.85e-3, 11'000 * 1024, 356)), 27);
}

TEST(Queueing, OpenQueues) {
  const OpenQueue one = solve_open_queue(8290.7, 1 / 9800.0, 1).value_or(OpenQueue());
  EXPECT_NEAR(one.chance_of_waiting, 0.846, 0.0005);
  EXPECT_NEAR(one.in_system, 5.49, 0.005);
  EXPECT_NEAR(one.in_queue, 4.647, 0.0005);
  EXPECT_NEAR(one.response, 0.66e-3, 0.005e-3);
  EXPECT_NEAR(one.wait, 0.56e-3, 0.005e-3);
  const OpenQueue eight = solve_open_queue(15'000, 0.51e-3, 8).value_or(OpenQueue());
  EXPECT_NEAR(eight.in_queue, 18.86, 0.005);
  EXPECT_NEAR(eight.wait, 1.257e-3, 0.0005e-3);
  const OpenQueue many = solve_open_queue(26'500, 1e-3, 32).value_or(OpenQueue());
  EXPECT_NEAR(many.in_queue, 1.075, 0.0005);
  EXPECT_NEAR(many.wait, 0.04e-3, 0.005e-3);
  EXPECT_FALSE(solve_open_queue(9800, 1 / 9800.0, 1));
  // Halfin and Whitt's limit, with one standard deviation of spare servers.
  EXPECT_NEAR(solve_open_queue(250'000, 1, 250'500).value_or(OpenQueue()).chance_of_waiting, 0.2234,
              0.002);
}

/// The textbook's recursion, with each station's chances of holding so many.
double throughput_by_mean_values(const std::vector<Station>& stations, double delay,
                                 std::size_t clients) {
  std::vector<std::vector<double>> chances(stations.size(), {1});
  double throughput = 0;
  for (std::size_t count = 1; count <= clients; ++count) {
    const auto time_with = [&](std::size_t station, std::size_t here) {
      return stations[station].service_time /
             static_cast<double>(std::min(here, stations[station].servers));
    };
    double cycle = delay;
    for (std::size_t station = 0; station < stations.size(); ++station) {
      for (std::size_t here = 1; here <= count; ++here)
        cycle += static_cast<double>(here) * time_with(station, here) * chances[station][here - 1];
    }
    throughput = static_cast<double>(count) / cycle;
    for (std::size_t station = 0; station < stations.size(); ++station) {
      std::vector<double>& own = chances[station];
      own.insert(own.begin(), 1);
      for (std::size_t here = 1; here <= count; ++here)
        own[0] -= own[here] *= throughput * time_with(station, here);
    }
  }
  return throughput;
}

TEST(Queueing, AClosedNetworkAgreesWithMeanValueAnalysisAndStaysStable) {
  sdk::Random random(1);
  for (int round = 0; round < 100; ++round) {
    const std::vector<Station> stations{{random.share(), 1 + random.below(4)},
                                        {random.share(), 1 + random.below(3)},
                                        {random.share()}};
    const double delay = round % 2 == 0 ? 0 : random.share();
    EXPECT_NEAR(solve_closed_network(stations, delay, 12).back(),
                throughput_by_mean_values(stations, delay, 12), 1e-6);
  }
  EXPECT_NEAR(solve_closed_network({{1e-6}, {1e-3, 500}}, 0, 5000).back(), 500'000, 1);
  EXPECT_NEAR((Station{0.033e-3, 2}.utilisation(25'000)), 0.42, 0.01);
  EXPECT_NEAR((Station{0.6e-3, 16}.utilisation(25'000)), 0.94, 0.005);
}

TEST(Knee, IsTheLastLoadBeforeSaturationAndNotTheHighestThroughput) {
  using enum Phase;
  const std::vector<CurvePoint> curve{{6, 6000},    {12, 11'800}, {24, 20'000},
                                      {48, 20'900}, {96, 21'500}, {192, 17'000}};
  EXPECT_EQ(find_knee(curve).point, 2);
  EXPECT_THAT(find_knee(curve).phases,
              ::testing::ElementsAre(kUnderSaturated, kUnderSaturated, kUnderSaturated, kSaturated,
                                     kSaturated, kOverSaturated));
  EXPECT_FALSE(find_knee(std::span(curve).first(3)).point);
  EXPECT_FALSE(find_knee(std::span(curve).last(3)).point);
  const std::vector<CurvePoint> open{{1000, 990}, {2000, 2010}, {4000, 2500}, {8000, 2500}};
  EXPECT_EQ(find_knee(open, false).point, 1);
  EXPECT_EQ(find_knee(std::vector<CurvePoint>{{1, 10'000}, {64, 27'000}, {128, 27'500}}).phases[0],
            kUnderSaturated);
  std::vector<CurvePoint> fine;
  for (int load = 100; load <= 200; ++load)
    fine.push_back({static_cast<double>(load), std::min(load, 150) * 10.0});
  EXPECT_NEAR(fine.at(find_knee(fine).point.value_or(0)).load, 150, 5);
  EXPECT_FALSE(find_knee(std::span(fine).first(40)).point);
}

TEST(Knee, IsNeitherOnThePlateauNorAtALoneHighPoint) {
  // The server saturates at 10 clients.
  EXPECT_EQ(find_knee(std::vector<CurvePoint>{{2, 200}, {6, 600}, {24, 1000}, {96, 1000}}).point,
            1);
  const std::vector<CurvePoint> noisy{{1, 100},  {2, 200},  {4, 400}, {8, 400},
                                      {16, 400}, {32, 700}, {64, 400}};
  EXPECT_EQ(find_knee(noisy).point, 2);
}

TEST(Knee, TheClosedNetworkFitsACurveThatCameFromOne) {
  const std::vector<double> truth = solve_closed_network({{1e-3}}, 0.012, 100);
  std::vector<CurvePoint> curve;
  for (const int clients : {1, 5, 10, 20, 100})
    curve.push_back(
        {1.0 * clients, truth[clients], response_by_law(clients, truth[clients], 0.01), 0.01});
  const CurveModels models = fit_models(curve, true);
  for (std::size_t index = 0; index < curve.size(); ++index)
    EXPECT_NEAR(models.predictions[index].network.value_or(0), curve[index].response, 1e-6);
  EXPECT_FALSE(models.predictions.back().mm1);
}

TEST(TrialChecks, AQuietClosedLoopIsLawfulAndSteadyAndAFreezeIsNeither) {
  Simulation model{.load = {.think_time = Distribution::constant(kMillisecond),
                            .clients = 20,
                            .duration = 4 * kSecond},
                   .service_time = {Distribution::Family::kExponential, 0, 4e4}};
  const Figures figures{{{"get", 1}}, {}, {}};
  const Measurements quiet = model.run().measurements;
  EXPECT_NEAR(check_law({.load = model.load}, quiet, figures, true).value_or(LawCheck()).gap(), 0,
              0.002);
  EXPECT_TRUE(
      check_steadiness(quiet, figures).value_or(SteadinessResult()).throughput_change.straddles(0));
  EXPECT_TRUE(estimate_throughput(quiet).straddles(quiet.throughput()));
  model.server_frozen = {0, 1200 * kMillisecond};
  model.load.timeout = 100 * kMillisecond;
  EXPECT_EQ(check_steadiness(model.run().measurements, figures).value_or(SteadinessResult()).steady,
            false);
  model.load.think_time = Distribution::constant(2 * kMillisecond);  // not what the clients did
  EXPECT_EQ(check_law({.load = model.load}, quiet, figures, true).value_or(LawCheck()).holds(1e5),
            false);
}

TEST(TrialChecks, TheLawHoldsOnlyIfTheResponseTimesAgree) {
  // By the law R is 100 / 1000 - 0.09 = 10 ms. Each gap is within 2%.
  EXPECT_EQ((LawCheck{100, 1000, 0.09, 0.0105}.holds(1e9)), true);
  EXPECT_EQ((LawCheck{100, 1000, 0.09, 0.0116}.holds(1e9)), false);
  EXPECT_EQ((LawCheck{100, 1000, 0, 0.116}.holds(100)), std::nullopt);
}

TEST(TrialChecks, NothingFallsByMoreThanAllOfIt) {
  const Estimate change =
      drift_of(std::vector{90.0, 110.0, 1.0, 1.0, 1.0, 1.0}, 0.1).value_or(Drift()).change;
  EXPECT_NEAR(change.value, -0.99, 1e-9);
  EXPECT_EQ(change.low, -1);
  EXPECT_EQ(mean_of(std::vector{1.0, 100.0}).low, 0);
}

TEST(TrialChecks, AHitRatioThatStillClimbsIsNotSteady) {
  const Figures figures{{{"get", 1}}, {}, {{"hit_ratio", LL_UNIT_SHARE}}};
  Measurements measured = Simulation{.load = {.rate = 2000, .clients = 8}}.run().measurements;
  for (const double rise : {0.0, 0.002}) {
    double ratio = 0.9;
    for (Series::Batch& batch : measured.metrics.emplace(measured.metrics.begin())->batches) {
      batch.count = 1000;
      batch.sum = 1000 * (ratio += rise) * ticks_per(LL_UNIT_SHARE);
    }
    const SteadinessResult result =
        check_steadiness(measured, figures).value_or(SteadinessResult());
    EXPECT_EQ(result.steady, rise == 0);
    EXPECT_EQ(result.moving_metrics.size(), rise == 0 ? 0U : 1U);
  }
}

TEST(Disturbance, IsWhatOthersTookWhileTheServerWaited) {
  const auto lost = [](HostFigures::Cpu cpu, HostFigures::Service service,
                       bool has_worker = false) {
    service.cpus = {0};
    const HostFigures figures{.cpus = {{0, cpu}}, .services = {{"cache", service}}};
    return find_disturbance(
               {{"", figures, false, has_worker ? std::vector<int>() : std::vector{0}}}, 1e6)
        .value_or(Disturbance())
        .lost;
  };
  EXPECT_NEAR(lost({.busy = 1}, {.cpu = 0.6, .core_wait = 0.4}), 0.4, 1e-6);
  EXPECT_NEAR(lost({.busy = 0.7, .steal = 0.3}, {.cpu = 0.7}), 0.3, 1e-6);
  EXPECT_NEAR(lost({.busy = 0.5}, {.cpu = 0.5, .throttled = 0.2}), 0.2, 1e-6);
  EXPECT_NEAR(lost({.busy = 1}, {.cpu = 0.1, .core_wait = 2, .throttled = 0.9}), 0.99, 1e-6);
  // Its own threads, work that found it idle, and our own worker are no neighbours.
  EXPECT_NEAR(lost({.busy = 1}, {.cpu = 1, .core_wait = 3}), 0, 1e-6);
  EXPECT_NEAR(lost({.busy = 1}, {.cpu = 0.1}), 0, 1e-6);
  EXPECT_NEAR(lost({.busy = 1}, {.cpu = 0.6, .core_wait = 0.4}, true), 0, 1e-6);
}

TEST(Bottleneck, IsWhatIsNearItsCapacityOrElseUntold) {
  Measurements measured({{{"get"}}, {}, {}}, {}, kSecond);
  measured.operations[0].counts.scheduled = 1;
  WorkerUsage& worker = measured.workers.emplace_back(
      WorkerUsage{.busy = kSecond / 2, .own_wait = 1, .other_wait = 9});
  HostFigures host{.cpus = {{0, {0.3}}, {1, {0.3}}},
                   .disks = {{"sda", {0.1}}},
                   .services = {{"db", {.cpu = 0.5, .busiest_thread = 0.4, .cpus = {0, 1}}}}};
  const auto likely = [&] { return find_bottleneck(measured, {}, host).name.value_or("untold"); };
  EXPECT_EQ(likely(), "untold");
  EXPECT_THAT(find_bottleneck(measured, {}, std::nullopt).summary, HasSubstr("not monitored"));
  host.cpus = {{0, {0.9}}, {1, {0.9}}};
  EXPECT_EQ(likely(), "the CPU that db shares with other programs");
  host.cpus = {{0, {0.3, 0, 0.4}}, {1, {0.3}}};
  EXPECT_EQ(likely(), "the hypervisor");
  host.services["db"].busiest_thread = 0.9;
  EXPECT_EQ(likely(), "the CPU of db");
  host.disks["sda"].busy = 0.92;
  EXPECT_EQ(likely(), "the disk sda");
  host.links["eth0"].busy = 0.94;
  EXPECT_EQ(likely(), "the link eth0");
  host.services["db"].own["workers_utilisation"] = 0.96;
  EXPECT_EQ(likely(), "the workers of db");
  worker.busy = kSecond;
  EXPECT_EQ(likely(), "the workers of db") << "its clients wait for the server";
  worker.own_wait = 90;
  EXPECT_EQ(likely(), "the generator");

  worker.busy = 0;
  std::vector<OtherHost> others{{"far", {.cpus = {{0, {0.1}}, {1, {1}}}}, true, {0}}};
  const auto likely_elsewhere = [&] {
    return find_bottleneck(measured, {}, {}, others).name.value_or("untold");
  };
  EXPECT_EQ(likely_elsewhere(), "untold") << "a worker spins on that core";
  others[0].spare_cpus = {0, 1};
  EXPECT_EQ(likely_elsewhere(), "the busiest core on far");
  others[0].figures.services["db"] = {.cpu = 0.9, .busiest_thread = 0.9, .cpus = {0, 1}};
  EXPECT_EQ(likely_elsewhere(), "the CPU of db on far");
}

TEST(Bottleneck, MayBeACpuQuotaOnAnIdleMachine) {
  Measurements measured({{{"get"}}, {}, {}}, {}, kSecond);
  measured.operations[0].counts.scheduled = 1;
  measured.workers.emplace_back();
  const auto likely = [&](double cpu, double used, double exhausted) {
    HostFigures host{.cpus = {{0, {0.3}}, {1, {0.3}}}};
    for (const auto& [name, share] : {std::pair{"cache", 0.3}, {"db", 0.7}})
      host.services[name] = {
          .cpu = share * cpu, .cpus = {0, 1}, .quota = QuotaFigures{0.5, used, exhausted, "pod"}};
    return find_bottleneck(measured, {}, host).name.value_or("untold");
  };
  EXPECT_EQ(likely(0.2, 0.4, 0), "untold");
  EXPECT_EQ(likely(0.45, 0, 0), "the CPU quota of db");
  EXPECT_EQ(likely(0.3, 0.6, 0.4), "the CPU quota of db") << "it runs out in bursts";
  EXPECT_EQ(likely(0.1, 1, 1), "the CPU quota that db shares with other programs");
}

TEST(ServerDrift, IsSaidOnlyOfTrialsThatAreAlikeAndLargeEnough) {
  std::vector<ServerEffort> efforts{{1000, 1.0, 10'000},
                                    {1050, 1.1, 10'000},
                                    {500, 1.0, 5000},
                                    {1000, 0.4, 2000},
                                    {1000, 1.0, 900}};
  EXPECT_FALSE(drift_warning(efforts, 1000));
  efforts.push_back({950, 1.3, 10'000});
  EXPECT_THAT(drift_warning(efforts, 1000).value_or(""), HasSubstr("from 100 us to 130 us"));
}

TEST(ServerDrift, WidensThePeakOnlyOfAServerThatIsBusy) {
  const auto margin = [](double scatter, double seconds) {
    std::vector<ServerEffort> efforts;
    for (const double cpu : {1 - scatter, 1.0, 1 + scatter})
      efforts.push_back({1000, cpu, 5000, seconds});
    return drift_margin(efforts, 1000);
  };
  EXPECT_NEAR(margin(0.1, 1), 0.08, 1e-9);
  EXPECT_EQ(margin(0.01, 1), 0);
  EXPECT_EQ(margin(0.1, 10), 0);
}

TEST(InsideModels, MatchTheWorkedCases) {
  // Two like services, each an M/M/8 with 15 arrivals a millisecond and 0.51 ms of service.
  const ServiceInside pool{15'000, 0.002, {{"thread", 0.2, 1}, {"workers", 15 * 0.51 / 8, 8}}};
  const InsideModels open = model_insides({pool, pool}, std::nullopt);
  EXPECT_NEAR(open.mmm.value_or(0), 1.257e-3 + 0.51e-3, 2e-6);
  EXPECT_NEAR(open.mm1.value_or(0), 1 / (8 / 0.51e-3 - 15'000), 1e-9);
  EXPECT_EQ(open.fullest.name, "workers");
  EXPECT_FALSE(open.network);
  // Two clients think for 1 s and use one server for 1 s: 0.8 a second, with a response of 1.5 s.
  const InsideModels closed = model_insides({{0.8, 1.5, {{"server", 0.8, 1}}}}, 2);
  EXPECT_NEAR(closed.network.value_or(0), 1.5, 1e-9);
  EXPECT_NEAR(closed.network_throughput.value_or(0), 0.8, 1e-9);
}

}  // namespace
}  // namespace loadline::testing
