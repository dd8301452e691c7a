#include "core/stats/histogram.hpp"

#include "tests/support/property.hpp"

namespace loadline::testing {
namespace {

/// Of every magnitude that a histogram holds.
std::vector<std::int64_t> some_values() {
  return *rc::gen::nonEmpty(rc::gen::container<std::vector<std::int64_t>>(rc::gen::apply(
      [](std::uint64_t bits, unsigned shift) { return static_cast<std::int64_t>(bits >> shift); },
      rc::gen::resize(100, rc::gen::arbitrary<std::uint64_t>()),
      rc::gen::resize(100, rc::gen::inRange(22U, 64U)))));
}

Histogram histogram_of(const std::vector<std::int64_t>& values) {
  Histogram histogram;
  for (const std::int64_t value : values) histogram.record(value);
  return histogram;
}

RC_GTEST_PROP(Histogram, EveryRankIsRightToThreeDigits, ()) {
  std::vector<std::int64_t> values = some_values();
  const Histogram histogram = histogram_of(values);
  std::ranges::sort(values);
  for (std::size_t index = 0; index < values.size(); ++index) {
    RC_ASSERT(std::abs(histogram.at_rank(index + 1) - values[index]) <= values[index] / 2000 + 1);
  }
  RC_ASSERT(histogram.max() == values.back());
}

RC_GTEST_PROP(Histogram, MergingLosesNothing, ()) {
  std::vector<std::int64_t> all = some_values();
  const std::vector<std::int64_t> more = some_values();
  Histogram merged = histogram_of(all);
  merged.merge(histogram_of(more));
  all.insert(all.end(), more.begin(), more.end());
  RC_ASSERT(merged == histogram_of(all));
}

TEST(Histogram, ThatGrowsOnUseEqualsOneThatWasReserved) {
  Histogram grown;
  Histogram reserved;
  reserved.reserve();
  for (const std::int64_t value : {500'000L, 900'000'000L, 3L, 0L, INT64_MAX, 7000L}) {
    grown.record(value);
    reserved.record(value);
    EXPECT_EQ(grown, reserved);
    EXPECT_EQ(grown.quantile(0.5), reserved.quantile(0.5));
    EXPECT_EQ(grown.count_up_to(600'000), reserved.count_up_to(600'000));
  }
}

TEST(Histogram, RanksAreNotThrownByRounding) {
  EXPECT_EQ(rank_of(0.07, 100), 7U);
  EXPECT_EQ(rank_of(99.9 / 100, 1000), 999U);
  EXPECT_EQ(rank_of(0.5, 3), 2U);
}

TEST(Histogram, KeepsTheExactMaximumBeyondItsRange) {
  EXPECT_EQ(histogram_of({1, std::int64_t{1} << 60}).quantile(1), std::int64_t{1} << 60);
}

}  // namespace
}  // namespace loadline::testing
