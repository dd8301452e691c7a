// The bundled web workloads.

#include <gmock/gmock.h>

#include <array>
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

/// How many of an operation's requests were for a page, because the site has no polls.
double stock_pages_in(const Finished& run, const std::string& operation) {
  return run.at("/operations/" + operation + "/named_requests/stock page (no plugin)/ok");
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
  // As in the paper, these load one page each, and no other operation loads any.
  double pages = 0;
  for (const std::string name : {"register", "login", "logout", "home"})
    pages += run.at("/operations/" + name + "/ok");
  EXPECT_NEAR(run.at("/metrics/small_replies/mean"), 1 - pages / run.at("/counters/requests"),
              1e-3);
  EXPECT_EQ(elgg.wrong_cursors, 0);
  EXPECT_GT(elgg.messages_read, 0.9 * elgg.messages);
  EXPECT_EQ(elgg.requests_for("/activity") + elgg.requests_for("/messages/"), 0U);
  EXPECT_THAT(run.out, ::testing::Not(HasSubstr("no plugin")));
}

/// About 500 operations, with polls that are frequent if a preset times them.
Finished run_elgg_briefly(const ElggDouble& elgg, const std::string& preset) {
  std::vector<std::string> settings{
      "vars.users=10",
      "load={clients: 4, rate: 2000, warmup: 0s, duration: 250ms, timeout: 30s, seed: 1}"};
  if (!preset.empty()) settings.push_back("preset=" + preset);
  if (preset.ends_with("matrix")) {
    settings.emplace_back("workload.operations.live_feed.every=20ms");
    settings.emplace_back("workload.operations.receive_message.every=20ms");
  }
  const Finished run = run_program("run", "elgg", with(elgg.url(), settings));
  EXPECT_EQ(run.at("/total/ok"), run.at("/total/scheduled")) << run.out;
  for (const auto& name : {"live_feed", "receive_message"})
    EXPECT_GT(run.trial()["operations"][name]["ok"], 0) << name << run.out;
  return run;
}

TEST(Elgg, TheStockPresetsAskForPagesAndNeverPoll) {
  for (const char* preset : {"stock", "stock-matrix"}) {
    const ElggDouble elgg;
    const Finished run = run_elgg_briefly(elgg, preset);
    EXPECT_EQ(elgg.requests_for("/loadline/"), 0U);
    EXPECT_EQ(elgg.requests_for("/activity"), run.at("/operations/live_feed/ok"));
    EXPECT_EQ(elgg.requests_for("/messages/"), run.at("/operations/receive_message/ok"));
  }
}

TEST(Elgg, ASiteWithoutThePluginGivesPagesAndTheReportSaysSo) {
  for (const char* preset : {"", "matrix"}) {
    ElggDouble elgg;
    elgg.has_polls = false;
    const Finished run = run_elgg_briefly(elgg, preset);
    for (const std::string name : {"live_feed", "receive_message"})
      EXPECT_EQ(stock_pages_in(run, name), run.at("/operations/" + name + "/ok"));
    EXPECT_EQ(elgg.requests_for("/activity"), run.at("/operations/live_feed/ok"));
    EXPECT_THAT(run.out, HasSubstr("stock page (no plugin)"));
    EXPECT_LE(elgg.requests_for("/loadline/"), 2U * 4)
        << "each of four users tries a poll only once";
  }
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
  EXPECT_EQ(elgg.wrong_cursors, 0);
  EXPECT_GT(elgg.messages_read, 0);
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
           {Fault::kPollsGetAPage, {"live_feed", "receive_message"}},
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

// A script takes PHP's place. Like Elgg, it exits with 0 whatever became of a stage.
TEST(Elgg, TheInstallerAddsThePluginToACopyAndDoubtsIt) {
  const Scratch source;
  for (const char* folder : {"elgg/vendor", "elgg/mod"})
    std::filesystem::create_directories(source.path(folder));
  for (const char* file : {"elgg/index.php", "elgg/vendor/autoload.php"}) source.write(file, "");
  std::filesystem::permissions(source.write("php", R"(#!/bin/sh
case "$*" in
  *$BROKEN*) echo "It is out of order." ;;
  *activate) echo "The plugin is active." ;;
  *poll\ http*) echo '{"value":{"items":[]}}' ;;
esac)"),
                               std::filesystem::perms::owner_all);
  for (const auto& [broken, polls, complaint] : std::vector<std::array<std::string, 3>>{
           {"no stage", "true", ""},
           {".php activate", "false", ""},
           {".php activate", "true", "could not be activated"},
           {"loadline/feed", "true", "/loadline/feed failed"},
           {"loadline/chat", "true", "/loadline/chat failed"}}) {
    const Scratch copy;
    const std::string script = SOURCE_DIR "/workloads/elgg/install.sh";
    Child install({"env", "-C", copy.path(), "PATH=" + source.path() + ":/usr/bin:/bin",
                   "BROKEN=" + broken, "bash", script, source.path(), "elgg", "http://127.0.0.1:1/",
                   "database.sock", "1", polls});
    EXPECT_EQ(install.wait(), complaint.empty() ? 0 : 1) << broken << install.err();
    if (!complaint.empty()) {
      EXPECT_THAT(install.err(), ::testing::AllOf(HasSubstr("out of order"), HasSubstr(complaint),
                                                  HasSubstr("--set preset=stock")));
    }
    EXPECT_EQ(std::filesystem::exists(copy.path("site/mod/loadline_polls/elgg-plugin.php")),
              polls == "true");
    EXPECT_TRUE(std::filesystem::is_empty(source.path("elgg/mod")));
  }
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
  // Now and then the stock inbox, which a running site may serve, fails on a half-saved message.
  expect_every_operation_to_succeed(
      run, is_url ? std::min(2.0, run.at("/operations/receive_message/errors")) : 0);
  if (is_url) return;
  EXPECT_EQ(stock_pages_in(run, "live_feed") + stock_pages_in(run, "receive_message"), 0);
  EXPECT_GT(run.at("/servers/0/figures/database/messages_read"), 0);
  EXPECT_EQ(run.at("/servers/0/figures/database/wire_posts"), run.at("/operations/wall_post/ok"));
  EXPECT_EQ(run.at("/servers/0/figures/database/messages"), run.at("/operations/send_message/ok"));
}

TEST(WordPress, TakesEveryOperationAndItsDatabaseAgrees) {
  lower_priority();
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
  lower_priority();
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
