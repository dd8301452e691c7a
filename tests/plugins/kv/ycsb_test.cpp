// YCSB's proportions and distributions, against their definitions.

#include <gmock/gmock.h>

#include <cmath>
#include <map>
#include <set>

#include "kv/ycsb/generator.hpp"
#include "tests/support/goodness_of_fit.hpp"

namespace loadline::kv::ycsb {
namespace {

using testing::kGoodFit;
using testing::misfit;

constexpr int kYcsbDraws = 100'000;
constexpr std::uint64_t kYcsbRecords = 200;

Definition defined(char letter, const std::map<std::string, std::string>& changes = {}) {
  Properties properties = core_workload(letter);
  for (const auto& [name, text] : changes) properties.add(name, text);
  return {properties, kYcsbRecords};
}

/// How often `cell_of` gives each of the `cells`. Inserts are acknowledged at once.
template <class CellOf>
std::vector<double> tally(const Definition& definition, std::size_t cells, CellOf cell_of) {
  Generator generator(definition, {});
  sdk::Random random(1);
  std::vector<double> counts(cells);
  for (int draw = 0; draw < kYcsbDraws; ++draw) {
    const Step step = generator.next(random);
    ++counts.at(static_cast<std::size_t>(cell_of(step)));
    if (step.action == Action::kInsert) generator.acknowledge(step.record);
  }
  return counts;
}

std::vector<double> tally_records(const Definition& definition) {
  return tally(definition, definition.records, [](const Step& step) { return step.record; });
}

/// The chance that YCSB's Zipfian generator gives a rank below `rank`: its formula, inverted.
double chance_below(double rank, double items, double zeta) {
  const double two = 1 + std::pow(0.5, 0.99);
  if (rank < 2) return rank / zeta;
  const double eta = (1 - std::pow(2 / items, 0.01)) / (1 - two / zeta);
  return 1 + (std::pow(rank / items, 0.01) - 1) / eta;
}

std::vector<double> chances_of_ranks(std::uint64_t count) {
  const auto items = static_cast<double>(count);
  double zeta = 0;
  for (std::uint64_t rank = 1; rank <= count; ++rank) zeta += std::pow(rank, -0.99);
  std::vector<double> chances(count);
  for (double rank = 0; double& chance : chances) {
    chance = chance_below(rank + 1, items, zeta) - chance_below(rank, items, zeta);
    ++rank;
  }
  return chances;
}

TEST(Ycsb, KeysAreItsOwn) {
  const auto key_of = [](const Definition& definition, std::uint64_t record) {
    std::array<char, 250> bytes{};
    return std::string(bytes.data(), write_key(definition, record, bytes));
  };
  EXPECT_EQ(key_of(defined('a'), 0), "user6284781860667377211");
  EXPECT_EQ(key_of(defined('a'), 1), "user8517097267634966620");
  EXPECT_EQ(key_of(defined('a', {{"insertorder", "ordered"}, {"zeropadding", "5"}}), 42),
            "user00042");
}

TEST(Ycsb, EachWorkloadHasItsProportions) {
  const std::map<char, std::vector<double>> published{
      {'a', {50, 50, 0, 0, 0}}, {'b', {95, 5, 0, 0, 0}}, {'c', {100, 0, 0, 0, 0}},
      {'d', {95, 0, 5, 0, 0}},  {'e', {0, 0, 5, 95, 0}}, {'f', {50, 0, 0, 0, 50}}};
  for (const auto& [letter, percents] : published) {
    const auto counts = tally(defined(letter), 5, [](const Step& step) { return step.action; });
    for (std::size_t action = 0; action < counts.size(); ++action) {
      const double share = percents[action] / 100;
      EXPECT_NEAR(counts[action], kYcsbDraws * share,
                  4 * std::sqrt(kYcsbDraws * share * (1 - share)))
          << letter << " " << kActionNames.at(action);
    }
  }
}

TEST(Ycsb, ZipfianScattersTheRanksOfTenBillionItems) {
  constexpr double kZeta = 26.46902820178302;  // YCSB's constant
  constexpr std::uint64_t kHead = 200'000;
  const auto below = [&](std::uint64_t rank) {
    return chance_below(static_cast<double>(rank), 1e10, kZeta);
  };
  std::vector<double> chances(kYcsbRecords + 1, (1 - below(kHead)) / (kYcsbRecords + 1));
  for (std::uint64_t rank = 0; rank < kHead; ++rank)
    chances[scatter(rank) % chances.size()] += below(rank + 1) - below(rank);
  chances.pop_back();  // a record that does not exist is drawn again
  EXPECT_LT(misfit(tally_records(defined('c')), chances), kGoodFit);

  const Definition large = defined('c', {{"recordcount", "1000000000"}});
  const auto is_hottest = [](const Step& step) {
    return step.record == scatter(0) % 1'000'000'001;
  };
  EXPECT_LT(misfit(tally(large, 2, is_hottest), {kZeta - 1, 1}), kGoodFit);
}

TEST(Ycsb, LatestIsZipfianOverTheAgeOfRecords) {
  const Definition definition = defined('d');
  Generator generator(definition, {});
  sdk::Random random(1);
  const std::uint64_t records = 3 * kYcsbRecords;
  while (generator.inserts_begun() < records - kYcsbRecords) {
    if (const Step step = generator.next(random); step.action == Action::kInsert)
      generator.acknowledge(step.record);
  }
  std::vector<double> ages(records);
  for (int draw = 0; draw < kYcsbDraws; ++draw) {
    // Later inserts never end, so their records must not be read.
    if (const Step step = generator.next(random); step.action == Action::kRead)
      ++ages.at(records - 1 - step.record);
  }
  EXPECT_LT(misfit(ages, chances_of_ranks(records)), kGoodFit);
}

TEST(Ycsb, TheOtherDistributionsFitToo) {
  const auto fit = [](const char* name, auto weight_of) {
    std::vector<double> weights(kYcsbRecords);
    for (double record = 0; double& weight : weights) weight = weight_of(record++);
    return misfit(tally_records(defined('c', {{"requestdistribution", name}})), weights);
  };
  EXPECT_LT(fit("uniform", [](double /*record*/) { return 1; }), kGoodFit);
  EXPECT_LT(fit("hotspot", [](double record) { return record < 40 ? 0.8 / 40 : 0.2 / 160; }),
            kGoodFit);
  // 95% fall on the newest six sevenths.
  EXPECT_LT(
      fit("exponential", [](double record) { return std::pow(20, record / (200 * 6.0 / 7)); }),
      kGoodFit);
  EXPECT_THAT(tally_records(defined('c', {{"requestdistribution", "sequential"}})),
              ::testing::Each(kYcsbDraws / kYcsbRecords));
}

TEST(Ycsb, ScansAndFieldsFitTheirDistributions) {
  const auto length = [](const Step& step) { return step.scan_length - 1; };
  const std::vector<double> even(100, 1);
  EXPECT_LT(misfit(tally(defined('e', {{"insertproportion", "0"}}), 100, length), even), kGoodFit);
  const Definition skewed =
      defined('e', {{"insertproportion", "0"}, {"scanlengthdistribution", "zipfian"}});
  EXPECT_LT(misfit(tally(skewed, 100, length), chances_of_ranks(100)), kGoodFit);
  const auto field = [](const Step& step) { return step.written_field; };
  EXPECT_LT(misfit(tally(defined('a', {{"fieldcount", "100"}}), 100, field), even), kGoodFit);
}

TEST(Ycsb, WorkersInsertDistinctRecordsAndReadOnlyWhatHasBeenStored) {
  const Definition definition = defined('d', {{"insertproportion", "1"}});
  std::set<std::uint64_t> inserted;
  for (std::uint64_t worker = 0; worker < 3; ++worker) {
    Generator generator(definition, {worker, 3});
    sdk::Random random(worker);
    std::set<std::uint64_t> open;
    while (generator.inserts_begun() < 500) {
      const Step step = generator.next(random);
      if (step.action == Action::kRead) {
        ASSERT_TRUE(step.record < kYcsbRecords ||
                    (inserted.contains(step.record) && !open.contains(step.record)));
        continue;
      }
      ASSERT_TRUE(inserted.insert(step.record).second);
      open.insert(step.record);
      while (open.size() > 1 && random.below(2) == 0)
        generator.acknowledge(open.extract(*open.rbegin()).value());
      if (random.below(4) == 0) generator.acknowledge(open.extract(open.begin()).value());
    }
  }
  EXPECT_EQ(*inserted.begin(), kYcsbRecords);
  EXPECT_EQ(*inserted.rbegin(), kYcsbRecords + 1499);
}

}  // namespace
}  // namespace loadline::kv::ycsb
