// What is made of stored reports: pages, tables and comparisons.

#include <gmock/gmock.h>

#include "tests/support/program.hpp"
#include "tests/support/real_memcached.hpp"

namespace loadline::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

constexpr const char* kOddName = R"(=1+1 </script><img src=x onerror="document.title='run'"> "é")";

/// A real report, with a name that would be markup or a formula.
Json stored_report(const std::string& command, const std::vector<std::string>& settings = {}) {
  const RealMemcached server;
  const Finished made = run_program(command, R"(
plugin: memcached
load: {rate: 2000, warmup: 0s, duration: 300ms, spin: false}
qos: [{percentile: 50, under: 10s}]
search: {from: 1000, to: 2000}
sweep: {factors: {load.rate: [1000, 2000], workload.value_size: [8, 64]}, repetitions: 2}
)",
                                    with(server.address(), settings));
  Json report = made.report;
  report["name"] = kOddName;
  for (Json& trial : report.at("trials")) {
    trial["operations"][kOddName] = trial["operations"]["get"];
    trial["operations"].erase("get");
  }
  return report;
}

Finished read_back(const std::string& report, const std::vector<std::string>& options) {
  const Scratch folder;
  return run_program("report", folder.write("report.json", report), options);
}

/// The page as Chromium has it once it has chosen the second trial and pointed at a chart.
std::string page_in_browser(const Json& report) {
  const Scratch folder;
  const std::string page =
      folder.write("page.html", read_back(report.dump(), {"--html", "-"}).out + R"(<script>
    const list = document.querySelector('select');
    if (list) { list.selectedIndex = 1; list.dispatchEvent(new Event('change')); }
    document.querySelector('svg').dispatchEvent(new PointerEvent('pointermove', {clientX: 200, clientY: 200}));
    document.querySelectorAll('script, template, [hidden]').forEach((each) => each.remove());
    </script>)");
  Child browser({"chromium", "--headless", "--no-sandbox", "--disable-gpu",
                 "--disable-background-networking", "--no-proxy-server",
                 "--host-resolver-rules=MAP * ~NOTFOUND", "--enable-logging=stderr",
                 "--user-data-dir=" + folder.path("profile"), "--dump-dom", "file://" + page});
  EXPECT_EQ(browser.wait(), 0) << browser.err();
  EXPECT_THAT(browser.err(), Not(HasSubstr(":CONSOLE")))
      << "an error, or a request that the page may not make";
  return browser.out();
}

TEST(HtmlReport, OfEachKindDrawsItsChartsAndKeepsNamesAsText) {
  for (const auto& [kind, chart] :
       std::map<std::string, std::string>{{"run", "Latency by percentile"},
                                          {"search", "QoS limit"},
                                          {"sweep", "Effects on throughput"}}) {
    const Json report = stored_report(kind);
    const std::string page = page_in_browser(report);
    EXPECT_THAT(page, AllOf(HasSubstr(chart), HasSubstr("aria-label=\"CPU of each core\""),
                            HasSubstr("class=\"tip\""), Not(HasSubstr("NaN")),
                            HasSubstr("=1+1 &lt;/script&gt;&lt;img"), Not(HasSubstr("<img"))))
        << kind;
    EXPECT_THAT(page, HasSubstr("<h1>" + report["summary"].get<std::string>().substr(0, 10)));
    EXPECT_EQ(page.find("<section"), page.rfind("<section")) << "one trial is shown";
  }
}

TEST(Exports, TheCsvIsTidySafeAndGivesTheSameAnalysis) {
  const Json report = stored_report("sweep");
  const std::string table = read_back(report.dump(), {"--csv", "-"}).out;
  EXPECT_EQ(std::ranges::count(table, '\n'),
            1 + 8 * (report["trials"][0]["operations"].size() + 1));
  EXPECT_THAT(table, AllOf(::testing::StartsWith("trial,load.rate,workload.value_size,repetition,"),
                           HasSubstr(",\"'=1+1 </script>")));
  const Scratch folder;
  for (const std::string& file :
       {folder.write("a.csv", table), folder.write("a.json", report.dump())}) {
    const Finished analysed = run_program("analyze", "factorial", {file, "--json"});
    EXPECT_EQ(Json::parse(analysed.out), report["analysis"]["factorial"]["throughput_per_s"])
        << analysed.err;
  }
}

TEST(Exports, ThePercentileListingHasTheReportsFigures) {
  const Json report = stored_report("run");
  std::istringstream lines(read_back(report.dump(), {"--hgrm", "-"}).out);
  std::map<double, double> values;
  std::string last;
  for (std::string line; std::getline(lines, line); last += line.starts_with('#') ? line : "") {
    double value = 0;
    if (double share = 0; std::istringstream(line) >> value >> share) values[share] = value * 1000;
  }
  const Json& total = report["trials"][0]["total"];
  for (const auto& [share, name] :
       {std::pair{0.5, "p50"}, {0.9, "p90"}, {0.95, "p95"}, {1.0, "max"}}) {
    EXPECT_NEAR(values.at(share) / total["latency_us"][name].get<double>(), 1,
                share < 1 ? 0.05 : 0.001)
        << name;
  }
  EXPECT_THAT(last, ::testing::ContainsRegex("Total count += +" + total["ok"].dump() + "]"));
}

TEST(StoredReports, OpenCompressedOrInUtf16) {
  const Scratch folder;
  const std::string plain = folder.write("a.json", stored_report("run").dump(1));
  ASSERT_EQ(Child({"sh", "-c",
                   R"(gzip <"$0" >"$0.gz" && iconv -f UTF-8 -t UTF-16LE "$0" >"$0.wide")", plain})
                .wait(),
            0);
  const std::string table = run_program("report", plain, {"--csv", "-"}).out;
  for (const char* kind : {".gz", ".wide"}) {
    EXPECT_EQ(run_program("report", plain + kind, {"--csv", "-"}).out, table) << kind;
    EXPECT_EQ(run_program("analyze", "steady", {plain + kind}).exit_code, 0) << kind;
  }
}

