// The bundled web workloads.

#include <gmock/gmock.h>

#include <cstdlib>

#include "tests/support/elgg_double.hpp"
#include "tests/support/web_spec.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;

void expect_every_operation_to_succeed(const Finished& run, double excused = 0) {
  ASSERT_FALSE(run.report.is_null()) << run.err;
  EXPECT_EQ(run.at("/total/ok") + excused, run.at("/total/scheduled")) << run.out;
  for (const auto& [name, operation] : run.trial()["operations"].items())
    EXPECT_GT(operation["ok"], 0) << name << run.out;
}

TEST(Elgg, TheMixKeepsTheRulesAndReachesThePapersShares) {
  const ElggDouble elgg;
  const Finished run = run_program(
      "run", "elgg",
      with(elgg.url(),
           {"vars.users=20",
            "load={clients: 8, rate: 3000, warmup: 0s, duration: 5s, timeout: 30s, seed: 1}"}));
  expect_every_operation_to_succeed(run);
  const Json& operations = run.trial()["operations"];
  for (const auto& [name, percent] : std::map<std::string, double>{{"register", 0.5},
                                                                   {"login", 2.5},
                                                                   {"logout", 2.5},
                                                                   {"home", 5},
                                                                   {"wall_post", 20},
                                                                   {"friend_request", 10},
                                                                   {"send_message", 17},
                                                                   {"receive_message", 17},
                                                                   {"live_feed", 25.5}}) {
    EXPECT_NEAR(operations[name]["target_share"], percent / 100, 1e-9);
    EXPECT_NEAR(operations[name]["share"], percent / 100, 0.015) << name;
    EXPECT_EQ(operations[name]["limit_us"], percent < 5 ? 3e6 : 1e6);
  }
  EXPECT_EQ(operations["wall_post"]["ok"], elgg.wire_posts);
  EXPECT_EQ(operations["send_message"]["ok"], elgg.messages);
  EXPECT_EQ(operations["friend_request"]["ok"], elgg.friendships_made);
}

TEST(Elgg, TheDriversMatrixKeepsTheRules) {
  const ElggDouble elgg;
  const Finished run = run_program(
      "run", "elgg",
      with(elgg.url(),
           {"preset=matrix", "vars.users=20", "workload.operations.live_feed.every=100ms",
            "workload.operations.receive_message.every=100ms",
            "load={clients: 8, rate: 4000, warmup: 0s, duration: 3s, timeout: 30s, seed: 1}"}));
  expect_every_operation_to_succeed(run);
  EXPECT_NEAR(run.at("/operations/send_message/target_share") /
                  run.at("/operations/wall_post/target_share"),
              55.0 / 30, 1e-6);
}

TEST(Elgg, FailuresThatLookLikeSuccessAreErrors) {
  using Fault = ElggDouble::Fault;
  ElggDouble elgg;
  const Scratch folder;
  std::vector<std::string> settings{
      "vars.users=10", "vars.users_file=" + folder.path("users.csv"),
      "load={clients: 4, rate: 400, warmup: 0s, duration: 1s, timeout: 30s}"};
  ASSERT_EQ(run_program("prepare", "elgg", with(elgg.url(), settings)).exit_code, 0);
  settings.emplace_back("workload.users.prepare=false");
  for (const auto& [fault, names] : std::map<Fault, std::vector<std::string>>{
           {Fault::kUnvalidated, {"login"}},
           {Fault::kIgnoresAjax, {"login"}},
           {Fault::kForgetsSessions, {"live_feed", "receive_message"}},
           {Fault::kCannotMail, {"send_message", "friend_request"}}}) {
    elgg.fault = fault;
    const Finished run = run_program("run", "elgg", with(elgg.url(), settings));
    EXPECT_EQ(run.exit_code, 1) << run.out << run.err;
    for (const std::string& name : names) {
      EXPECT_EQ(run.at("/operations/" + name + "/ok"), 0) << name;
      EXPECT_GT(run.at("/operations/" + name + "/errors"), 0) << name;
    }
    EXPECT_THAT(run.out + run.report.dump(), ::testing::Not(HasSubstr("q7Lm2Kp")))
        << "a token or a cookie";
  }
}

TEST(Elgg, WithNoFolderSaysHowToNameOne) {
  const Finished run = run_program("run", "elgg");
  EXPECT_EQ(run.exit_code, 2);
  EXPECT_THAT(run.err, HasSubstr("elgg.yaml:6"));
  EXPECT_THAT(run.err, HasSubstr("--set vars.elgg_dir="));
  EXPECT_EQ(run_program("check", "elgg", with("127.0.0.1:1")).exit_code, 0);
}

/// A short run in which the rare operations are common.
std::vector<std::string> brief_settings() {
  return {"vars.users=10",
          "load={clients: 3, warmup: 0s, duration: 15s, timeout: 60s, seed: 1}",
          "qos=[{percentile: 50, under: 60s}]",
          "workload.operations.register.weight=10",
          "workload.operations.login.weight=10",
          "workload.operations.logout.weight=10"};
}

// LOADLINE_ELGG is the URL of a running site, or a folder that holds Elgg.
TEST(Elgg, ARealSiteTakesEveryOperation) {
  const char* named = std::getenv("LOADLINE_ELGG");
  if (named == nullptr) GTEST_SKIP() << "LOADLINE_ELGG names no site";
  const std::string site = named;
  const bool is_url = site.find("://") != std::string::npos;
  std::vector<std::string> settings = brief_settings();
  if (!is_url) settings.push_back("vars.elgg_dir=" + site);
  const Finished run = run_program("run", "elgg", with(is_url ? site : "", settings));
  ASSERT_FALSE(run.report.is_null()) << run.err;
  // Now and then Elgg's inbox fails on a message that has no sender yet.
  expect_every_operation_to_succeed(run,
                                    std::min(2.0, run.at("/operations/receive_message/errors")));
  if (is_url) return;
  EXPECT_EQ(run.at("/servers/0/figures/database/wire_posts"), run.at("/operations/wall_post/ok"));
  EXPECT_EQ(run.at("/servers/0/figures/database/messages"), run.at("/operations/send_message/ok"));
}

TEST(WordPress, TakesEveryOperationAndItsDatabaseAgrees) {
  std::vector<std::string> settings = brief_settings();
  settings.emplace_back("workload.operations.poll.every=500ms");
  const Finished run = run_program("run", "wordpress", with("", settings));
  expect_every_operation_to_succeed(run);
  for (const auto& [rows, name] :
       {std::pair{"posts", "post"}, {"comments", "comment"}, {"users", "register"}}) {
    EXPECT_EQ(run.trial()["servers"][0]["figures"]["database"][rows],
              run.trial()["operations"][name]["ok"]);
  }
}

// Registering one name succeeds only once for each restore, and logging in needs the prepared
// users.
TEST(WordPress, ASearchGoesBackToThePreparedDataBetweenTrials) {
  const Finished search = run_program(
      "search", "wordpress",
      with("", {"vars.users=2", "search={from: 1, to: 2}", "qos=[{success: 100%}]",
                "load={think_time: 100ms, warmup: 0s, duration: 2s, timeout: 60s}",
                R"(workload.on_start=[{post: "/wp-login.php?action=register", expect: {status: 302},
                   form: {user_login: "once{{user_number}}", user_email: "once{{user_number}}@example.invalid"}}])"}));
  EXPECT_EQ(search.report["peak"]["outcome"], "above_range") << search.out << search.err;
  EXPECT_GE(search.report["trials"].size(), 3);
}

}  // namespace
}  // namespace loadline::testing
