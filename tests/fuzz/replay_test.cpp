// The fuzzer's seeds, among which is all that it has found.

#include <gtest/gtest.h>

#include "tests/fuzz/targets.hpp"
#include "tests/support/scratch.hpp"

namespace loadline::fuzz {
namespace {

TEST(FuzzSeeds, BreakNoPromiseAndAreAcceptedButForTheFindings) {
  for (const auto& [name, target] : all_targets()) {
    int seeds = 0;
    for (const auto& entry :
         std::filesystem::directory_iterator(SOURCE_DIR "/tests/fuzz/seeds/" + name)) {
      SCOPED_TRACE(entry.path());
      const bool is_accepted = target(testing::read_file(entry.path()));
      EXPECT_TRUE(is_accepted || entry.path().filename().string().starts_with("found-"));
      ++seeds;
    }
    EXPECT_GT(seeds, 0) << name;
  }
}

}  // namespace
}  // namespace loadline::fuzz
