#include <gmock/gmock.h>

#include <csignal>

#include "tests/support/program.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

/// Each instance leaves its pid beside the spec.
constexpr const char* kServicesSpec = R"(
plugin: memcached
vars: {note: 'two words; $(and a command)'}
services:
  cache:
    count: 2
    command: [sh, -c, 'echo $$ > "$0"; exec "$@"', "${spec_dir}/pid${index}",
              memcached, -l, "${host}", -p, "${port}", -u, "${user}", -t, 1]
load: {rate: 500, clients: 2, warmup: 0s, duration: 200ms, timeout: 20s}
qos: [{success: 100%}, {percentile: 50, under: 10s}]
search: {from: 500, to: 500}
workload: {keys: {count: 100}, preload: true}
)";

bool is_all_gone(const Program& program) {
  for (const auto& entry : std::filesystem::directory_iterator(program.folder().path())) {
    const std::string name = entry.path().filename();
    if (name.starts_with("loadline-")) return false;
    if (name.starts_with("pid") && kill(std::stoi(read_file(entry.path())), 0) == 0) return false;
  }
  return true;
}

void wait_for_trial(const Program& program) {
  wait_until([&] { return program.process().err().find("Running") != std::string::npos; });
}

TEST(Services, StartOnFreePortsAndStopAtTheEnd) {
  Program program("run", kServicesSpec);
  const Finished run = program.finish();
  EXPECT_EQ(run.exit_code, 0) << run.out << run.err;
  EXPECT_EQ(run.report["environment"]["servers"].size(), 2U);
  EXPECT_EQ(run.at("/counters/misses"), 0);
  EXPECT_FALSE(program.folder().read("pid1").empty());
  EXPECT_TRUE(is_all_gone(program));
}

TEST(Services, StopOnEveryWayOutEvenIfFrozen) {
  for (const int signal : {SIGINT, SIGHUP, SIGKILL}) {
    Program program("run", kServicesSpec, with("", {"load.duration=1h"}));
    wait_for_trial(program);
    EXPECT_FALSE(is_all_gone(program));
    kill(std::stoi(program.folder().read("pid0")), SIGSTOP);
    program.process().signal(signal);
    EXPECT_EQ(program.finish().exit_code, signal == SIGKILL ? -SIGKILL : 130);
    if (signal == SIGKILL) wait_until([&] { return is_all_gone(program); });
    EXPECT_TRUE(is_all_gone(program));
  }
}

TEST(Services, ADeathInMidRunIsInTheReport) {
  Program program("run", kServicesSpec, with("", {"load.duration=2s", "load.timeout=200ms"}));
  wait_for_trial(program);
  kill(std::stoi(program.folder().read("pid0")), SIGKILL);
  const Finished run = program.finish();
  EXPECT_EQ(run.exit_code, 1);
  EXPECT_THAT(run.trial()["warnings"].dump(), HasSubstr("was killed by signal 9"));
}

TEST(Services, SayWhyTheyDidNotStartAndLeaveNothing) {
  for (const auto& [service, cause] : std::vector<std::pair<std::string, std::string>>{
           {"{command: [no-such-server], package: some-package}", "apt-get install some-package"},
           {"{command: [sh, -c, 'echo bad option; exit 4']}",
            "status 4. Its output:\n    bad option"},
           {"{command: [sleep, 100], ready: {timeout: 50ms}}", "nothing listens on 127.0.0.1"},
           {R"({command: [sh, -c, 'setsid sleep 100 & echo $! > "$0"', "${spec_dir}/pid9"]})",
            "foreground"}}) {
    Program program("run", kServicesSpec, with("", {"services.second=" + service}));
    const Finished run = program.finish();
    EXPECT_EQ(run.exit_code, 3);
    EXPECT_THAT(run.err, HasSubstr(cause));
    EXPECT_TRUE(is_all_gone(program)) << service;
  }
}

