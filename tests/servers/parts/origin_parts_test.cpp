#include <gmock/gmock.h>

#include "examples/servers/origin/http.hpp"
#include "examples/servers/origin/tuner.hpp"

namespace loadline::origin {
namespace {

TEST(Ranges, FollowTheStandard) {
  using Outcome = std::tuple<int, std::uint64_t, std::uint64_t>;
  for (const auto& [range, expected] : std::vector<std::pair<std::string, Outcome>>{
           {"", {200, 0, 100}},
           {"bytes=0-0", {206, 0, 1}},
           {"BYTES=10-", {206, 10, 100}},
           {"bytes=90-999", {206, 90, 100}},
           {"bytes=5-99999999999999999999999", {206, 5, 100}},
           {"bytes=-7", {206, 93, 100}},
           {"bytes=-500", {206, 0, 100}},
           {"bytes=100-", {416, 0, 0}},
           {"bytes=-0", {416, 0, 0}},
           {"bytes=9-3", {200, 0, 100}},
           {"bytes=0-1,5-6", {200, 0, 100}},
           {"bytes=-", {200, 0, 100}},
           {"pages=1-2", {200, 0, 100}},
           {"-", {200, 0, 100}}}) {
    const Reply reply = choose_range(range, 100);
    EXPECT_EQ(Outcome(reply.status, reply.first, reply.end), expected) << range;
  }
  EXPECT_EQ(choose_range("bytes=0-", 0).status, 416);
}

TEST(BlockTracker, TellsEvictionFromWaste) {
  Totals totals;
  BlockTracker tracker(3 * kBlock, totals);
  const auto read = [&](std::uint64_t block, Nanos seconds) {
    tracker.note_read({}, block, {100, 7, 1, seconds * kSecond});
  };
  for (const std::uint64_t block : {0U, 1U, 2U}) read(block, 0);
  tracker.note_use({}, 0);
  read(8, 5);  // pushes out 1, which is unused
  EXPECT_TRUE(tracker.holds({}, 0));
  EXPECT_FALSE(tracker.holds({}, 1));
  read(1, 9);  // pushes out 2, which nobody asks for again
  tracker.note_use({}, 1);
  EXPECT_EQ(totals.disk_bytes, 500);
  EXPECT_EQ(totals.used_bytes, 200);
  EXPECT_EQ(totals.evicted_bytes, 100);
  EXPECT_EQ(totals.evicted_byte_seconds, 500);
  EXPECT_EQ(tracker.chain_before({}, 3), 7);
  EXPECT_EQ(tracker.chain_before({}, 5), 0);
}

constexpr double kMebibyte = 0x1p20;

TEST(Tuner, ClimbsToTheLowestScoreAndStaysNear) {
  Tuner tuner(4 * kMebibyte);
  for (int interval = 0; interval < 60; ++interval) {
    const double size = tuner.size(Tuner::kInterval) / kMebibyte;
    if (interval > 8) EXPECT_NEAR(size, 7.5, 1);
    tuner.end_interval({0.9, 1 + std::abs(size - 7.5)});
  }
}

TEST(Tuner, RestsUnderLightLoadAndFleesEvictionsGradually) {
  Tuner tuner(8 * kMebibyte);
  tuner.end_interval({0.5, 1, 0.5, kMebibyte});
  EXPECT_EQ(tuner.size(Tuner::kInterval), 8 * kMebibyte);
  tuner.end_interval({0.9, 1, 0.2, 60 * 0.05 * kMebibyte});
  EXPECT_EQ(tuner.size(0), 8 * kMebibyte);
  EXPECT_EQ(tuner.size(15), 5.5 * kMebibyte);
  EXPECT_EQ(tuner.size(Tuner::kInterval), 3 * kMebibyte);
  tuner.end_interval({0.9, 1, 0.2, 5 * kMebibyte});  // evictions that a smaller size would not cure
  EXPECT_EQ(tuner.size(Tuner::kInterval), 3.5 * kMebibyte);
}

}  // namespace
}  // namespace loadline::origin
