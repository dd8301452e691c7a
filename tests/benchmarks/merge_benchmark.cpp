// Rank 0's work after a trial: decoding, adding up and judging the results of 1,000 ranks.

#include <benchmark/benchmark.h>

#include "core/verdict/qos.hpp"
#include "harness/cluster/wire.hpp"
#include "tests/support/simulation.hpp"
#include "tests/support/spec_text.hpp"

namespace loadline {
namespace {

constexpr std::size_t kRanks = 1000;

/// Each rank has two operations at 50,000 a second for ten seconds, from a queue at 80% load.
void merge_ranks(benchmark::State& state) {
  const std::string qos = "[{percentile: 95, under: 1ms}]";
  const Figures figures{{{"get"}, {"set"}}, {}, {}};
  const TrialPlan plan{.load = {.duration = 10 * kSecond},
                       .qos = read_qos(testing::yaml(qos), figures)};
  std::vector<std::string> results;
  for (std::uint64_t seed = 0; seed < 8; ++seed) {
    const testing::Simulation model{
        .load = {.rate = 50'000, .clients = 64, .duration = plan.load.duration, .seed = seed},
        .qos = qos,
        .service_time = {Distribution::Family::kExponential, 0, 16 * kMicrosecond},
        .cost_per_request = 5 * kMicrosecond};
    Measurements measured = model.run().measurements;
    measured.operations.push_back(measured.operations.front());
    results.push_back(encode(message::Result{{}, {pack(measured)}}));
  }
  for ([[maybe_unused]] auto iteration : state) {
    RankMerge merge(figures, plan);
    for (std::size_t rank = 0; rank < kRanks; ++rank)
      merge.add(std::get<message::Result>(decode(results[rank % results.size()])).measurements[0],
                "rank");
    benchmark::DoNotOptimize(judge(plan, std::move(merge).take()));
  }
  state.counters["bytes_a_rank"] = static_cast<double>(results.front().size());
}

BENCHMARK(merge_ranks)->Iterations(5)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace loadline

BENCHMARK_MAIN();
