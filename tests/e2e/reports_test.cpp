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

/// A page as Chromium has it, once `script` has run on it.
std::string in_browser(const std::string& html, const std::string& script,
                       const std::string& window = "1280,720", bool is_dark = false) {
  const Scratch folder;
  const std::string page =
      folder.write("page.html", html + "<script>" + script +
                                    "document.querySelectorAll('script, template, "
                                    "[hidden]').forEach((each) => each.remove());</script>");
  Child browser({"chromium", "--headless", "--no-sandbox", "--disable-gpu",
                 "--disable-background-networking", "--no-proxy-server",
                 "--host-resolver-rules=MAP * ~NOTFOUND", "--enable-logging=stderr",
                 "--window-size=" + window,
                 std::string("--blink-settings=preferredColorScheme=") + (is_dark ? "0" : "1"),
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
    const std::string page = in_browser(read_back(report.dump(), {"--html", "-"}).out, R"(
      const list = document.querySelector('select');
      if (list) { list.selectedIndex = 1; list.dispatchEvent(new Event('change')); }
      document.querySelector('svg').dispatchEvent(new PointerEvent('pointermove', {clientX: 200, clientY: 200}));)");
    EXPECT_THAT(page, AllOf(HasSubstr(chart), HasSubstr("aria-label=\"CPU of each core\""),
                            HasSubstr("class=\"tip\""), Not(HasSubstr("NaN")),
                            HasSubstr("=1+1 &lt;/script&gt;&lt;img"), Not(HasSubstr("<img"))))
        << kind;
    EXPECT_THAT(page, HasSubstr("<h1>" + report["summary"].get<std::string>().substr(0, 10)));
    EXPECT_EQ(page.find("<section"), page.rfind("<section")) << "one trial is shown";
  }
}

/// A run that misses a rule, with a stage and an event whose names would be markup.
Json stored_staged_run() {
  Json report = stored_report(
      "run",
      {"load={warmup: 0s, stages: [{name: a, rate: 2000, for: 200ms}, {name: b, for: 200ms}]}",
       "events=[{at: 100ms, run: ['true']}]", "workload={keys: {count: 100}, preload: 50}",
       "qos=[{counter: misses, at_most: 0}, {percentile: 50, under: 10s}]"});
  Json& trial = report["trials"][0];
  trial["events"][0]["text"] = trial["qos"][0]["rule"] =
      std::string(kOddName) + " |\n\x01]]> @me [a](b)";
  trial["stages"][kOddName] = trial["stages"]["b"];
  trial["stages"].erase("b");
  return report;
}

TEST(HtmlReport, AnswersOnItsFirstScreenWideAndNarrowLightAndDark) {
  const std::string html = read_back(stored_report("run").dump(), {"--html", "-"}).out;
  for (const auto& [window, is_dark] : {std::pair{"1280,800", false}, {"500,900", true}}) {
    const std::string page = in_browser(html, R"(
      const fits = (name) => document.querySelector(name).getBoundingClientRect().bottom <= innerHeight;
      document.title = `${['h1', 'dd', 'svg'].every(fits)} ${document.documentElement.scrollWidth <= innerWidth} ` +
          `${document.querySelector('table').checkVisibility()} ${getComputedStyle(document.querySelector('svg .c0')).color}`;)",
                                        window, is_dark);
    EXPECT_THAT(page, HasSubstr(std::string("<title>true true false ") +
                                (is_dark ? "rgb(88, 166, 255)" : "rgb(11, 107, 203)")));
  }
  EXPECT_THAT(html,
              AllOf(HasSubstr("95% interval: "), Not(::testing::ContainsRegex("s\\?<| to -<"))));
}

/// What Python's parser reads at `path` in an XML file.
std::string from_xml(const std::string& file, const std::string& expression) {
  Child python(
      {"/usr/bin/python3", "-c",
       "import sys, xml.etree.ElementTree as T; root = T.parse(sys.argv[1]).getroot(); print(" +
           expression + ")",
       file});
  EXPECT_EQ(python.wait(), 0) << python.err();
  return python.out();
}

TEST(Exports, JUnitMarkdownAndSvgKeepNamesAsText) {
  const Scratch folder;
  Json report = stored_staged_run();
  report["trials"][0]["verdict"] = "fail";
  ASSERT_EQ(read_back(report.dump(), {"--junit", folder.path("a.xml"), "--markdown",
                                      folder.path("a.md"), "--svg", folder.path("new/charts")})
                .exit_code,
            0);
  EXPECT_EQ(from_xml(folder.path("a.xml"),
                     "root.get('tests'), root.get('failures'), len(root.findall('.//failure')), "
                     "root[0].get('name')"),
            std::string("2 1 1 ") + kOddName + "\n");
  EXPECT_THAT(folder.read("a.md"),
              AllOf(Not(HasSubstr("<img")), Not(HasSubstr("@me")), HasSubstr("\\[a\\](b)"),
                    HasSubstr("\" \\| "), HasSubstr("| p50 < 10 s |")));
  int charts = 0;
  for (const auto& file : std::filesystem::directory_iterator(folder.path("new/charts"))) {
    const std::string texts = from_xml(file.path(), "[each.text for each in root.iter()]");
    if (texts.find("seconds into the window") == std::string::npos) continue;
    EXPECT_THAT(texts, HasSubstr("]]> @me")) << "the event is marked on " << file;
    ++charts;
  }
  EXPECT_GE(charts, 3);
  EXPECT_TRUE(std::filesystem::exists(folder.path("new/charts/hit-ratio.svg")));
  report["trials"][0]["verdict"] = "invalid";
  read_back(report.dump(), {"--junit", folder.path("a.xml")});
  EXPECT_EQ(from_xml(folder.path("a.xml"), "root.get('failures'), root.get('errors')"), "0 1\n");
}

