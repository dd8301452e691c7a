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
