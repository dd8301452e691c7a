// What the framework itself costs: real workers, driving a plugin that does nothing.

#include <benchmark/benchmark.h>

#include "core/load/thread_runner.hpp"
#include "core/plugin/plugin_workload.hpp"
#include "core/spec/yaml.hpp"
#include "core/verdict/qos.hpp"
#include "tests/support/allocations.hpp"

namespace loadline {
namespace {

/// An open loop is offered more than it can send, so that both loops run flat out.
void do_nothing(benchmark::State& state, std::optional<double> rate, bool is_live = false) {
  Node options;
  const PluginWorkload workload(PluginLibrary::load(TEST_PLUGIN_DIR "/null.so"), options, 0,
                                kSecond);
  TrialPlan plan;
  plan.load.rate = rate;
  plan.is_live = is_live;
  plan.load.clients = 64;
  plan.load.timeout = 60 * kSecond;
  plan.qos = read_qos(parse_yaml("{percentile: 95, under: 1ms}", "", SourceKind::kOption),
                      workload.figures);
  double operations = 0;
  double seconds = 0;
  double allocations = 0;
  for ([[maybe_unused]] auto iteration : state) {
    // From the first look after the start to the last: setting up is not a cost of operations.
    std::optional<TrialProgress> first;
    TrialProgress last;
    std::uint64_t first_allocations = 0;
    std::uint64_t last_allocations = 0;
    run_local_trial(workload, {}, plan, [&](const TrialProgress& now) {
      if (now.elapsed < 50 * kMillisecond || now.elapsed > plan.load.duration) return true;
      last = now;
      last_allocations = testing::worker_allocations();
      if (!first) {
        first = now;
        first_allocations = last_allocations;
      }
      return true;
    });
    const TrialProgress start = first.value_or(last);
    operations += static_cast<double>(last.totals.ok - start.totals.ok);
    seconds += to_seconds(last.elapsed - start.elapsed);
    allocations += static_cast<double>(last_allocations - first_allocations);
  }
  state.counters["ns_per_operation"] = seconds * kSecond / operations;
  state.counters["allocations"] = allocations;
}

BENCHMARK_CAPTURE(do_nothing, closed_loop, std::nullopt)->Iterations(3)->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(do_nothing, open_loop, 2e7)->Iterations(3)->Unit(benchmark::kSecond);
BENCHMARK_CAPTURE(do_nothing, live, std::nullopt, true)->Iterations(3)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace loadline

BENCHMARK_MAIN();
