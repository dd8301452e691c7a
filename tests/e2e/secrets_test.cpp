// Planted secrets, looked for in all that every command prints or leaves behind.

#include <gmock/gmock.h>

#include "tests/support/mock_http.hpp"
#include "tests/support/program.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

// The service only shows its arguments, and the site sends back the key that it was given.
constexpr const char* kPlantedSpec = R"(
plugin: web
vars: {tenant: planted-0, account: planted-variable, in_file: planted-in-file}
load: {clients: 1, think_time: 20ms, warmup: 0s, duration: 100ms, spin: false}
qos: [{success: 99%}]
search: {from: 1, to: 1}
sweep:
  factors:
    vars.tenant: [planted-level-1, planted-level-2]
    workload.basic_auth: ["a:${account}", "b:planted-login"]
  repetitions: 1
services:
  site:
    command: [sh, -c, 'echo "$@"; cat conf', "-", --password=planted-option, --api-key, planted-word,
              "http://user:planted-url@127.0.0.1/"]
    files: {conf: {text: "requirepass planted-line\ntoken = ${in_file}"}}
workload:
  headers: {X-Api-Key: "${tenant}"}
  operations:
    page: {steps: [{get: /, expect: {status: 200}}]}
)";

class Secrets : public ::testing::Test {
 protected:
  /// Returns what it printed.
  std::string expect_none_in(const std::string& command, const std::string& subject,
                             const std::vector<std::string>& options = {}) {
    Program program(command, subject, options);
    const Finished run = program.finish();
    EXPECT_THAT(run.out + run.err + run.report.dump(), Not(HasSubstr("planted"))) << command;
    for (const auto& file : std::filesystem::directory_iterator(outputs.path()))
      EXPECT_THAT(read_file(file.path()), Not(HasSubstr("planted"))) << file.path();
    return run.out + run.err;
  }

  MockSite site{[](const HttpRequest& request) {
    return http_reply(403, "no such key: " + request.header("x-api-key"));
  }};
  Scratch inputs;
  Scratch outputs;
  std::string spec = inputs.write("spec.yaml", kPlantedSpec);
};

TEST_F(Secrets, AreInNoOutputOfACommandThatSendsLoad) {
  for (const char* command : {"check", "run", "search", "prepare"})
    expect_none_in(command, spec, with(site.url()));
  EXPECT_THAT(expect_none_in("run", spec, {"--server", site.url(), "--trace"}),
              HasSubstr("no such key: ***"));
  EXPECT_EQ(site.requests().at(0).header("x-api-key"), "planted-0");
  expect_none_in("versus", spec,
                 {"--server", site.url(), "--b", "vars.tenant=planted-b", "--budget", "1ms"});

  const std::string report = outputs.path("sweep.json");
  expect_none_in("sweep", spec, {"--server", site.url(), "--report", report});
  const Json cells = Json::parse(read_file(report))["sweep"]["cells"];
  EXPECT_EQ(cells[2]["factors"],
            Json({{"vars.tenant", "*** 2"}, {"workload.basic_auth", "*** 1"}}));
  EXPECT_THAT(
      expect_none_in("sweep", spec, {"--server", site.url(), "--report", report, "--resume"}),
      HasSubstr("vars.tenant=*** 1"));
  expect_none_in("report", report,
                 {"--html", outputs.path("a.html"), "--csv", outputs.path("a.csv")});
  expect_none_in("report", report);
  expect_none_in("compare", report, {report, "--json"});
  expect_none_in("analyze", "means", {report, "--json"});
}

TEST_F(Secrets, AreNotInTheJournal) {
  const std::string journal = outputs.path("sweep.json.journal");
  const Program sweep("sweep", spec,
                      {"--server", site.url(), "--set", "sweep.repetitions=99", "--report",
                       outputs.path("sweep.json")});
  wait_until([&] {
    return std::filesystem::exists(journal) &&
           read_file(journal).find("\"cell\":3") != std::string::npos;
  });
  EXPECT_THAT(read_file(journal), Not(HasSubstr("planted")));
}

TEST_F(Secrets, AreNotInAServicesCommandOrItsOutput) {
  EXPECT_THAT(expect_none_in("check", spec), HasSubstr("--password=***"));
  for (const char* command : {"run", "search", "sweep", "serve"})
    EXPECT_THAT(expect_none_in(command, spec), HasSubstr("--password=*** --api-key ***"));
}

TEST_F(Secrets, AreNotInAnError) {
  EXPECT_THAT(expect_none_in("check", spec,
                             with("", {"vars.password=planted-bad", "load.rate=${password}"})),
              HasSubstr("is not a rate"));
  expect_none_in("check", spec, with("", {"sweep.factors.load.clients=[1, 0]"}));
}

TEST_F(Secrets, AreNotInTheNameOfARequest) {
  const Finished run = run_program(
      "run", spec,
      with(site.url(),
           {"vars.tenant=k7x9", R"(workload.operations.page.steps=[{get: "/a/${tenant}?b"}])"}));
  EXPECT_THAT(run.out + run.report.dump(), AllOf(HasSubstr("GET /a/***"), Not(HasSubstr("k7x9"))));
}

TEST_F(Secrets, ThatAreCommonWordsSpoilNoResult) {
  const MockSite good([](const HttpRequest& /*request*/) { return http_reply(200, ""); });
  const Finished run =
      run_program("run", spec, with(good.url(), {"vars.tenant=page", "load.think_time=50ms"}));
  EXPECT_TRUE(run.trial()["operations"].contains("page"));
  EXPECT_THAT(run.out, HasSubstr("page "));
  EXPECT_EQ(run.report["spec"]["vars"]["tenant"], "***");
}

}  // namespace
}  // namespace loadline::testing
