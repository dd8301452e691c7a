// What is too large, too long or has no room is said, and never cut down in silence.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include "tests/support/mock_http.hpp"
#include "tests/support/program.hpp"
#include "tests/support/web_spec.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;

std::string spec_with_operations(int count) {
  std::string operations = "  operations:\n";
  for (int index = 0; index < count; ++index)
    operations += fmt::format("    p{0}: {{steps: [{{get: /{0}}}]}}\n", index);
  return web_spec(operations);
}

TEST(Limits, ThousandsOfOperationsRunInBoundedMemory) {
  const MockSite site([](const HttpRequest& /*request*/) { return http_reply(200, ""); });
  const Finished run =
      Program("run", spec_with_operations(2000),
              with(site.url(), {"load.rate=500", "load.threads=2", "load.clients=2"}),
              {"prlimit", "--data=300000000"})
          .finish();
  ASSERT_FALSE(run.report.is_null()) << run.err;
  EXPECT_EQ(run.at("/total/ok"), 100);
  EXPECT_THAT(run_program("check", spec_with_operations(10'001), with(site.url())).err,
              HasSubstr("the limit for each is 10000"));
}

TEST(Limits, ADurationThatCannotBeKeptIsRefused) {
  for (const auto& [setting, message] :
       std::map<std::string, std::string>{{"workload.titles.duration=1000h", "at most 24h"},
                                          {"load.timeout=1000h", "at most 30min"},
                                          {"load.think_time=400d", "at most 365d"}}) {
    const Finished check = run_program("check", "plugin: video",
                                       with("127.0.0.1:1", {"workload.files.dir=.", setting}));
    EXPECT_EQ(check.exit_code, 2);
    EXPECT_THAT(check.err, HasSubstr(message));
  }
}

TEST(Limits, OutputToAFullDeviceIsAnError) {
  for (const char* words :
       {"--help", "workloads", "schema", "check memcached", "init web", "video --help",
        "report " SOURCE_DIR "/tests/compatibility/release-0.1/web.json --csv -"}) {
    Child shell({"sh", "-c", std::string(R"("$0" )") + words + " >/dev/full", LOADLINE_PROGRAM});
    EXPECT_EQ(shell.wait(), 2) << words;
    EXPECT_THAT(shell.err(), HasSubstr("No space left"));
  }
}

}  // namespace
}  // namespace loadline::testing
