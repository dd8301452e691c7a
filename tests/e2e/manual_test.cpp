// The commands and specs that the manual shows.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <regex>
#include <sstream>

#include "tests/support/program.hpp"
#include "tests/support/real_memcached.hpp"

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

// Trials are cut short. Whether this machine meets a QoS is not the point, so any verdict will do.
constexpr const char* kShrinkingShell = R"(
set -e
loadline() {
  local less=() status=0
  [[ ! $1 =~ ^(run|search|sweep)$ ]] || less=(--set load.warmup=0s --set load.duration=100ms --quiet)
  [[ $1 != search ]] || less+=(--set search.budget=500ms)
  [[ $1 != sweep ]] || less+=(--set sweep.repetitions=1)
  [[ $1 != sweep || $2 != video-* ]] || less+=(--set search.budget=1ms)
  [[ $1 != compare ]] || cp "$3" "$2"
  "$program" "${@/HOST:11211/$server}" "${less[@]}" >said || status=$?
  cat said
  [[ $status == 0 || ($status == [13] && -s said && $1 =~ ^(run|search|sweep|compare)$) ]]
}
)";

// Other tests run the pages on plugins, machines, tuning and the web workloads.
class Manual : public ::testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(, Manual,
                         ::testing::Values("README", "docs/experiments", "docs/proxy",
                                           "docs/video-logs", "docs/origin", "docs/switching"),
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
  Child shell({"env", "-C", folder.path(), "XDG_CACHE_HOME=" + folder.path(), "bash", "-c",
               kShrinkingShell + commands},
              {"program=" LOADLINE_PROGRAM, "server=" + server.address()});
  EXPECT_EQ(shell.wait(), 0) << commands << shell.err();
}

TEST(ManualsSpecs, AreValid) {
  const Scratch folder;
  folder.write("items.txt", "20 100 1\n");
  folder.write("cluster52.0.zst", "0,a,1,1,1,get,0\n1,a,1,1,1,get,0\n");
  std::string users = "name,password\n";
  for (int user = 0; user < 50; ++user) users += fmt::format("user{},secret\n", user);
  folder.write("users.csv", users);
  int checked = 0;
  for (const std::string page : {"spec", "memcached", "video", "web", "experiments"}) {
    for (std::string spec : blocks_of("docs/" + page + ".md", "yaml")) {
      if (spec.find("plugin:") == std::string::npos) spec += "plugin: memcached\n";
      const Finished check =
          run_program("check", folder.write("a.yaml", spec), with("127.0.0.1:1"));
      EXPECT_EQ(check.exit_code, 0) << spec << check.err;
      ++checked;
    }
  }
  EXPECT_GE(checked, 10);
}

}  // namespace
}  // namespace loadline::testing
