#include <gmock/gmock.h>

#include "core/base/affinity.hpp"
#include "core/verdict/qos.hpp"
#include "harness/cluster/launch.hpp"
#include "harness/cluster/wire.hpp"
#include "tests/support/property.hpp"
#include "tests/support/simulation.hpp"
#include "tests/support/spec_text.hpp"

namespace loadline::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

constexpr const char* kRankQos = "[{percentile: 95, under: 1ms}]";

RankInfo member_on(const std::string& host) {
  return {{.host = host, .cpus = {0, 1, 2, 3}}, host, host};
}

Simulation rank_model(double rate, std::uint64_t seed) {
  return {.load = {.rate = rate, .clients = 16, .seed = seed}, .qos = kRankQos};
}

struct Job {
  void add(const Measurements& part) {
    last = merge.add(pack(part), "rank " + std::to_string(ranks++));
  }

  Figures figures{{{"request"}}, {}, {}};
  TrialPlan plan{.qos = read_qos(yaml(kRankQos), figures)};
  RankMerge merge{figures, plan};
  Measurements last{figures, plan.qos, kSecond};
  int ranks = 0;
};

TEST(Layout, DealsOutCpusAndRoles) {
  const std::vector members{member_on("a.lab"), member_on("a.lab"), member_on("b"), member_on("c")};
  const auto arrange = [&](const std::string& spec, std::uint32_t threads) {
    return arrange_ranks(yaml(spec), {.threads = threads}, members);
  };
  const Layout layout = arrange("ranks: {monitor: c, latency: A}", 2);
  EXPECT_THAT(layout.assignments[0].cpus, ElementsAre(3));
  EXPECT_THAT(layout.assignments[1].cpus, ElementsAre(2, 1));
  EXPECT_THAT(layout.assignments[0].spare_cpus, ElementsAre(0));
  EXPECT_THAT(layout.assignments[2].cpus, ElementsAre(3, 2));
  EXPECT_THAT(layout.assignments[3].cpus, ElementsAre());
  EXPECT_THAT(layout.warnings, ElementsAre());
  EXPECT_THAT(arrange("name: x", 3).warnings, ElementsAre(HasSubstr("rank 0 (a.lab) and 1 more")));
  EXPECT_TRUE(arrange("name: x", 2).assignments[0].spins);
  EXPECT_FALSE(arrange("services: x", 2).assignments[0].spins);
  for (const auto& [spec, message] :
       std::map<std::string, std::string>{{"ranks: {monitor: [4]}", "from 0 to 3"},
                                          {"ranks: {monitor: [a, b, c]}", "no rank is left"},
                                          {"ranks: {monitor: b, latency: 2}", "only monitors"},
                                          {"ranks: {latency_share: 1%}", "Add `latency"}})
    EXPECT_THAT(refusal([&] { arrange(spec, 1); }), HasSubstr(message));
}

TEST(Layout, WarnsOfACpuQuotaThatTheWorkersOfAHostWouldSpend) {
  std::vector members{member_on("a"), member_on("b"), member_on("b")};
  const auto arrange = [&](double quota) {
    members[1].machine.cpu_quota = members[2].machine.cpu_quota = quota;
    return arrange_ranks(yaml("name: x"), {.threads = 1}, members);
  };
  EXPECT_THAT(arrange(2.5).warnings, ElementsAre());
  const Layout tight = arrange(1.5);
  EXPECT_THAT(tight.warnings,
              ElementsAre(HasSubstr("rank 1 (b) and 1 more run under a CPU quota of 1.5 cores")));
  EXPECT_TRUE(tight.assignments[0].spins);
  EXPECT_FALSE(tight.assignments[2].spins);
}

