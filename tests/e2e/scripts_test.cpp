// The scripts that CI does not run itself, and the checks on the reference.

#include <gmock/gmock.h>

#include <sstream>
#include <thread>

#include "tests/support/program.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

/// A copy of scripts/ beside this build's programs. Nothing is installed or compiled there:
/// stand-ins for scripts/setup and cmake print their arguments.
class Scripts : public ::testing::Test {
 protected:
  Scripts() {
    std::filesystem::copy(SOURCE_DIR "/scripts", top.path("scripts"),
                          std::filesystem::copy_options::recursive);
    stand_in("scripts/setup", "echo setup \"$@\" >&2");
    stand_in("tools/cmake", "echo cmake \"$@\"");
    std::filesystem::create_directory(top.path("build"));
    std::filesystem::create_directory_symlink(BUILD_DIR "/bin", top.path("build/bin"));
  }

  void put(const std::string& name, const std::string& text) const {
    std::filesystem::create_directories(std::filesystem::path(top.path(name)).parent_path());
    top.write(name, text);
  }
  void stand_in(const std::string& name, const std::string& commands) const {
    put(name, "#!/bin/sh\n" + commands + "\n");
    std::filesystem::permissions(top.path(name), std::filesystem::perms::owner_all);
  }
  [[nodiscard]] Finished run(const std::string& command) const {
    Child shell({"env", "-C", top.path(), "sh", "-c", "PATH=$PWD/tools:$PATH; " + command});
    return {shell.wait(), shell.out(), shell.err(), Json()};
  }

  Scratch top;
};

TEST_F(Scripts, TheCommittedReferenceIsWhatTheProgramsSay) {
  if (run_program("--help", "").out.find("\nOptions:") == std::string::npos)
    GTEST_SKIP() << "scripts/reference reads the layout of --help that Debian 12's CLI11 has.";
  ASSERT_EQ(run("scripts/reference").exit_code, 0);
  const Finished difference = run("diff -ru " SOURCE_DIR "/docs/reference docs/reference");
  EXPECT_EQ(difference.exit_code, 0)
      << difference.out << "docs/reference is out of date. Run scripts/reference, and commit.";
}

TEST_F(Scripts, TheCheckListsWhatNoTestNames) {
  put("docs/reference/commands.md",
      "\n## loadline go\n| `--tried` | A |\n| `-n, --never slow\\|fast` | B |\n"
      "\n## loadline stop\n| `--tried` | Another |\n");
  put("docs/reference/spec.md", "### `tree.leaf`\n### `other.leaf`\n");
  put("core/a.cpp", R"(allow_keys(node, {"leaf", "nested"});)");
  put("tests/a_test.cpp", "// --never\nrun(\"go --tried fast\", \"tree: {leaf: 1}\");");
  put(".ci/run", "scripts/lint");
  put("containers/marked.yaml", "# Not tested on an engine.");
  const Finished check = run("scripts/check-tested");
  EXPECT_EQ(check.exit_code, 1);
  for (const char* listed :
       {"go -n", "go --never", "go slow", "stop --tried", "other.leaf", "nested", "scripts/fuzz"})
    EXPECT_THAT(check.out, HasSubstr(listed));
  for (const char* named : {"go --tried", "fast", "tree.leaf", "check-layers", "marked"})
    EXPECT_THAT(check.out, Not(HasSubstr(named)));
}

TEST_F(Scripts, TheDemoBuildsAndSearches) {
  const Finished demo =
      run("scripts/demo --set search.budget=1ms --set load.warmup=0s --set load.duration=100ms "
          "--set workload.keys.count=100");
  EXPECT_THAT(demo.err, AllOf(HasSubstr("setup\n"), HasSubstr("--target loadline")));
  const Json report = Json::parse(top.read("build/demo-report.json"));
  EXPECT_EQ(report["kind"], "search");
  EXPECT_EQ(report["spec"]["workload"]["keys"]["count"], 100);
}

TEST_F(Scripts, BuildMakesTheProgramThePluginsAndTheServers) {
  EXPECT_THAT(run("scripts/build").err,
              AllOf(HasSubstr("setup\n"), HasSubstr("--target loadline plugins schema servers")));
}

TEST_F(Scripts, PackageBuildsAReleaseAndListsItsPackages) {
  stand_in("tools/cmake", R"(echo "$@"; case $* in *--target*package) touch build/a.deb; esac)");
  const Finished package = run("scripts/package");
  EXPECT_THAT(package.err, AllOf(HasSubstr("setup package"), HasSubstr("BUILD_TYPE=Release")));
  EXPECT_EQ(package.out, "build/a.deb\n");
}

TEST_F(Scripts, FuzzRunsEveryTargetAndFailsOnAFinding) {
  put("tests/fuzz/seeds/sound/a", "");
  put("tests/fuzz/seeds/faulty/a", "");
  stand_in("build/fuzz/bin/fuzzer", R"(echo "$1"; [ "$LOADLINE_FUZZ" = sound ])");
  const Finished all = run("scripts/fuzz 7");
  EXPECT_NE(all.exit_code, 0);
  EXPECT_THAT(all.out,
              AllOf(HasSubstr("sound: -max_total_time=7"), HasSubstr("faulty: a finding")));
  EXPECT_EQ(run("scripts/fuzz 7 sound").exit_code, 0);
}

// No test measures speed, so the parts' own work is left out.
TEST_F(Scripts, BenchLoadsEveryPartThatItLists) {
  if (std::thread::hardware_concurrency() < 2) GTEST_SKIP() << "It takes two cores.";
  const std::string parts = run(R"(sed -n 's/^bench_\(\w*\)().*/\1/p' scripts/benchmarks/*)").out;
  ASSERT_EQ(run(R"(for file in scripts/benchmarks/*; do
      sed -n 's/^bench_\(\w*\)().*/bench_\1() { echo \1; }; start_server() { :; }/p' "$file" >more
      cat more >>"$file"; done)")
                .exit_code,
            0);
  const std::string listed =
      run(R"(sed -En 's/^#  +([a-z]+: +)?([a-z0-9_ ]+)$/\2/p' scripts/bench | xargs)").out;
  const Finished bench = run("scripts/bench " + listed);
  EXPECT_EQ(bench.exit_code, 0) << bench.err;
  std::istringstream names(parts);
  for (std::string name; names >> name;)
    EXPECT_THAT("\n" + bench.out, HasSubstr("\n" + name + "\n"));
  EXPECT_EQ(run("scripts/bench nonsense").exit_code, 2);
}

}  // namespace
}  // namespace loadline::testing
