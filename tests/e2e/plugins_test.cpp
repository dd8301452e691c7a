#include <gmock/gmock.h>

#include "tests/support/mock_server.hpp"
#include "tests/support/program.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

constexpr const char* kLinesSpec = "plugin: " TEST_PLUGIN_DIR R"(/lines.so
load: {rate: 200, arrivals: uniform, clients: 8, warmup: 0s, duration: 500ms, timeout: 20s}
qos: [{percentile: 95, under: 10s}]
)";

std::string pong(const std::string& line) { return "PONG" + line.substr(4) + "\r\n"; }

TEST(Plugins, WhatIsNoUsablePluginIsNamedAsSuch) {
  const Scratch folder;
  for (const auto& [plugin, message] : std::vector<std::pair<std::string, std::string>>{
           {"memcache", "there is no plugin \"memcache\""},
           {"foreign", "foreign.so is not a Loadline plugin"},
           {"too_new", "too_new.so is too new: it needs plugin interface 999"},
           {"incomplete", "lacks client_create"},
           {folder.write("text.so", "hello"), "text.so cannot be loaded as a plugin"}}) {
    const Finished check =
        run_program("check", "plugin: " + plugin, {"--plugin-dir", TEST_PLUGIN_DIR});
    EXPECT_EQ(check.exit_code, 2);
    EXPECT_THAT(check.err, AllOf(HasSubstr("spec.yaml:1: plugin: "), HasSubstr(message)));
  }
  EXPECT_THAT(run_program("absent", "", {"import"}).err, HasSubstr("scripts/build"));
  const Finished listed = run_program("plugins", "", {"--plugin-dir", TEST_PLUGIN_DIR});
  EXPECT_THAT(listed.out,
              AllOf(HasSubstr("Pings over"), HasSubstr("memcached"), Not(HasSubstr("foreign"))));
}

TEST(Plugins, AreFoundInOrderAndNamesakesAreReported) {
  const Scratch first;
  const Scratch second;
  const std::string code = read_file(TEST_PLUGIN_DIR "/null.so");
  const std::string used = first.write("null.so", code);
  const std::string hidden = second.write("libnull.so", code);
  const auto check = [&](const std::string& path, std::vector<std::string> options) {
    return Program("check", "{plugin: 'null', servers: ['127.0.0.1:1']}", std::move(options),
                   {"env", "-C", first.path(), "LOADLINE_PLUGIN_PATH=" + path})
        .finish();
  };
  EXPECT_EQ(check("::", {}).exit_code, 2);
  EXPECT_EQ(check(first.path() + ":" + first.path(), {}).err, "");
  for (const Finished& both : {check(first.path() + ":" + second.path(), {}),
                               check(second.path(), {"--plugin-dir", first.path()})}) {
    EXPECT_THAT(both.out, HasSubstr(used));
    EXPECT_THAT(both.err, HasSubstr(used + " is used, and " + hidden + " is not"));
  }
  const std::string renamed = second.write("other.so", code);
  EXPECT_THAT(run_program("plugins", "", {"--plugin-dir", second.path()}).err,
              AllOf(HasSubstr(hidden), HasSubstr(renamed)));
  std::filesystem::remove(hidden);
  EXPECT_THAT(check(second.path(), {}).out, HasSubstr(renamed));
}

TEST(Plugins, DescribeThemselves) {
  EXPECT_THAT(run_program("plugins", "memcached").out,
              AllOf(HasSubstr("keys.count: 100000"), HasSubstr("get, set"),
                    HasSubstr("hits, misses"), HasSubstr("hit_ratio")));
  EXPECT_THAT(run_program("plugins", "video").out,
              AllOf(HasSubstr("stall_ratio"), HasSubstr("loadline video export")));
}

TEST(Plugins, AnExceptionWithoutTheSdkIsCaughtToo) {
  const MockServer server(answer_lines(pong));
  for (const std::string place : {"workload", "worker", "client", "activity"}) {
    const Finished run = run_program(
        "run", kLinesSpec,
        with(server.address(), {"plugin=" TEST_PLUGIN_DIR "/throwing.so", "workload.in=" + place}));
    EXPECT_EQ(run.exit_code, place == "workload" ? 2 : 3);
    EXPECT_THAT(run.out + run.err, HasSubstr("thrown in " + place));
    EXPECT_EQ(run.report.is_null(), place == "workload");
  }
}