TEST(Exports, SeveralReportsAreOverlaid) {
  const Scratch folder;
  const Finished shown = run_program(
      "report", folder.write("before.json", stored_report("run").dump()),
      {folder.write("after.json", stored_report("search").dump()), "--html", folder.path("a.html"),
       "--csv", "-", "--junit", folder.path("a.xml"), "--svg", folder.path()});
  EXPECT_THAT(shown.out, AllOf(::testing::StartsWith("report,trial,"), HasSubstr("\nbefore,1,"),
                               HasSubstr("\nafter,2,")))
      << shown.err;
  EXPECT_THAT(folder.read("latency-by-percentile.svg"),
              AllOf(HasSubstr(">before<"), HasSubstr(">after<")));
  EXPECT_THAT(folder.read("a.html"),
              AllOf(HasSubstr("data-name=\"before\""), HasSubstr("data-name=\"after\"")));
  EXPECT_EQ(from_xml(folder.path("a.xml"), "[suite.get('name') for suite in root]"),
            "['before', 'after']\n");
}

TEST(Exports, OfASweepHaveThePluginsMetricsAndTheRulesOwnFigure) {
  const Scratch folder;
  const std::string file = folder.write(
      "a.json", stored_report("sweep", {"qos[0].percentile=75", "workload.preload=1000",
                                        "workload.keys.count=1000"})
                    .dump());
  EXPECT_THAT(run_program("report", file).out,
              AllOf(HasSubstr(" hit_ratio "), HasSubstr("qos_p75")));
  EXPECT_THAT(run_program("report", file, {"--csv", "-"}).out, HasSubstr(",hit_ratio,qos_p75_us"));
  EXPECT_EQ(Json::parse(run_program("analyze", "means", {file, "--response", "hit_ratio", "--json"})
                            .out)[0]["means"]["hit_ratio"]["value"],
            1);
  EXPECT_THAT(run_program("compare", file, {file}).out, HasSubstr("hit_ratio"));
  run_program("report", file, {"--svg", folder.path()});
  EXPECT_THAT(folder.read("p75-10-s.svg"),
              AllOf(HasSubstr(">10 s<"), ::testing::ContainsRegex(">1(0|00)? ms<")))
      << "the axis is logarithmic";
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

TEST(StoredReports, OpenCompressedOrInUtf16) {
  const Scratch folder;
  const std::string plain = folder.write("a.json", stored_report("run").dump(1));
  ASSERT_EQ(Child({"sh", "-c",
                   R"(gzip <"$0" >"$0.gz" && iconv -f UTF-8 -t UTF-16LE "$0" >"$0.wide" &&
                      (echo '```json'; cat "$0"; echo; echo '```') >"$0.md")",
                   plain})
                .wait(),
            0);
  const std::string table = run_program("report", plain, {"--csv", "-"}).out;
  for (const char* kind : {".gz", ".wide", ".md"}) {
    EXPECT_EQ(run_program("report", plain + kind, {"--csv", "-"}).out, table) << kind;
    EXPECT_EQ(run_program("analyze", "steady", {plain + kind}).exit_code, 0) << kind;
  }
}

TEST(Schema, TheValidatorFailsOnABrokenReportAndOnNone) {
  const Scratch folder;
  const auto validate = [&] {
    return Child({"/usr/bin/python3", SOURCE_DIR "/tests/support/validate_reports.py",
                  SOURCE_DIR "/docs/report.schema.json", folder.path()})
        .wait();
  };
  EXPECT_EQ(validate(), 1);
  Json report = stored_report("run");
  folder.write("a", report.dump());
  EXPECT_EQ(validate(), 0);
  EXPECT_TRUE(std::filesystem::exists(KEPT_REPORTS_DIR
                                      "/Schema.TheValidatorFailsOnABrokenReportAndOnNone.1"));
  report["trials"][0]["findings"].push_back(
      {{"code", "outage"}, {"effect", "bad"}, {"text", ""}, {"advice", ""}});
  folder.write("a", report.dump());
  EXPECT_EQ(validate(), 1);
}

Finished compare_two(const Json& first, const Json& second) {
  const Scratch folder;
  return run_program("compare", folder.write("a.json", first.dump()),
                     {folder.write("b.json", second.dump())});
}

TEST(Compare, ExitsByItsVerdict) {
  Json first = stored_report("search");
  const auto with_peak = [&](double value, const char* outcome = "found") {
    first["peak"].update({{"outcome", outcome}, {"value", value}, {"low", value}, {"high", value}});
    return first;
  };
  const Json base = with_peak(1000);
  EXPECT_EQ(compare_two(base, base).exit_code, 0);
  EXPECT_EQ(compare_two(base, with_peak(500)).exit_code, 1);
  EXPECT_EQ(compare_two(base, Json::object()).exit_code, 2);
  EXPECT_EQ(compare_two(base, with_peak(500, "generator_limited")).exit_code, 3);
  EXPECT_THAT(read_back(base.dump(), {"--hgrm", "-"}).out, HasSubstr("Total count"));
}

}  // namespace
}  // namespace loadline::testing