TEST(StoredReports, ThatAreCutOffForeignOrNewerAreRefused) {
  Json report = stored_report("run");
  const std::string whole = report.dump();
  EXPECT_THAT(read_back("\xEF\xBB\xBF" + whole, {}).out, HasSubstr("Verdict: pass"));
  report["trials"][0]["qos"][0].erase("met");
  const std::string damaged = report.dump();
  Json lacking = Json::parse(whole);
  lacking["sweep"] = Json::parse(R"({"cells": [{"runs": [{"trials": [7]}]}]})");
  report["schema_version"] = 2;
  for (const auto& [text, message] :
       std::map<std::string, std::string>{{whole.substr(0, whole.size() / 2), "cut off"},
                                          {"", "cut off"},
                                          {R"({"a": -)", "cut off"},
                                          {R"({"a": 1})", "not a Loadline report"},
                                          {std::string(100'000, '['), "not a Loadline report"},
                                          {"a,b\n", "not JSON"},
                                          {damaged, "damaged"},
                                          {lacking.dump(), "a trial that it lacks"},
                                          {report.dump(), "newer"}}) {
    const Finished run = read_back(text, {"--html", "-"});
    EXPECT_EQ(run.exit_code, 2) << message;
    EXPECT_THAT(run.err, HasSubstr(message));
  }
}

Finished compare_two(const Json& first, const Json& second) {
  const Scratch folder;
  return run_program("compare", folder.write("a.json", first.dump()),
                     {folder.write("b.json", second.dump())});
}

TEST(Compare, AChangeCountsOnlyBeyondItsIntervalAndTheTolerance) {
  Json first = stored_report("search");
  const auto with_peak = [&](double value, double margin, const char* outcome = "found") {
    first["peak"].update({{"outcome", outcome},
                          {"value", value},
                          {"low", value - margin},
                          {"high", value + margin}});
    return first;
  };
  const Json base = with_peak(1000, 10);
  first["environment"]["kernel"] = "another";
  for (const auto& [other, exit_code, words] : std::vector<std::tuple<Json, int, std::string>>{
           {with_peak(900, 10), 1, "B is worse"},
           {with_peak(1100, 10), 0, "B is better"},
           {with_peak(900, 150), 0, "There is no clear change"},
           {with_peak(970, 10), 0, "There is no clear change"},
           {with_peak(500, 10, "generator_limited"), 3, "Nothing sure"}}) {
    const Finished run = compare_two(base, other);
    EXPECT_EQ(run.exit_code, exit_code) << run.out;
    EXPECT_THAT(run.out, AllOf(HasSubstr(words), HasSubstr("environment.kernel")));
  }
  EXPECT_EQ(compare_two(base, stored_report("run")).exit_code, 2);
}

TEST(Compare, AMeanThatLacksItsHighestSearchesIsNotTrusted) {
  Json sweep = stored_report(
      "sweep", {"sweep={factors: {workload.value_size: [8]}, repetitions: 3, each: search}",
                "load.duration=50ms"});
  Json& runs = sweep["sweep"]["cells"][0]["runs"];
  for (Json& run : runs) {
    run["outcome"] = run["peak"]["outcome"] = "found";
    run["peak"]["value"] = 1000 + run["repetition"].get<int>();
  }
  EXPECT_EQ(compare_two(sweep, sweep).exit_code, 0);
  runs[2]["outcome"] = runs[2]["peak"]["outcome"] = "above_range";
  EXPECT_EQ(compare_two(sweep, sweep).exit_code, 3);
  EXPECT_THAT(read_back(sweep.dump(), {}).out,
              HasSubstr("The mean may be too low in 1 of the cells"));
}

TEST(Compare, RunsAndSweepsEqualThemselvesAndShowALoss) {
  const Json run = stored_report("run");
  EXPECT_THAT(compare_two(run, run).out, HasSubstr("There is no clear change"));
  const Finished slower = compare_two(run, stored_report("run", {"load.rate=500"}));
  EXPECT_EQ(slower.exit_code, 1);
  EXPECT_THAT(slower.out, AllOf(HasSubstr("in throughput_per_s"), HasSubstr("spec.load.rate")));

  Json sweep = stored_report("sweep");
  for (Json& trial : sweep["trials"])
    trial["throughput_per_s"] = 1000 + trial["repetition"].get<int>();
  Json later = sweep;
  for (Json& trial : later["trials"]) {
    if (trial["factors"] == Json({{"load.rate", 2000}, {"workload.value_size", 8}}))
      trial["throughput_per_s"] = 800;
  }
  EXPECT_EQ(compare_two(sweep, sweep).exit_code, 0);
  Json erratic = sweep;
  for (Json& trial : erratic["trials"])
    trial["throughput_per_s"] = trial["repetition"] == 1 ? 1000 : 10;
  EXPECT_EQ(compare_two(sweep, erratic).exit_code, 3);
  erratic["sweep"]["cells"][0]["runs"][1]["outcome"] = "fail";
  EXPECT_THAT(compare_two(sweep, erratic).out, HasSubstr("meeting the QoS"));
  EXPECT_THAT(
      compare_two(sweep, later).out,
      HasSubstr("worse than A, in load.rate=2000, workload.value_size=8: throughput_per_s."));
}

}  // namespace
}  // namespace loadline::testing
