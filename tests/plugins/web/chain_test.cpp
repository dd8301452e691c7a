#include "mix/chain.hpp"

#include <gmock/gmock.h>

#include "loadline/sdk/random.hpp"
#include "mix/known_variables.hpp"

namespace loadline::web {
namespace {

using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::Pointwise;

TEST(Chain, HasTheSharesOfTheTextbook) {
  const Chain weather{{{0, 0, 9}, {1, 1, 1}}, {{0, 0, 1}, {1, 1, 1}}};
  EXPECT_THAT(long_run_shares(weather, 2), Pointwise(DoubleNear(1e-9), {5.0 / 6, 1.0 / 6}));
  const Chain once_then_a_cycle{{{0, 1, 1}}, {{1, 2, 1}}, {{2, 1, 1}}};
  EXPECT_THAT(long_run_shares(once_then_a_cycle, 3), Pointwise(DoubleNear(1e-9), {0.0, 0.5, 0.5}));
}

// Weights that come from some chain can be reached, so balancing must find a chain that does.
TEST(Chain, BalancingReachesAnyWeightsThatCanBe) {
  sdk::Random random(1);
  for (int round = 0; round < 200; ++round) {
    const auto states = static_cast<std::uint32_t>(1 + random.below(5));
    std::vector<Demand> demands;
    Chain original(states);
    const auto add = [&](const Demand& demand) {
      for (const std::uint32_t state : demand.states) {
        original[state].push_back({static_cast<std::uint32_t>(demands.size()),
                                   demand.then.value_or(state), 0.05 + random.share()});
      }
      demands.push_back(demand);
    };
    for (std::uint32_t state = 0; state < states; ++state) add({0, {state}, (state + 1) % states});
    for (int extra = 0; extra < 5; ++extra) {
      Demand demand;
      for (std::uint32_t state = 0; state < states; ++state) {
        if (random.below(2) == 0) demand.states.push_back(state);
      }
      if (random.below(2) == 0) demand.then = random.below(states);
      add(demand);
    }
    const std::vector<double> wanted = long_run_shares(original, demands.size());
    for (std::size_t index = 0; index < demands.size(); ++index)
      demands[index].weight = wanted[index];
    EXPECT_THAT(long_run_shares(balance(demands, states), demands.size()),
                Pointwise(DoubleNear(1e-6), wanted))
        << round;
  }
}

TEST(Chain, AVariableIsKnownOnlyIfEveryWayThereSetsIt) {
  const Chain chain{{{0, 1, 1}, {1, 2, 1}}, {{2, 2, 1}}, {{2, 0, 1}}, {}};
  const auto known = known_at_nodes(chain, {{7, 8}, {8}, {9}}, {1});
  EXPECT_THAT(known.at(0), ElementsAre(1));
  EXPECT_THAT(known.at(1), ElementsAre(1, 7, 8));
  EXPECT_THAT(known.at(2), ElementsAre(1, 8));
  EXPECT_FALSE(known.contains(3));
}

}  // namespace
}  // namespace loadline::web
