#include <gmock/gmock.h>

#include "tests/support/scratch.hpp"
#include "tests/support/simulation.hpp"

namespace loadline::testing {
namespace {

using enum FindingCode;
using ::testing::Contains;
using ::testing::Pair;

std::vector<std::pair<FindingCode, Effect>> findings_of(const Simulation& model) {
  std::vector<std::pair<FindingCode, Effect>> all;
  for (const Finding& each : model.run().judgement.findings)
    all.emplace_back(each.code, each.effect);
  return all;
}

TEST(VerdictTable, TheFirstRowThatMatchesDecides) {
  const Finding missed{kQosMissed, Effect::kFail};
  const Finding late{kGeneratorDelay, Effect::kInvalid};
  const Finding saturated{kGeneratorSaturated, Effect::kInvalid};
  const Finding outage{kOutage, Effect::kFail};
  const Finding note{kGeneratorSaturated, Effect::kNote};
  for (auto [findings, verdict] : std::vector<std::pair<std::vector<Finding>, Verdict>>{
           {{}, Verdict::kPass},
           {{note}, Verdict::kPass},
           {{note, missed}, Verdict::kFail},
           {{late}, Verdict::kInvalid},
           {{late, missed}, Verdict::kFail},
           {{missed, saturated}, Verdict::kInvalid},
           {{saturated, outage}, Verdict::kFail}}) {
    EXPECT_EQ(decide(findings), verdict);
    for (const Finding& each : findings)
      EXPECT_THAT(name_of(each.effect),
                  ::testing::AnyOf(::testing::StrEq("note"), ::testing::StrEq(name_of(verdict))));
  }
}

TEST(Findings, SayWhoseFaultAMissWas) {
  const Simulation quiet{.load = {.rate = 1000, .clients = 1000},
                         .qos = "[{percentile: 95, under: 1ms}]"};
  EXPECT_THAT(findings_of(quiet), ::testing::IsEmpty());
  Simulation model = quiet;
  model.server_frozen = {0, kSecond / 2};
  EXPECT_THAT(findings_of(model), Contains(Pair(kQosMissed, Effect::kFail)));
  model = quiet;
  model.generator_frozen = {0, kSecond / 2};
  EXPECT_THAT(findings_of(model), Contains(Pair(kGeneratorDelay, Effect::kInvalid)));
  model = quiet;
  model.cost_per_request = 2 * kMillisecond;
  EXPECT_THAT(findings_of(model), Contains(Pair(kGeneratorSaturated, Effect::kInvalid)));
  model = quiet;
  model.server_refusing = {0, 2 * kSecond};
  EXPECT_THAT(findings_of(model), Contains(Pair(kFailedChecks, Effect::kFail)));
  model.server_refusing = {0, kSecond / 2};
  model.qos = "[]";
  model.load.clients = 4;
  EXPECT_THAT(findings_of(model), Contains(Pair(kFailedChecks, Effect::kFail))) << "it answered";
  Measurements unreachable = model.run().measurements;
  unreachable.connects_failed = 1;
  EXPECT_EQ(judge({.load = model.load}, unreachable).findings.at(0).code, kOutage);
}

TEST(Findings, AreAllInTheSchemaAndTheManual) {
  for (const char* code : names_of(FindingCode())) {
    EXPECT_THAT(read_file(SOURCE_DIR "/docs/reference/findings.md"),
                ::testing::HasSubstr(std::string("`") + code + "`"));
    EXPECT_THAT(read_file(SOURCE_DIR "/docs/report.schema.json"),
                ::testing::HasSubstr(std::string("\"") + code + "\""));
  }
}

}  // namespace
}  // namespace loadline::testing
