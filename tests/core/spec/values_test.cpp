#include "core/spec/values.hpp"

#include <gmock/gmock.h>

#include <array>

#include "core/base/quantity.hpp"
#include "core/load/load_reader.hpp"
#include "core/search/search_plan.hpp"
#include "core/verdict/qos.hpp"
#include "tests/support/spec_text.hpp"

namespace loadline::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

TEST(Quantity, ReadsWhatPeopleWrite) {
  struct Case {
    const char* text;
    ll_unit unit;
    double value;
  };
  for (const Case& each : std::to_array<Case>({{"500us", LL_UNIT_DURATION, 5e5},
                                               {"500µs", LL_UNIT_DURATION, 5e5},
                                               {"5 s", LL_UNIT_DURATION, 5e9},
                                               {"5\u00A0s", LL_UNIT_DURATION, 5e9},
                                               {"1.5min", LL_UNIT_DURATION, 9e10},
                                               {"2 Seconds", LL_UNIT_DURATION, 2e9},
                                               {"5MS", LL_UNIT_DURATION, 5e6},
                                               {"0", LL_UNIT_DURATION, 0},
                                               {"100k", LL_UNIT_NUMBER, 1e5},
                                               {"1e6", LL_UNIT_NUMBER, 1e6},
                                               {"1_000", LL_UNIT_NUMBER, 1e3},
                                               {"512KiB", LL_UNIT_SIZE, 524288},
                                               {"2 MB", LL_UNIT_SIZE, 2e6},
                                               {"4Mbps", LL_UNIT_BIT_RATE, 4e6},
                                               {"95 %", LL_UNIT_SHARE, 0.95}})) {
    EXPECT_EQ(parse_quantity(each.text, each.unit).value, each.value) << each.text;
  }
}

TEST(Quantity, ARateIsACountOverAnyTime) {
  for (const auto& [text, rate] : std::map<std::string, double>{{"30/min", 0.5},
                                                                {"50/1s", 50},
                                                                {"100/h", 1 / 36.0},
                                                                {"5/100ms", 50},
                                                                {"3k / 1.5 min", 100 / 3.0},
                                                                {"30 requests per minute", 0.5},
                                                                {"2k req/s", 2000},
                                                                {"90rpm", 1.5},
                                                                {"7 RPS", 7},
                                                                {"6/Min", 0.1},
                                                                {"6 Requests Per Minute", 0.1},
                                                                {"2M/S", 2e6},
                                                                {"864/day", 0.01}}) {
    EXPECT_DOUBLE_EQ(read_rate(yaml(text)), rate) << text;
  }
  for (const char* text :
       {"50/1", "50/0s", "50/-1s", "5/", "/s", "1/s/s", "5MB/s", "5/month", "5/M"})
    EXPECT_THAT(parse_quantity(text, LL_UNIT_RATE).fault, HasSubstr("is not a rate")) << text;
}

TEST(Quantity, RefusesWhatIsAmbiguous) {
  EXPECT_THAT(parse_quantity("5", LL_UNIT_DURATION).fault, HasSubstr("has no unit"));
  EXPECT_THAT(parse_quantity("5M", LL_UNIT_DURATION).fault, HasSubstr("is not a duration"));
  EXPECT_FALSE(guess_quantity("3D").has_value());
  EXPECT_THAT(parse_quantity("0.99", LL_UNIT_SHARE).fault, HasSubstr("percentage"));
  EXPECT_THAT(parse_quantity("1,500", LL_UNIT_NUMBER).fault, HasSubstr("comma"));
  EXPECT_THAT(parse_quantity("4MBps", LL_UNIT_BIT_RATE).fault, HasSubstr("may mean bytes"));
  EXPECT_THAT(parse_quantity("1k", LL_UNIT_SIZE).fault, HasSubstr("KiB"));
  for (const char* text : {"", "nan", "inf", "1e999", "fast", "1 2"}) {
    EXPECT_FALSE(parse_quantity(text, LL_UNIT_NUMBER).value) << text;
  }
}