TEST(Services, RenderFilesAndRunReadyAndResetCommandsWithSingleValues) {
  const Scratch shared;
  const std::string log = shared.path("log");
  const Finished search = run_program(
      "search", kServicesSpec,
      with("", {"services.cache.count=1",
                "services.cache.files={my.conf: '" +
                    shared.write("in", "port ${port} $${kept}\r\n") + "'}",
                R"(services.cache.ready.command=[sh, -c, 'cat my.conf >> "$0"', )" + log + "]",
                R"(services.cache.reset=[sh, -c, 'echo "$1" >> "$0"', )" + log + ", '${note}']"}));
  const std::string server = search.report["environment"]["servers"][0];
  EXPECT_EQ(read_file(log), "port " + server.substr(server.find(':') + 1) +
                                " ${kept}\ntwo words; $(and a command)\n");
}

TEST(Services, AValueThatWouldNotStayOneInAFileIsRefused) {
  for (const auto& [line, value, exit_code] :
       std::vector<std::tuple<std::string, std::string, int>>{
           {R"(root "${note}";)", "two words; it's", 0},
           {R"(root "${note}";)", R"(a"; user "root)", 2},
           {R"(root "a" ${note};)", "two words", 2},
           {"# it's\nroot ${note};", "a;b", 2},
           {"${note|raw}", "root a; user b;", 0}}) {
    const Finished check =
        run_program("check", kServicesSpec,
                    with("", {"services.cache.files={a.conf: {text: " + Json(line).dump() + "}}",
                              "vars.note=" + Json(value).dump()}));
    EXPECT_EQ(check.exit_code, exit_code) << line << value << check.err;
    if (exit_code == 2) EXPECT_THAT(check.err, HasSubstr("${note} has the character"));
  }
}

TEST(Services, AreCheckedBeforeAnyStartsAndSkippedForANamedServer) {
  const Finished check =
      run_program("check", kServicesSpec, with("", {"services.cache.reset=['${prot}']"}));
  EXPECT_EQ(check.exit_code, 2);
  EXPECT_THAT(check.err, AllOf(HasSubstr("services.cache.reset[0]"), HasSubstr("mean \"port\"")));
  EXPECT_THAT(run_program("check", kServicesSpec, with("localhost:9")).out,
              ::testing::Not(HasSubstr("services")));
}

// The tally is the square of the lines in a file, to which each trial's start and end add one.
TEST(Services, AreSetUpFirstAndGoBackToTheirSnapshotBetweenTrials) {
  const Finished search = run_program("search", R"yaml(
plugin: memcached
services:
  helper:
    setup: [touch, made]
    command: [sh, -c, 'test -f made && exec memcached -u "$0" -s own.sock', "${user}"]
    socket: own.sock
    snapshot: [cp, made, kept]
    reset: [cp, kept, made]
    tally: [sh, -c, 'echo >>made; n=$(wc -l <made); echo "squared $((n * n))"; echo no number; echo rows 1,234']
  cache: {command: [memcached, -l, "${host}", -p, "${port}", -u, "${user}"]}
load: {rate: 100, warmup: 0s, duration: 200ms}
qos: [{percentile: 50, under: 5s}]
search: {from: 100, to: 200}
)yaml");
  ASSERT_GE(search.report["trials"].size(), 2) << search.err;
  for (const Json& trial : search.report["trials"]) {
    EXPECT_EQ(trial["servers"][0]["figures"]["helper"], Json({{"squared", 4 - 1}}));
    EXPECT_THAT(trial["warnings"].dump(), ::testing::HasSubstr("The tally of helper: line 3"));
  }
}

TEST(Services, ASetupThatFailsShowsItsOutput) {
  const Finished run = run_program("run", R"(
plugin: memcached
services: {cache: {setup: [sh, -c, 'echo no disk; exit 7'], command: [memcached]}}
)");
  EXPECT_EQ(run.exit_code, 3);
  EXPECT_THAT(run.err, ::testing::ContainsRegex("cannot set up .*status 7.*no disk"));
}