TEST(FrozenInterface, APluginBuiltFromItRuns) {
  const MockServer server(answer_lines([](const std::string&) { return "+PONG\r\n"; }));
  const Finished run = run_program(
      "run", kLinesSpec, with(server.address(), {"plugin=" TEST_PLUGIN_DIR "/frozen.so"}));
  EXPECT_EQ(run.at("/operations/ping/ok"), 100);
}

/// The members of each struct and enum in a header, without comments and spaces.
std::map<std::string, std::string> members_by_type(const std::string& path) {
  std::string code = read_file(path);
  for (std::size_t at = 0; (at = code.find("/*", at)) != std::string::npos;)
    code.erase(at, code.find("*/", at) + 2 - at);
  std::erase_if(code, [](char each) { return each == ' ' || each == '\n'; });
  std::map<std::string, std::string> types;
  for (std::size_t at = 0; (at = code.find("typedef", at)) != std::string::npos; ++at) {
    const std::size_t open = code.find_first_of("{;", at);
    if (code[open] == '{')
      types[code.substr(at, open - at)] = code.substr(open + 1, code.find('}', open) - open - 1);
  }
  return types;
}

TEST(FrozenInterface, HasOnlyGrownSince) {
  auto today = members_by_type(SOURCE_DIR "/core/include/loadline/plugin.h");
  for (const std::string folder : {"interface-3/loadline", "release-0.1.0"}) {
    const auto frozen = members_by_type(SOURCE_DIR "/tests/compatibility/" + folder + "/plugin.h");
    ASSERT_GT(frozen.size(), 15);
    for (const auto& [type, members] : frozen) {
      const bool may_grow = members.starts_with("uint32_tsize;") || type.starts_with("typedefenum");
      EXPECT_EQ(may_grow ? today[type].substr(0, members.size()) : today[type], members);
    }
  }
}

/// What the C compiler says of a check that each size-prefixed struct ends where its last field
/// does.
std::string tail_padding_faults(const std::string& header) {
  std::string code = read_file(header);
  for (std::size_t at = 0; (at = code.find("/*", at)) != std::string::npos;)
    code.erase(at, code.find("*/", at) + 2 - at);
  std::string checks = "#include \"" + header + "\"\n";
  for (std::size_t at = 0; (at = code.find("uint32_t size;", at)) != std::string::npos; ++at) {
    const std::size_t end = code.find('}', at);
    std::string field = code.substr(0, code.rfind(';', end));
    field.erase(0, field.rfind(';') + 1);
    field = field.substr(0, field.find_first_of(")["));  // a function's or an array's name ends so
    field.erase(0, field.find_last_of(" *") + 1);
    checks +=
        "CHECK(" + code.substr(end + 2, code.find(';', end) - end - 2) + ", " + field + ");\n";
  }
  const Scratch folder;
  Child compiler({"cc", "-fsyntax-only",
                  "-DCHECK(T, f)=_Static_assert(offsetof(T, f) + sizeof(((T*)0)->f) == sizeof(T), "
                  "#T \" has tail padding\")",
                  folder.write("check.c", checks)});
  return compiler.wait() == 0 ? "" : "Fill it with reserved bytes.\n" + compiler.err();
}

TEST(FrozenInterface, NoNewFieldCanHideInTailPadding) {
  EXPECT_EQ(tail_padding_faults(SOURCE_DIR "/core/include/loadline/plugin.h"), "");
  EXPECT_THAT(tail_padding_faults(SOURCE_DIR "/tests/compatibility/interface-3/loadline/plugin.h"),
              HasSubstr("ll_client_info has tail padding"));
}

