// The typed result: stored, read back, and shown.

#include <gmock/gmock.h>

#include <sstream>

#include "harness/results/analysis/trial_checks.hpp"
#include "harness/results/json/fields_json.hpp"
#include "harness/results/json/report_file.hpp"
#include "harness/results/render/documents.hpp"
#include "harness/results/render/exports.hpp"
#include "harness/results/render/html.hpp"
#include "harness/results/render/text.hpp"
#include "tests/harness/simulated_reports.hpp"
#include "tests/support/scratch.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;

std::string stored_text(const Report& report) {
  const Scratch folder;
  write_report(OutputFile(folder.path("a.json")), report);
  return folder.read("a.json");
}

Report read_whole(const std::string& text) {
  std::vector<TrialResult> trials;
  Report report = read_report(Scratch().write("a.json", text),
                              [&](const TrialResult& trial) { trials.push_back(trial); });
  report.trials = trials;
  return report;
}

TEST(Report, ShowsTheSameLiveAndStored) {
  Report live = simulated_run();
  live.trials[0].host.figures = {
      .cpus = {{3, {0.5}}},
      .services = {
          {"db", {.cpu = 1, .own = {{"queue", 7}}, .hardware = {{"l1_data_mpki", kUnknown}}}}}};
  live.trials[0].ranks = {
      {.rank = 1, .host_name = "far", .role = Role::kMonitor, .host = WatchedHost()}};
  const Report stored = read_whole(stored_text(live));
  EXPECT_EQ(stored_text(stored), stored_text(live));
  EXPECT_EQ(csv_text(tidy_table(stored)).size(), csv_text(tidy_table(live)).size());
  EXPECT_EQ(text_of(trial_details(stored, stored.trials[0])),
            text_of(trial_details(live, live.trials[0])));
  EXPECT_THAT(text_of(trial_summary(stored, stored.trials[0])), HasSubstr("db: queue 7"));
}

TEST(Report, OfAnEarlierReleaseLosesNoField) {
  for (const auto& file :
       std::filesystem::recursive_directory_iterator(SOURCE_DIR "/tests/compatibility")) {
    if (file.path().extension() != ".json" && file.path().extension() != ".report") continue;
    const nlohmann::json old = nlohmann::json::parse(read_file(file.path()));
    for (const auto& change : nlohmann::json::diff(
             old, nlohmann::json::parse(stored_text(read_whole(read_file(file.path())))))) {
      if (change["op"] == "add") continue;
      const nlohmann::json& was = old.at(nlohmann::json::json_pointer(change["path"]));
      ASSERT_TRUE(was.is_number_float() && change["op"] == "replace") << file.path() << change;
      EXPECT_NEAR(change["value"].get<double>() / was.get<double>(), 1, 1e-9) << change;
    }
  }
}

TEST(Report, ThatIsCutOffForeignOrNewerIsRefused) {
  Json report = json_of(simulated_run());
  const std::string whole = report.dump();
  const Report marked = read_whole("\xEF\xBB\xBF" + whole);
  EXPECT_THAT(text_of(trial_details(marked, marked.trials[0])), HasSubstr("Verdict: pass"));
  const auto changed = [&](const char* place, const Json& value) {
    Json other = report;
    other[Json::json_pointer(place)] = value;
    return other.dump();
  };
  Json damaged = report;
  damaged["trials"][0]["qos"][0].erase("met");
  for (const auto& [text, message] : std::map<std::string, std::string>{
           {whole.substr(0, whole.size() / 2), "cut off"},
           {"", "cut off"},
           {R"({"a": -)", "cut off"},
           {R"({"a": 1})", "not a Loadline report"},
           {std::string(100'000, '['), "not a Loadline report"},
           {"a,b\n", "not JSON"},
           {damaged.dump(), "damaged"},
           {changed("/trials/0/verdict", "fine"), "damaged"},
           {changed("/trials/0/total/ok", 0.5), "damaged"},
           {changed("/sweep", Json::parse(R"({"cells": [{"runs": [{"trials": [7]}]}]})")),
            "a trial that it lacks"},
           {changed("/schema_version", 2), "newer"}}) {
    EXPECT_THAT(refusal([&text = text] { read_whole(text); }), HasSubstr(message));
  }
}

TEST(Exports, ThePercentileListingHasTheReportsFigures) {
  const TrialResult trial = simulated_trial(2000);
  std::istringstream lines(percentile_listing(latencies_of(trial, "")));
  std::map<double, double> values;
  std::string last;
  for (std::string line; std::getline(lines, line); last += line.starts_with('#') ? line : "") {
    double value = 0;
    if (double share = 0; std::istringstream(line) >> value >> share) values[share] = value * 1000;
  }
  const Spread& latency = trial.total.latency_us;
  for (const auto& [share, value] :
       {std::pair{0.5, latency.p50}, {0.9, latency.p90}, {0.95, latency.p95}, {1.0, latency.max}})
    EXPECT_NEAR(values.at(share) / value, 1, share < 1 ? 0.05 : 0.001) << share;
  EXPECT_THAT(last, ::testing::ContainsRegex("Total count += +" +
                                             std::to_string(trial.total.counts.ok) + "]"));
}

TEST(ServerDrift, CountsEachWatchedServerOnceOnWhicheverHost) {
  TrialResult trial = simulated_trial(2000);
  const WatchedHost host{HostFigures{.services = {{"db", {.cpu = 0.25}}}}};
  trial.ranks = {{.host_name = "near"}, {.host_name = "far", .host = host}};
  EXPECT_EQ(effort_in(trial).cpu_seconds, 0.25);
  trial.host = host;
  trial.ranks.push_back({.host_name = "near", .host = host});
  EXPECT_EQ(effort_in(trial).cpu_seconds, 0.5);
}

}  // namespace
}  // namespace loadline::testing