TEST(Services, ATemplateMayNotGrowWithoutBound) {
  std::string spec = "plugin: memcached\nvars: {long: " + std::string(100'000, 'a') +
                     "}\nservices: {cache: {command: [memcached], files: {conf: {text: '";
  for (int uses = 0; uses < 200; ++uses) spec += "${long} ";
  EXPECT_THAT(run_program("check", spec + "'}}}}").err, ::testing::HasSubstr("limit of 16 MiB"));
}

TEST(Services, ALongOutputShowsItsCause) {
  const std::string failing =
      R"([sh, -c, 'seq 50; echo "Fatal error: $0 is wrong"; seq 200; exit 1', "${password}"])";
  for (const std::string& service :
       {"{setup: " + failing + ", command: [memcached]}", "{command: " + failing + "}"}) {
    const Finished run = run_program("run", "plugin: memcached\nvars: {password: open-sesame}",
                                     with("", {"services.cache=" + service}));
    EXPECT_EQ(run.exit_code, 3);
    EXPECT_THAT(run.err, HasSubstr("Fatal error: *** is wrong"));
  }
}

class Workloads : public ::testing::TestWithParam<std::string> {
 public:
  /// By the start of their names. The others have tests of their own.
  static std::map<std::string, std::vector<std::string>> settings_by_family() {
    return {{"memcached", {"load.duration=200ms", "load.rate=1000", "workload.preload=1000"}},
            {"proxy", {"load.duration=1s"}},
            {"video", {"load.duration=1s", "workload.titles.count=100"}}};
  }
};
INSTANTIATE_TEST_SUITE_P(Bundled, Workloads, ::testing::Values("memcached", "proxy", "video"),
                         [](const auto& each) { return each.param; });

TEST_P(Workloads, RunAtSmallScaleOnAQuietCore) {
  const rlimit usual{1024, 1024};  // CTest gives each test a process of its own
  ASSERT_EQ(setrlimit(RLIMIT_NOFILE, &usual), 0);
  std::istringstream listed(run_program("workloads", "").out);
  int count = 0;
  for (std::string name, rest; listed >> name && std::getline(listed, rest);) {
    if (name == "elgg" || name == "wordpress" || name == "cache-beside-video" || name == "ycsb" ||
        name == "practice" || name.starts_with("redis"))
      continue;
    const std::string family = name.substr(0, name.find('-'));
    std::vector<std::string> settings = settings_by_family().at(family);
    if (family != GetParam()) continue;
    settings.insert(settings.end(),
                    {"load.warmup=0s", "load.timeout=60s", "qos=[{percentile: 90, under: 30s}]"});
    const Finished run = run_until_valid(name, with("", settings));
    EXPECT_EQ(run.exit_code, 0) << name << run.out << run.err;
    EXPECT_GT(run.at("/total/ok"), 0) << name;
    EXPECT_EQ(run.at("/total/ok"), run.at("/total/scheduled")) << name;
    ++count;
  }
  EXPECT_GT(count, 0);
}

// `check` also resolves every cell of a sweep.
TEST(Services, EveryBundledWorkloadIsValidAtItsPublishedScale) {
  int presets = 0;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(SOURCE_DIR "/workloads")) {
    if (entry.path().extension() != ".yaml") continue;
    std::vector<std::string> settings;
    if (entry.path().stem() == "elgg") settings.emplace_back("vars.elgg_dir=elgg");
    if (read_file(entry.path()).find("published:") != std::string::npos) {
      settings.emplace_back("preset=published");
      ++presets;
    }
    const Finished check = run_program("check", entry.path(), with("", settings));
    EXPECT_EQ(check.exit_code, 0) << entry.path() << check.err;
  }
  EXPECT_GT(presets, 10);
}

TEST(Serve, KeepsServicesUpOnTheNamedPortsUntilInterrupted) {
  Program first("serve", "memcached");
  wait_until([&] { return first.process().out().ends_with("\n"); });
  const std::string address = first.process().out().substr(0, first.process().out().size() - 1);
  const Finished second = run_program("serve", "memcached", {"--listen", address});
  EXPECT_EQ(second.exit_code, 3);
  EXPECT_THAT(second.err, ::testing::HasSubstr("Address already in use"));
  first.process().signal(SIGTERM);
  EXPECT_EQ(first.finish().exit_code, 0);

  const Program again("serve", "memcached", {"--listen", address});
  wait_until([&] { return again.process().out() == address + "\n"; });
  EXPECT_GT(run_program("run", "memcached",
                        with(address, {"load.duration=100ms", "workload.preload=false"}))
                .at("/total/ok"),
            0);
  EXPECT_EQ(run_program("serve", "memcached", {"--listen", "0.0.0.0:1"}).exit_code, 2);
}

}  // namespace
}  // namespace loadline::testing
