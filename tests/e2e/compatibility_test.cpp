// What earlier releases wrote and took, from tests/compatibility. Those files never change.

#include <gmock/gmock.h>

#include <regex>
#include <sstream>

#include "tests/support/program.hpp"

namespace loadline::testing {
namespace {

namespace fs = std::filesystem;
using ::testing::HasSubstr;

class Release : public ::testing::TestWithParam<std::string> {
 protected:
  void SetUp() override {
    fs::copy(SOURCE_DIR "/tests/compatibility/release-" + GetParam(), copy.path(),
             fs::copy_options::recursive);
  }
  [[nodiscard]] std::vector<fs::path> files(const std::string& extension) const {
    std::vector<fs::path> found;
    for (const auto& entry : fs::directory_iterator(copy.path())) {
      if (entry.path().extension() == extension) found.push_back(entry.path());
    }
    EXPECT_GE(found.size(), 3U);
    return found;
  }

  Scratch copy;
};
INSTANTIATE_TEST_SUITE_P(, Release, ::testing::Values("0.1", "0.1.0"));

/// Leaves out what depends on the machine or on chance.
void expect_fields_of(const Json& old, const Json& now, const std::string& path) {
  static const std::regex varying(
      ".*/(host|environment|bottleneck|steadiness|law|stats_\\w+|error_causes|analysis|resume)");
  if (old.is_null() || now.is_null() || std::regex_match(path, varying)) return;
  ASSERT_TRUE(old.type() == now.type() || (old.is_number() && now.is_number())) << path;
  if (old.is_array() && !old.empty() && !now.empty()) expect_fields_of(old[0], now[0], path + "/0");
  if (!old.is_object()) return;
  for (const auto& [key, value] : old.items()) {
    EXPECT_TRUE(now.contains(key)) << path << "/" << key << " is gone";
    expect_fields_of(value, now.value(key, Json()), path + "/" + key);
  }
}

TEST_P(Release, SpecsRunAndTheirReportsHaveEveryOldField) {
  for (fs::path path : files(".json")) {
    const Json old = Json::parse(read_file(path));
    const Finished now = run_program(old["kind"], path.replace_extension(".yaml"));
    ASSERT_FALSE(now.report.is_null()) << path << now.err;
    EXPECT_EQ(now.at("/total/errors"), 0) << now.out;
    expect_fields_of(old, now.report, path.stem());
  }
}

TEST_P(Release, ReportsOpenWithTheSameFigures) {
  for (fs::path path : files(".json")) {
    EXPECT_THAT(run_program("report", path, {"--html", "-"}).out, HasSubstr("</html>")) << path;
    EXPECT_THAT(run_program("compare", path, {path}).exit_code, ::testing::AnyOf(0, 3)) << path;
    std::istringstream now(run_program("report", path, {"--csv", "-"}).out);
    std::istringstream old(read_file(path.replace_extension(".table")));
    std::string old_row;
    for (std::string row; std::getline(now, row);) {
      ASSERT_TRUE(std::getline(old, old_row)) << path;
      EXPECT_THAT(row, ::testing::StartsWith(old_row.substr(0, old_row.find('\r'))));
    }
    EXPECT_FALSE(std::getline(old, old_row)) << path;
  }
}

TEST_P(Release, AKilledSweepResumesAndKeepsItsTrials) {
  const std::string report = copy.path("killed");
  std::vector<Json> kept;
  std::istringstream records(read_file(report + ".journal"));
  for (std::string line; std::getline(records, line);) {
    if (const Json record = Json::parse(line); record.contains("trial"))
      kept.push_back(record["trial"]["total"]);
  }
  const Finished sweep =
      run_program("sweep", copy.path("sweep.yaml"), {"--resume", "--report", report});
  ASSERT_EQ(sweep.exit_code, 0) << sweep.err;
  const Json trials = Json::parse(read_file(report))["trials"];
  ASSERT_FALSE(kept.empty());
  ASSERT_GT(trials.size(), kept.size());
  for (std::size_t index = 0; index < kept.size(); ++index)
    EXPECT_EQ(trials[index]["total"], kept[index]);
}

TEST(ReleasedVideoFiles, AreKeptAndAreMadeAgainWithTheSameBytes) {
  const std::string release = SOURCE_DIR "/tests/compatibility/release-0.1.0";
  const Scratch kept;
  const Scratch fresh;
  fs::copy(release + "/files", kept.path(), fs::copy_options::recursive);
  for (const Scratch* folder : {&kept, &fresh}) {
    const Finished prepared = run_program("prepare", release + "/files.yaml",
                                          with("", {"workload.files.dir=" + folder->path()}));
    EXPECT_EQ(prepared.exit_code, 0) << prepared.err;
    EXPECT_EQ(Child({"diff", "-r", release + "/files", folder->path()}).wait(), 0);
  }
}

// Each line is a program with its command, a colon, and its flags.
TEST_P(Release, EveryCommandKeepsItsFlags) {
  std::istringstream lines(copy.read("commands.txt"));
  int commands = 0;
  for (std::string command, flags; std::getline(lines, command, ':') && std::getline(lines, flags);
       ++commands) {
    Child help({"sh", "-c", "\"$0\"/bin/" + command + " --help", BUILD_DIR});
    EXPECT_EQ(help.wait(), 0) << command;
    std::istringstream words(flags);
    for (std::string flag; words >> flag;)
      EXPECT_THAT(help.out(), ::testing::ContainsRegex(flag + "[ ,\n]")) << command;
  }
  EXPECT_GT(commands, 15);
}

}  // namespace
}  // namespace loadline::testing