TEST(Plugins, AResultIsFilledOnlyAsFarAsItsSize) {
  const MockServer server(answer_lines(pong));
  for (const std::string size : {"4", "8", "16", "24", "32"}) {
    const Finished run = run_program(
        "run", kLinesSpec,
        with(server.address(), {"workload.result_size=" + size, "load.duration=100ms"}));
    EXPECT_EQ(run.at("/total/ok"), 20) << size << run.out;
    EXPECT_THAT(run.out, Not(HasSubstr("ended the trial"))) << size;
  }
}

TEST(Plugins, OneInPlainCRuns) {
  const MockServer server(answer_lines(pong));
  const Finished run = run_program("run", kLinesSpec,
                                   with(server.address(), {"plugin=" TEST_PLUGIN_DIR "/null.so"}));
  EXPECT_EQ(run.at("/operations/nothing/ok"), 100);
}

TEST(Plugins, AddCommands) {
  const Finished greeted =
      run_program("lines", "", {"greet", "--plugin-dir", TEST_PLUGIN_DIR, "you"});
  EXPECT_EQ(greeted.out, "hello you\n");
  EXPECT_EQ(greeted.exit_code, 7);
  EXPECT_THAT(run_program("lines", "", {"--plugin-dir", TEST_PLUGIN_DIR}).err,
              HasSubstr("loadline lines greet"));
}

TEST(Sdk, CoroutinesSleepWatchAndRecord) {
  const MockServer server(answer_lines(pong));
  const Finished run =
      run_program("run", kLinesSpec,
                  with(server.address(),
                       {"workload={pings: 3, pause: 10ms, watch_pipe: true, password: hunter2}",
                        "load.cooldown=500ms", "qos.1={metric: activity_time, mean_under: 20ms}"}));
  EXPECT_EQ(run.at("/operations/first/ok"), 100);
  EXPECT_GT(run.at("/operations/later/ok"), 100);
  EXPECT_EQ(run.at("/total/ok"), run.at("/total/scheduled"));
  EXPECT_EQ(run.at("/counters/piped"), 100);
  EXPECT_GE(run.at("/metrics/activity_time/p50"), 20'000);
  EXPECT_EQ(run.trial()["qos"][1]["met"], false);
  EXPECT_THAT(run.report.dump(), Not(HasSubstr("hunter2")));
}

TEST(Sdk, OverlappingRequestsGetTheirOwnRepliesByteByByte) {
  const MockServer server([](Peer& peer) {
    while (const auto line = peer.read_line()) {
      for (const char byte : pong(*line)) peer.write({byte});
    }
  });
  const Finished run = run_program(
      "run", kLinesSpec,
      with(server.address(), {"load.rate=null", "load.clients=2", "workload.pipeline=5"}));
  EXPECT_GT(run.at("/total/ok"), 10);
  EXPECT_EQ(run.at("/total/ok"), run.at("/total/scheduled"));
}

TEST(Sdk, AFailedRequestEndsItsActivityAndTheClientGoesOn) {
  std::atomic<int> requests = 0;
  const MockServer server([&](Peer& peer) {
    while (const auto line = peer.read_line()) {
      const int number = ++requests;
      if (number == 10) return;
      if (number != 20)
        peer.write(number == 30 ? "GARBAGE" : number == 40 ? "PONG x\r\n" : pong(*line));
    }
  });
  const Finished run = run_program("run", kLinesSpec, with(server.address(), {"load.timeout=2s"}));
  EXPECT_EQ(run.at("/total/ok"), 96);
  EXPECT_EQ(run.at("/total/timeouts"), 1);
  EXPECT_EQ(run.total()["error_causes"],
            (Json{{"connection closed by the server", 1}, {"not a pong", 1}, {"wrong number", 1}}));
}

TEST(Sdk, AnExceptionEndsTheTrialWithAReport) {
  const MockServer server(answer_lines(pong));
  const Finished run = run_program(
      "run", kLinesSpec, with(server.address(), {"load.duration=1h", "workload.throw_after=3"}));
  EXPECT_EQ(run.exit_code, 3);
  EXPECT_THAT(run.out, HasSubstr("The plugin lines ended the trial: thrown on purpose"));
  EXPECT_GE(run.at("/total/ok"), 8);
}

}  // namespace
}  // namespace loadline::testing
