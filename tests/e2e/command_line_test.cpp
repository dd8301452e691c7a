#include <gmock/gmock.h>

#include "tests/support/mock_server.hpp"
#include "tests/support/program.hpp"
#include "tests/support/real_memcached.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

constexpr const char* kShortSpec = R"(plugin: memcached
load: {rate: 1000, warmup: 0s, duration: 200ms, timeout: 20s}
qos: [{percentile: 50, under: 10s}]
workload:
  value_size: 10
)";

TEST(CommandLine, ABadSpecExitsWithItsLineBeforeAnyLoad) {
  std::atomic<int> connections = 0;
  const MockServer server([&](Peer& /*peer*/) { ++connections; });
  for (const auto& [extra, message] : std::vector<std::pair<std::string, std::string>>{
           {"serach: {}", "spec.yaml:6: serach: unknown key \"serach\". Did you mean \"search\"?"},
           {"  prelaod: true", "spec.yaml:6: workload.prelaod: unknown key"},
           {"  mix: {get: 0}", "spec.yaml:6: workload.mix: no operation has a weight"},
           {"  mix:\n    gte: 1", "spec.yaml:7: workload.mix.gte: unknown key"},
           {"  keys: {size: 251}", "spec.yaml:6: workload.keys.size: keys have at most 250"},
           {"  keys: {size: 2, count: 4000}", "cannot tell 4000 apart. Write at least 3"},
           {"  keys: {popularity: {zipf: {exponent: -1}}}",
            "popularity.zipf.exponent: \"-1\" is negative"},
           {"  pipeline: 0", "spec.yaml:6: workload.pipeline: \"0\" is out of range"},
           {"search: {precision: 2}", "spec.yaml:6: search.precision: \"2\" has no unit"}}) {
    const Finished run = run_program("run", kShortSpec + extra, with(server.address()));
    EXPECT_EQ(run.exit_code, 2);
    EXPECT_THAT(run.err, HasSubstr(message));
  }
  EXPECT_EQ(run_program("check", kShortSpec, with(server.address())).exit_code, 0);
  EXPECT_EQ(connections, 0);
}

TEST(CommandLine, WrongUsageExitsWithTheFix) {
  const auto refusal = [](const Finished& run) {
    return run.exit_code == 2 ? run.err : "not refused";
  };
  EXPECT_THAT(refusal(run_program("serach", "")), HasSubstr("Did you mean \"search\""));
  EXPECT_THAT(refusal(run_program("run", "")), HasSubstr("SPEC is required"));
  EXPECT_THAT(refusal(run_program("run", "memcache")), HasSubstr("Did you mean \"memcached\""));
  EXPECT_THAT(refusal(run_program("run", "memcached", {"--bogus"})), HasSubstr("--bogus"));
  EXPECT_THAT(refusal(run_program("run", kShortSpec)), HasSubstr("--server HOST:PORT"));
  EXPECT_THAT(refusal(run_program("run", kShortSpec, with("::1:80"))), HasSubstr("[::1]:PORT"));
  EXPECT_THAT(refusal(run_program("search", "memcached", with("", {"qos=null"}))),
              HasSubstr("needs a QoS"));
  EXPECT_THAT(refusal(run_program("run", "memcached", with("", {"load.cpus=999"}))),
              HasSubstr("CPU 999"));
  EXPECT_THAT(refusal(run_program("run", "memcached", {"--report", "/no/such/folder/r.json"})),
              AllOf(HasSubstr("cannot write /no/such/folder/r.json"), Not(HasSubstr("Started"))));
}

TEST(CommandLine, HelpNamesCommandsOptionsAndExitCodes) {
  const Finished help = run_program("--help", "");
  EXPECT_EQ(help.exit_code, 0);
  EXPECT_THAT(help.out,
              AllOf(HasSubstr("search"), HasSubstr("workloads"), HasSubstr("Exit codes")));
  EXPECT_THAT(run_program("search", "", {"--help"}).out, HasSubstr("--set KEY=VALUE"));
  EXPECT_THAT(run_program("plugins", "memcached").out, HasSubstr("keys.count: 100000"));
}