TEST(Quantity, PrintsForPeople) {
  EXPECT_EQ(format_quantity(1'254'000, LL_UNIT_DURATION), "1.25 ms");
  EXPECT_EQ(format_quantity(999'900, LL_UNIT_DURATION), "1 ms");
  EXPECT_EQ(format_quantity(0.999993, LL_UNIT_SHARE), "99.9993%");
  EXPECT_EQ(format_number(1'118'000), "1,118,000");
}

TEST(Values, IntegersAreWholeAndExact) {
  EXPECT_EQ(read_integer(yaml("18446744073709551615"), 0, ~0ULL), ~0ULL);
  EXPECT_EQ(read_integer(yaml("1.1k"), 0, 9999), 1100U);
  for (const char* text : {"2.5", "-1", "11", "1e30"}) {
    EXPECT_THAT(refusal([&] { read_integer(yaml(text), 1, 10); }), HasSubstr("from 1 to 10"));
  }
}

TEST(Values, OptionsGetDefaultsAndRefuseStrangers) {
  const auto options = std::to_array<ll_option>({{"keys.count", "5", ""}, {"keys.size", "7", ""}});
  Node given = yaml("keys: {size: 9}");
  apply_options(given, options);
  EXPECT_EQ(given.require("keys").require("count").text, "5");
  EXPECT_EQ(given.require("keys").require("size").text, "9");
  Node misspelt = yaml("keys:\n  cuont: 9");
  EXPECT_THAT(refusal([&] { apply_options(misspelt, options); }),
              HasSubstr("spec.yaml:2: keys.cuont: unknown key \"cuont\". Did you mean \"count\"?"));
}

TEST(LoadReader, ReadsEveryKey) {
  Node node = yaml(
      "{rate: 20k/s, arrivals: uniform, clients: 8, threads: 2, cpus: [0, 2-4], "
      "warmup: 0, duration: 2s, cooldown: 1s, timeout: 5ms, spin: 30us}");
  const LoadPlan load = read_load(node, {}, {42});
  EXPECT_EQ(load.rate, 20000);
  EXPECT_EQ(load.gaps.quantile(0.1), load.gaps.quantile(0.9));
  EXPECT_THAT(load.cpus, ElementsAre(0, 2, 3, 4));
  EXPECT_EQ(load.cooldown, kSecond);
  EXPECT_EQ(load.spin, 30 * kMicrosecond);
  EXPECT_EQ(load.seed, 42U);
  EXPECT_EQ(node.require("seed").text, "42");
}

TEST(LoadReader, RefusesWhatCannotRun) {
  for (const auto& [text, advice] : std::to_array<std::pair<const char*, const char*>>(
           {{"duration: 0s", "cannot be zero"},
            {"rate: 0", "leave the rate out"},
            {"rate:", "the value is missing"},
            {"warmup: -1s", "negative"},
            {"arrivals: poison", "Did you mean \"poisson\""},
            {"arrivals: {pareto: {scale: 1, shape: 1.5}}", "no finite mean"}})) {
    Node node = yaml(text);
    const Traits traits{{.default_clients = 10, .most_clients = 10}};
    EXPECT_THAT(refusal([&] { read_load(node, traits, {}); }), HasSubstr(advice));
  }
}

TEST(SearchReader, FollowsTheLoopAndChecksTheRange) {
  Node empty;
  EXPECT_EQ(read_search(empty, SearchPlan::Vary::kClients).vary, SearchPlan::Vary::kClients);
  Node steps = yaml("step: 5k");
  EXPECT_EQ(read_search(steps, SearchPlan::Vary::kRate).step, 5000);
  Node backwards = yaml("from: 100\nto: 10");
  EXPECT_THAT(refusal([&] { read_search(backwards, SearchPlan::Vary::kRate); }),
              HasSubstr("spec.yaml:2"));
  Node stepless = yaml("strategy: steps");
  EXPECT_THAT(refusal([&] { read_search(stepless, SearchPlan::Vary::kRate); }),
              HasSubstr("\"step\" is missing"));
}

TEST(QosReader, ReadsEveryKindOfRuleAndRefusesTheRest) {
  const Figures figures{{{"get"}, {"set"}}, {"stalls"}, {{"rate", LL_UNIT_BIT_RATE}}};
  for (const auto& [text, result] : std::to_array<std::pair<const char*, const char*>>(
           {{"{percentile: p99.9, under: 1ms}", "p99.9 < 1 ms"},
            {"{operation: get, mean_under: 500us}", "get mean < 500 us"},
            {"{success: 99.9%}", "success >= 99.9%"},
            {"{percentile: 95, under: {set: 3s, default: 1s}}", "own limit (set 3 s, default 1 s)"},
            {"{metric: rate, percentile: 90, over: 4Mbps}", "90% of rate > 4 Mbps"},
            {"{counter: stalls, at_most: 0}", "stalls <= 0"},
            {"{operation: gte, success: 9%}", "Did you mean \"get\""},
            {"{percentile: 0.95, under: 1ms}", "such as 95"},
            {"{percentile: 95}", "has no limit"},
            {"{under: 1ms}", "\"percentile\" is missing"},
            {"{mean_under: 1ms, success: 9%}", "already has `mean_under`"},
            {"{percentile: 95, under: {set: 3s}}", "\"get\" has no limit"}})) {
    std::string read;
    const std::string fault = refusal([&] { read = read_qos(yaml(text), figures).front().text; });
    EXPECT_THAT(read.empty() ? fault : read, HasSubstr(result));
  }
}

}  // namespace
}  // namespace loadline::testing
