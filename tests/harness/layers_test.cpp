#include <gmock/gmock.h>

#include "tests/support/child.hpp"

namespace loadline::testing {
namespace {

/// What the check says of a tree with these files, or "" if it passes.
std::string layer_faults(const std::map<std::string, std::string>& includes) {
  const Scratch root;
  std::filesystem::copy(SOURCE_DIR "/cmake", root.path("cmake"));
  for (const auto& [file, header] : includes) {
    std::filesystem::create_directories(std::filesystem::path(root.path(file)).parent_path());
    root.write(file, "#include \"" + header + "\"\n");
  }
  Child check({SOURCE_DIR "/scripts/check-layers", root.path()});
  return check.wait() == 0 ? "" : check.out();
}

TEST(Layers, TheCheckFailsOnAnUpwardIncludeOrACycle) {
  using ::testing::HasSubstr;
  EXPECT_EQ(layer_faults({{"core/base/a.hpp", "vector"}, {"core/io/b.hpp", "core/base/a.hpp"}}),
            "");
  EXPECT_THAT(layer_faults({{"core/base/a.hpp", "../io/b.hpp"}, {"core/io/b.hpp", "vector"}}),
              HasSubstr("core/base/a.hpp includes core/io/b.hpp"));
  EXPECT_THAT(
      layer_faults({{"core/io/a.hpp", "core/io/b.hpp"}, {"core/io/b.hpp", "core/io/a.hpp"}}),
      HasSubstr("include each other"));
  EXPECT_THAT(layer_faults({{"core/io/a.hpp", "vector"}, {"plugins/x/b.cpp", "core/io/a.hpp"}}),
              HasSubstr("may not see"));
  EXPECT_THAT(layer_faults({{"harness/new/a.hpp", "vector"}}), HasSubstr("in no layer"));
}

}  // namespace
}  // namespace loadline::testing