TEST(CommandLine, ResultsGoToStandardOutputAndProgressDoesNot) {
  const RealMemcached server;
  const Finished loud = run_program("run", kShortSpec, with(server.address()));
  EXPECT_THAT(loud.err, AllOf(HasSubstr("Running"), Not(HasSubstr("\r"))));
  EXPECT_THAT(loud.out, HasSubstr(loud.report["summary"].get<std::string>() + "\n"));
  EXPECT_EQ(run_program("run", kShortSpec, {"--quiet", "--server", server.address()}).err, "");
  const Finished piped =
      run_program("run", kShortSpec, {"--report", "-", "--server", server.address()});
  EXPECT_EQ(Json::parse(piped.out)["kind"], "run");
}

TEST(CommandLine, WhatCheckPrintsAndAReportHoldsAreSpecsThatRepeatTheRun) {
  const RealMemcached server;
  const Finished first =
      run_program("run", kShortSpec, with(server.address(), {"name='$${odd}: 007'"}));
  const Finished again = run_program("run", run_program("check", first.report["spec"].dump()).out);
  EXPECT_EQ(again.report["name"], "${odd}: 007");
  EXPECT_EQ(again.report["seed"], first.report["seed"]);
  EXPECT_EQ(again.at("/operations/get/ok"), first.at("/operations/get/ok"));
  EXPECT_EQ(again.at("/counters/bytes_sent"), first.at("/counters/bytes_sent"));
}

TEST(CommandLine, CommonSlipsGetTheirFix) {
  for (const auto& [words, hint] : std::vector<std::pair<std::vector<std::string>, std::string>>{
           {{"memcached", "--timeout", "5s"}, "A spec's other keys change with --set"},
           {{"memcached", "--set", "rate=5"}, "load.rate"},
           {{"memcached", "--set", "load.rps=5"}, "unknown key \"rps\". Choose from"},
           {{"memcached", "--set", "workload.mix=null", "--set", "workload.mix.set=5"},
            "replaces the whole default"},
           {{"video-netflix", "--set", "load.rate=2"}, "arrivals will wait for one"}})
    EXPECT_THAT(run_program("check", "", words).err, ::testing::HasSubstr(hint));
  const std::string stored = SOURCE_DIR "/tests/compatibility/release-0.1/";
  EXPECT_THAT(run_program("compare", stored + "web.json", {stored + "video.json"}).err,
              ::testing::HasSubstr("Compare two of one plugin"));
}

TEST(CommandLine, AReportNeverReplacesItsSpec) {
  const Scratch folder;
  const std::string spec = folder.write("mine.yaml", kShortSpec);
  EXPECT_EQ(run_program("run", spec, {"--server", "localhost:9", "--report", spec}).exit_code, 2);
  EXPECT_EQ(read_file(spec), kShortSpec);
}

TEST(ServerLists, AreReadAsPeopleSaveThem) {
  const Scratch folder;
  const auto check = [&](const std::string& text) {
    const Finished run = run_program("check", "plugin: Memcached\nload: {seed: 1}",
                                     with("", {"servers.file=" + folder.write("servers", text)}));
    return run.out + run.err;
  };
  for (const char* text : {"Our caches\n127.0.0.1, 7001, main # first\n[::1]:7002 spare\n",
                           "server\n127.0.0.1:7001\n::1 7002\n",
                           "Caches;;\n\nPort;Rack;Host\n7001;4;127.0.0.1\n7002;5;::1\n",
                           "| host | port |\n|--|--|\n| 127.0.0.1 | 7001 |\n| ::1 | 7002 |\n"})
    EXPECT_THAT(check(text), ::testing::HasSubstr("127.0.0.1:7001, [::1]:7002")) << text;
  EXPECT_THAT(check("127.0.0.1:7001, 127.0.0.1:7002\n"), ::testing::HasSubstr("servers:1: "));
}

TEST(Specs, ANulIsRefusedWhereItWouldCutAValue) {
  for (
      const char* spec :
      {R"({plugin: memcached, servers: [localhost], workload: {auth: {user: a, password: "b\0c"}}})",
       R"({plugin: memcached, services: {a: {command: [echo, "b\0c"]}}})",
       R"({plugin: memcached, vars: {b: "b\0c"}, services: {a: {command: [echo, "-${b}"]}}})"})
    EXPECT_THAT(run_program("check", spec).err, ::testing::HasSubstr("holds a NUL")) << spec;
}

}  // namespace
}  // namespace loadline::testing