TEST(Launch, UndoesOnlyABindingThatTheUserDidNotAskFor) {
  const std::vector<int> all = allowed_cpus();
  if (all.size() < 2) GTEST_SKIP() << "this needs two CPUs";
  const auto stays_bound = [&](const std::string& parameter, const char* value) {
    const std::string name = "OMPI_MCA_" + parameter;
    setenv(name.c_str(), value, 1);
    run_on({all.front()});
    undo_default_binding();
    unsetenv(name.c_str());
    return allowed_cpus().size() == 1;
  };
  setenv("OMPI_MCA_orte_bound_at_launch", "1", 1);
  EXPECT_FALSE(stays_bound("rmaps_base_mapping_policy", "node"));
  EXPECT_FALSE(stays_bound("hwloc_base_bind_to_core", "0"));
  EXPECT_TRUE(stays_bound("rmaps_base_mapping_policy", "slot:PE=1"));
  for (const char* parameter : {"hwloc_base_bind_to_core", "hwloc_base_slot_list",
                                "hwloc_base_cpu_list", "rmaps_base_cpus_per_rank"})
    EXPECT_TRUE(stays_bound(parameter, "1")) << parameter;
  unsetenv("OMPI_MCA_orte_bound_at_launch");
  run_on(all);
}

RC_GTEST_PROP(Layout, GivesEveryClientToOneWorker, ()) {
  const std::vector members(*rc::gen::inRange<std::size_t>(2, 9), member_on("a"));
  const LoadPlan load{.clients = *rc::gen::inRange<std::uint64_t>(1, 200),
                      .threads = *rc::gen::inRange(1U, 5U)};
  const Node spec =
      yaml(*rc::gen::element("name: x", "ranks: {latency: 1}", "ranks: {monitor: 0}"));
  std::vector<int> owners(load.clients);
  for (const auto& shares : arrange_ranks(spec, load, members).divide({.load = load})) {
    for (const WorkerShare& share : shares) {
      RC_ASSERT(share.part_of(load.clients) > 0U);
      for (auto each = share.first_of(load.clients); each < share.end_of(load.clients); ++each)
        ++owners.at(each);
    }
  }
  RC_ASSERT(owners == std::vector<int>(load.clients, 1));
}

TEST(RankMerge, LosesNothing) {
  Job job;
  Measurements direct(job.figures, job.plan.qos, kSecond);
  for (const double rate : {200'000.0, 3.0, 50'000.0}) {
    Simulation model = rank_model(rate, 1);
    model.server_refusing = {0, 10 * kMillisecond};
    Measurements part = model.run().measurements;
    part.send_lag.record(INT64_MAX, std::uint64_t{1} << 50U);
    job.add(part);
    EXPECT_LT(pack(part).size(), 100'000);
    direct.merge(part);
  }
  Measurements merged = std::move(job.merge).take();
  EXPECT_EQ(merged.operations[0].latency.values, direct.operations[0].latency.values);
  EXPECT_EQ(merged.send_lag, direct.send_lag);
  EXPECT_EQ(merged.timeline[0].latency, direct.timeline[0].latency);
  EXPECT_EQ(merged.total_counts().errors, direct.total_counts().errors);
  for (WorkerUsage& worker : merged.workers) worker.rank.clear();
  EXPECT_TRUE(pack(merged) == pack(direct));
}

TEST(RankMerge, OneOverloadedRankAmongManyMakesTheTrialInvalidByName) {
  for (const Nanos cost : {Nanos{0}, 3 * kMillisecond}) {
    Job job;
    for (std::uint64_t rank = 0; rank < 40; ++rank) {
      Simulation model = rank_model(500, rank);
      model.cost_per_request = rank == 7 ? cost : 0;
      job.add(model.run().measurements);
    }
    const Judgement judgement = judge(job.plan, std::move(job.merge).take());
    EXPECT_TRUE(judgement.rules[0].met) << "it has too few of the samples";
    EXPECT_EQ(judgement.verdict, cost == 0 ? Verdict::kPass : Verdict::kInvalid);
    if (cost > 0) EXPECT_THAT(judgement.reasons().at(0), HasSubstr("on rank 7"));
  }
}

TEST(RankMerge, ALatencyRankSpeaksForAllUnlessTheOthersFail) {
  const auto verdict = [](const std::function<void(Simulation&)>& change) {
    Job job;
    Simulation load = rank_model(5000, 1);
    change(load);
    job.add(load.run().measurements);
    job.add(rank_model(500, 2).run().measurements);
    return judge(job.plan, std::move(job.merge).take(), &job.last).verdict;
  };
  EXPECT_EQ(verdict([](Simulation& load) { load.network_delay = kMillisecond; }), Verdict::kPass);
  EXPECT_EQ(verdict([](Simulation& load) { load.server_refusing = {0, kSecond / 2}; }),
            Verdict::kFail);
}

}  // namespace
}  // namespace loadline::testing
