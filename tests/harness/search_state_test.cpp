// From a spec's `search` keys to the trials that they ask for.

#include "harness/run/search_state.hpp"

#include <gmock/gmock.h>

#include "tests/support/spec_text.hpp"

namespace loadline::testing {
namespace {

struct SearchedModel {
  std::vector<double> loads;
  PeakResult peak;
};

/// The server carries 1,000 a second. After an overload, it recovers only below 400.
SearchedModel search_by(const std::string& spec) {
  Node root = yaml(spec);
  SearchState state(read_search(*root.find("search"), SearchPlan::Vary::kRate, 1000, 1));
  std::vector<double> loads;
  while (const std::optional<SearchStep> step = state.next()) {
    const std::optional<double> held =
        step->loads_before.empty() ? std::nullopt : std::optional(step->loads_before.back().second);
    TrialResult trial;
    trial.purpose = step->purpose;
    trial.verdict = step->load <= 1000 && held.value_or(0) < 400 ? Verdict::kPass : Verdict::kFail;
    trial.search = {.load = step->load, .took_ns = kSecond, .held_load = held};
    state.record(trial);
    loads.push_back(step->load);
  }
  return {loads, state.peak()};
}

TEST(SearchKeys, ChooseTheFirstLoads) {
  for (const auto& [spec, third] : {std::pair{"search: {from: 100}", 400},
                                    {"search: {from: 100, growth: 3}", 900},
                                    {"search: {from: 100, strategy: steps, step: 50}", 200}})
    EXPECT_EQ(search_by(spec).loads.at(2), third) << spec;
  EXPECT_THAT(refusal([] { search_by("search: {strategy: bisect, step: 50}"); }),
              ::testing::HasSubstr("takes no step"));
}

TEST(SearchKeys, RecoveryFindsASecondLimit) {
  EXPECT_EQ(search_by("search: {from: 100}").peak.recovers_at, std::nullopt);
  const PeakResult peak = search_by("search: {from: 100, recovery: true}").peak;
  EXPECT_NEAR(peak.load.value, 1000, 20);
  EXPECT_NEAR(peak.recovers_at.value_or(0), 372, 28);
}

}  // namespace
}  // namespace loadline::testing
