// The commands and specs that the manual shows.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <regex>
#include <sstream>

#include "tests/support/program.hpp"
#include "tests/support/real_memcached.hpp"
#include "tests/support/real_nginx.hpp"

namespace loadline::testing {
namespace {

std::vector<std::string> blocks_of(const std::string& page, const std::string& language) {
  const std::string text = read_file(SOURCE_DIR "/" + page);
  const std::string fence = "```" + language + "\n";
  std::vector<std::string> blocks;
  for (std::size_t at = 0; (at = text.find(fence, at)) != std::string::npos;) {
    at += fence.size();
    blocks.push_back(text.substr(at, text.find("```", at) - at));
  }
  return blocks;
}

// Trials are cut short. Each report is kept, with the command's exit code as its extension.
constexpr const char* kShrinkingShell = R"sh(
set -e
mkdir kept
loadline() {
  local less=() status=0
  [[ ! $1 =~ ^(run|search|sweep)$ ]] || less=(--set load.warmup=0s --set load.duration=100ms --quiet)
  [[ $1 != search ]] || less+=(--set search.budget=500ms)
  [[ $1 != versus ]] || { "$program" "${@/30s/1ms}" $([[ $* == *--budget* ]] || echo --budget 1ms) -q || [[ $? == 3 ]]; return; }
  [[ $1 != sweep ]] || less+=(--set sweep.repetitions=1)
  [[ $1 != sweep || $2 != video-* ]] || less+=(--set search.budget=1ms)
  [[ ! $1 =~ ^(run|search)$ || $* == *--report* ]] || less+=(--report last.json)
  [[ $1 != compare ]] || cp "$3" "$2"
  set -- "${@/HOST:8080/$site}"
  set -- "${@/#10s/100ms}"
  "$program" "${@/HOST:11211/$server}" "${less[@]}" >said || status=$?
  cat said
  if [[ $1 =~ ^(run|search|sweep)$ && $status == [013] && -s said ]]; then
    cp "$(ls -t ./*.json | head -1)" "kept/$((++count)).$status"
  else
    [[ $status == 0 ]] || { [[ $1 == compare ]] && grep -q 'Nothing sure' said; }
  fi
}
)sh";

/// Whether this machine meets a QoS in so short a trial is not the point. All else is.
void expect_a_sound_measurement(const std::filesystem::path& file) {
  const Json report = Json::parse(read_file(file));
  ASSERT_FALSE(report["trials"].empty()) << file;
  if (report["kind"] == "run") {
    const std::map<std::string, std::string> verdicts{
        {".0", "pass"}, {".1", "fail"}, {".3", "invalid"}};
    EXPECT_EQ(report["trials"][0]["verdict"], verdicts.at(file.extension()));
  }
  for (const Json& cell : report.value("/sweep/cells"_json_pointer, Json::array()))
    EXPECT_TRUE(cell["runs"].at(0)["error"].is_null()) << cell;
  for (const Json& trial : report["trials"]) {
    EXPECT_EQ(trial["total"]["errors"], 0) << trial["total"];
    EXPECT_EQ(trial["total"]["ok"] > 0, trial["total"]["scheduled"] > 0) << trial["total"];
    for (const Json& finding : trial["findings"]) {
      if (finding["effect"] == "note") continue;
      EXPECT_THAT(finding["code"].get<std::string>(),
                  ::testing::MatchesRegex(
                      "qos_missed|too_few_samples|generator_.*|backlog_growing|disturbed"))
          << finding;
    }
  }
}

// Other tests run the pages on plugins, machines, tuning and the web workloads.
class Manual : public ::testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(, Manual,
                         ::testing::Values("README", "docs/experiments", "docs/search",
                                           "docs/comparing", "docs/proxy", "docs/video-logs",
                                           "docs/origin", "docs/switching", "docs/one-line",
                                           "docs/outputs"),
                         [](const auto& info) {
                           return std::regex_replace(info.param, std::regex(".*/|-"), "");
                         });

TEST_P(Manual, CommandsRunAsShown) {
  std::string commands;
  for (const std::string& block : blocks_of(GetParam() + ".md", "sh")) {
    std::istringstream lines(std::regex_replace(block, std::regex("\\\\\n"), ""));
    for (std::string line; std::getline(lines, line);)
      commands += line.starts_with("loadline ") ? line + "\n" : "";
  }
  ASSERT_NE(commands, "");
  const Scratch folder;
  const RealMemcached server;
  const RealNginx site("return 200 ok;");
  Child shell(
      {"env", "-C", folder.path(), "XDG_CACHE_HOME=" + folder.path(), "bash", "-c",
       kShrinkingShell + commands},
      {"program=" LOADLINE_PROGRAM, "server=" + server.address(), "site=" + site.url().substr(7)});
  EXPECT_EQ(shell.wait(), 0) << commands << shell.err();
  for (const auto& report : std::filesystem::directory_iterator(folder.path("kept")))
    expect_a_sound_measurement(report.path());
}

TEST(ManualsSpecs, AreValid) {
  const Scratch folder;
  folder.write("items.txt", "20 100 1\n");
  folder.write("cluster52.0.zst", "0,a,1,1,1,get,0\n1,a,1,1,1,get,0\n");
  std::string users = "name,password\n";
  for (int user = 0; user < 50; ++user) users += fmt::format("user{},secret\n", user);
  folder.write("users.csv", users);
  folder.write("photo.jpg", "a photo");
  int checked = 0;
  for (const std::string page :
       {"spec", "key-value", "memcached", "redis", "video", "streams", "web", "checks", "uploads",
        "journeys", "pushes", "ycsb", "experiments"}) {
    for (std::string spec : blocks_of("docs/" + page + ".md", "yaml")) {
      if (spec.find("plugin:") == std::string::npos) spec += "plugin: memcached\n";
      const Finished check =
          run_program("check", folder.write("a.yaml", spec), with("127.0.0.1:1"));
      EXPECT_EQ(check.exit_code, 0) << spec << check.err;
      ++checked;
    }
  }
  for (const std::string& spec : blocks_of("docs/over-time.md", "yaml")) {
    const Finished check = run_program("check", spec);
    EXPECT_EQ(check.exit_code, 0) << spec << check.err;
  }
  EXPECT_GE(checked, 10);
}

}  // namespace
}  // namespace loadline::testing
