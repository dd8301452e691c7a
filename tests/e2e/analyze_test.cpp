// `analyze` on users' files. The designs' figures are those that Ajil (2018) and Meier (2019)
// measured.

#include <gmock/gmock.h>

#include "tests/support/program.hpp"

namespace loadline::testing {
namespace {

using ::testing::HasSubstr;

constexpr const char* kAjilsDesign =
    "proxies,servers,workers,throughput\n1,1,8,5616.83\n1,1,32,9514.23\n2,1,8,7264.69\n2,1,32,"
    "11776.94\n"
    "1,3,8,4035.64\n1,3,32,7010.56\n2,3,8,5993.84\n2,3,32,9174.76\n";

Finished analyse(const std::string& kind, const std::string& file,
                 std::vector<std::string> options = {}) {
  const Scratch folder;
  if (!file.empty()) options.insert(options.begin(), folder.write("data.csv", file));
  options.emplace_back("--json");
  return run_program("analyze", kind, options);
}

Json effects_in(const std::string& file) {
  const Finished run = analyse("factorial", file, {"--response", "throughput"});
  EXPECT_EQ(run.exit_code, 0) << file << run.err;
  return Json::parse(run.out, nullptr, false);
}

void expect_effects(const Json& result,
                    const std::map<std::string, std::pair<double, double>>& expected) {
  for (const auto& [name, figures] : expected) {
    EXPECT_NEAR(result["effects"][name]["effect"], figures.first, 0.006) << name;
    EXPECT_NEAR(result["effects"][name]["variation_percent"], figures.second, 0.006) << name;
  }
}

TEST(Analyze, ThePublishedDesignsHaveTheirPublishedAnswers) {
  const Json once = effects_in(kAjilsDesign);
  EXPECT_NEAR(once["mean"], 7548.44, 0.006);
  expect_effects(once, {{"proxies", {1004.12, 18.65}},
                        {"servers", {-994.74, 18.30}},
                        {"workers", {1820.69, 61.32}},
                        {"servers*workers", {-281.73, 1.47}}});
  EXPECT_EQ(once["error_percent"], 0);

  std::string design = "servers,proxies,workers,throughput\n";
  for (const auto& [cell, values] :
       std::map<std::string, std::vector<int>>{{"1,1,8,", {13915, 13955, 13526}},
                                               {"3,1,8,", {15169, 13904, 14834}},
                                               {"1,2,8,", {19799, 19713, 19928}},
                                               {"3,2,8,", {23515, 24034, 23624}},
                                               {"1,1,32,", {25531, 25160, 25455}},
                                               {"3,1,32,", {27471, 26668, 27102}},
                                               {"1,2,32,", {26856, 26759, 26957}},
                                               {"3,2,32,", {38313, 38539, 38280}}}) {
    for (const int value : values) design += cell + std::to_string(value) + "\n";
  }
  const Json thrice = effects_in(design);
  EXPECT_NEAR(thrice["mean"], 23708.62, 0.006);
  expect_effects(thrice, {{"servers", {2245.79, 9.27}},
                          {"proxies", {3484.46, 22.30}},
                          {"workers", {5715.62, 60.01}},
                          {"servers*proxies", {1611.96, 4.77}}});
  EXPECT_NEAR(thrice["error_percent"], 0.12, 0.006);
}

TEST(Analyze, AFileAsSpreadsheetsSaveItGivesTheSameAnswer) {
  const std::string clean = "a,b,throughput\n1,8,1200.5\n1,32,2500\n2,8,1900.25\n2,32,4000\n";
  std::string wide = "\xFF\xFE";
  for (const char letter : clean) wide += {letter == ',' ? '\t' : letter, '\0'};
  for (const std::string& saved :
       {wide,
        std::string(
            "Results,2024,lab "
            "B,x\n,a,b,throughput\n0,1,8,1200.5\n1,1,32,2500\n2,2,8,1900.25\n3,2,32,4000\n"),
        std::string("\xEF\xBB\xBFResults, "
                    "March;;\r\n;;\r\na;b;throughput\r\n1;8;1.200,5\r\n1;32;2.500\r\n\r\n2;8;1900,"
                    "25\r\n2;32;4\xC2\xA0"
                    "000\r\n;;\r\n"),
        std::string("sep=,\n,a , "
                    "b,\"throughput\",\n,2,32,\"4,000\",\n,1,8,\"1,200.5\",\n,1,32.0,2.5e3,\n,2,8,"
                    "1900.25,")}) {
    EXPECT_EQ(effects_in(saved), effects_in(clean)) << saved;
  }
}

TEST(Analyze, ATableThatDoesNotFitSaysWhy) {
  const std::string whole = kAjilsDesign;
  for (const auto& [file, message] : std::map<std::string, std::string>{
           {whole.substr(0, whole.rfind("2,3,32")),
            "no row has a throughput for proxies=2, servers=3, workers=32"},
           {whole + "3,1,8,1\n", "proxies has 3 levels"},
           {whole + "1,1,8,fast\n", "data.csv:10: \"fast\""},
           {whole + "1,1,8,1,5\n", "data.csv:10: this row has 5 cells"},
           {"a;throughput\n1;1,234\n2;2,345\n", "--decimal"},
           {"a\tthroughput\n1\t980\n2\t1.900\n", "--decimal"},
           {"a,thruput\n1,1\n2,2\n", "thruput"},
           {std::string(2'000'001, '\n'), "over 2 million lines"},
           {"a,throughput\nReads\nx,5\ny,6\nWrites\nx,3\ny,4\n", "data.csv:6: a second table"},
           {"# Reads\na,throughput\n1,5\n2,6\n\n# Writes\n1,3\n2,4\n",
            "data.csv:7: a second table"},
           {"run,a,throughput\n1,1,5\n1,2,6\n# Writes\n1,1,3\n1,2,4\n",
            "data.csv:5: a second table"},
           {"a,throughput\n1,速い\n2,5\n", "\"速い\" under throughput"},
           {"1,2\n3,4\n", "header"}}) {
    const Finished run = analyse("factorial", file, {"--response", "throughput"});
    EXPECT_EQ(run.exit_code, 2) << file;
    EXPECT_THAT(run.err, HasSubstr(message));
  }
}

TEST(Analyze, SaysWhichRowsItLeavesOutAsSummaries) {
  const Finished run = analyse("factorial", "a,throughput\n1,5\n2,7\nmean,6\nTotal,12\n",
                               {"--response", "throughput"});
  EXPECT_EQ(Json::parse(run.out)["mean"], 6);
  EXPECT_THAT(run.err, HasSubstr("Line 4, \"mean\", is left out"));
  EXPECT_THAT(run.err, HasSubstr("Line 5, \"Total\", is left out"));
}

TEST(Analyze, ARemarkMayStandBetweenRepetitions) {
  const Json clean = effects_in("a,throughput\n1,5\n2,7\n1,6\n2,9\n");
  for (const char* file : {"a,throughput\n1,5\n2,7\n# second run\n1,6\n2,9\n",
                           "a,throughput\nFirst round:\n1,5\n2,7\nSecond round:\n1,6\n2,9\n",
                           "a,throughput\n1,5\n2,7\nRun 2\n1,6\n2,9\n",
                           "run,a,throughput\n1,1,5\n1,2,7\n# after lunch\n2,1,6\n2,2,9\n"})
    EXPECT_EQ(effects_in(file), clean) << file;
}

TEST(Analyze, RepetitionsMayStandSideBySide) {
  const Json tall = effects_in(
      "a,b,throughput\n1,8,99\n1,8,101\n3,8,198\n3,8,202\n1,32,119\n1,32,121\n3,32,223\n3,32,"
      "217\n");
  ASSERT_EQ(tall["effects"]["a"]["effect"], 50);
  const std::string rows = "1,8,99,101,100\n3,8,198,202,200\n1,32,119,121,120\n3,32,223,217,220\n";
  for (const auto& [header, options] :
       std::vector<std::pair<std::string, std::vector<std::string>>>{
           {"a,b,run 1,run 2,mean\n", {}},
           {"a,b,1,2,mean\n", {}},
           {"a,b,#1,#2,mean\n", {}},
           {"a,b,p99,p99,mean\n", {"--response", "p99"}},
           {"a,b,wait (ms),wait (ms),mean\n", {"--response", "wait_ms"}},
           {"a,b,wait (ms),wait (ms),mean\n", {"--response", "wait (ms)"}},
           {"a,b,top 10 run 1,top 10 run 2,mean\n", {"--response", "top 10"}},
           {"a,b,run A,run B,mean\n", {}},
           {"a,b,wait (rep. a),wait (rep. b),mean\n", {"--response", "wait"}},
           {"a,b,1st trial,2nd trial,cost\n", {}},
           {"a,b,Run #1,Run #2,Run #3\n", {"--response", "Run #1", "--response", "Run #2"}},
           {"a,b,throughput_1,throughput_2,latency\n", {"--response", "throughput"}},
           {"Throughput\n\na,b,rep1,rep2,note\n", {"--response", "throughput"}},
           {"a,b,throughput,,mean\n,,run 1,run 2,\n", {"--response", "throughput"}}}) {
    const Finished run = analyse("factorial", header + rows, options);
    EXPECT_EQ(Json::parse(run.out, nullptr, false), tall) << header << run.err;
  }
  EXPECT_EQ(Json::parse(analyse("factorial", "a,b,Lauf 1,Lauf 2,Lauf 3\n" + rows).out)["mean"],
            160);
  const Finished one =
      analyse("factorial", "a,b,run 1,run 2,run 3\n" + rows, {"--response", "run 3"});
  EXPECT_EQ(Json::parse(one.out)["effects"]["b"]["effect"], 10);
}

TEST(Analyze, OtherNumberedColumnsAreNoRepetitions) {
  for (const std::string header :
       {"a,b,p50,p95,p99\n", "a,b,size 1,size 2,size 4\n", "a,b,threads 1,threads 2,threads 3\n",
        "a,b,cpu0,cpu1,cpu2\n", "a,b,1,2,4\n", ",,threads\na,b,1,2,3\n", "a,b,threads\n,,1,2,3\n",
        "a,b,sample A,sample B,sample C\n", "a,b,run x,run y,run z\n"}) {
    const char* rows = "1,8,99,101,100\n3,8,198,202,200\n1,32,119,121,120\n3,32,223,217,220\n";
    EXPECT_EQ(analyse("factorial", header + rows).exit_code, 2) << header;
  }
}

TEST(Analyze, MergedCellsAreNoLevelOfTheirOwn) {
  const char* file = "servers,clients,throughput\n1,1,5\n,2,6\n2,1,7\n,2,8\n3,1,9\n,2,10\n";
  for (const char* kind : {"means", "factorial", "knee"}) {
    const Finished run = analyse(kind, file, {"--response", "throughput"});
    EXPECT_EQ(run.exit_code, 2) << kind;
    EXPECT_THAT(run.err, HasSubstr("data.csv:3: this row has no servers"));
  }
}

TEST(Analyze, RatesKeepTheirMeaningWhateverTheirUnits) {
  const std::string clean = analyse("law", "clients,throughput,latency_ms\n1,80,12.5\n").out;
  ASSERT_EQ(Json::parse(clean)[0]["holds"], true);
  for (const char* file : {"clients,requests per minute,latency_ms\n1,4800,12.5\n",
                           "clients,throughput,latency\n-,req/min,s\n1,4800,0.0125\n",
                           "clients,requests per 0.5s,latency_ms\n1,40,12.5\n",
                           "clients,requests per 2.5 s,latency_ms\n1,200,12.5\n",
                           "clients,throughput (kops/s),latency_ms\n1,0.08,12.5\n",
                           "clients,throughput (rpm),latency_ms\n1,800/10s,12.5\n"})
    EXPECT_EQ(analyse("law", file).out, clean) << file;
  const Finished queue =
      analyse("queue", "", {"--arrival-rate", "30/min", "--service-rate", "10/10s"});
  EXPECT_EQ(Json::parse(queue.out)["intensity"], 0.5);
}

TEST(Analyze, CurvesComeFromColumnsByTheirNames) {
  const std::string file =
      "Clients,Throughput,Response time "
      "(ms),think_us\n6,3000,1,1000\n12,6000,1,1000\n24,10000,1.4,1000\n48,10200,3.7,1000\n96,8000,"
      "20,1000\n";
  const Json knee = Json::parse(analyse("knee", file).out).at(0);
  EXPECT_EQ(knee["knee"], 24);
  EXPECT_EQ(knee["points"][4]["phase"], "over-saturated");
  const Json law = Json::parse(analyse("law", file).out);
  EXPECT_EQ(law[2]["predicted_us"], 1400);
  EXPECT_EQ(law[3]["holds"], true);
  EXPECT_EQ(law[4]["holds"], false);
  const Json models = Json::parse(analyse("queue", file).out).at(0);
  EXPECT_NEAR(models["points"][0]["mm1_us"], 1e6 / (10'200 - 3000), 0.01);
  EXPECT_TRUE(models["points"][3]["mm1_us"].is_null());
  const Json steady = Json::parse(analyse("steady", "x,y\n1,5\n1.1,6\n2,5\n3,6\n4,5\n4.1,6\n",
                                          {"--response", "x", "--response", "y"})
                                      .out);
  EXPECT_EQ(steady["x"]["steady"], false);
  EXPECT_EQ(steady["y"]["steady"], true);
}

TEST(Analyze, TimesKeepTheirMeaningWhateverTheirUnits) {
  const auto law = [](const std::string& header, const std::string& first,
                      const std::string& second) {
    return analyse("law",
                   "clients,throughput," + header + "\n1,80," + first + "\n96,80," + second + "\n");
  };
  const std::string clean = law("latency_ms", "12.5", "1200").out;
  ASSERT_EQ(Json::parse(clean)[1]["holds"], true);
  EXPECT_EQ(law("latency (ms)", "12.5", "1.2 s").out, clean);
  EXPECT_EQ(law("latency", "12.5ms", "1.2 s").out, clean);
  EXPECT_EQ(law("latency_min,latency_p99_ms,latency_ms", "1,2000,12.5", "1,2000,1200").out, clean);
  EXPECT_THAT(law("latency", "12.5", "1.2 s").err,
              HasSubstr("data.csv:2: \"12.5\" under latency has no unit"));
}

TEST(Analyze, QueuesAreCalculatedFromOptions) {
  const auto result = [](const char* kind, const std::vector<std::string>& options) {
    return Json::parse(analyse(kind, "", options).out);
  };
  EXPECT_NEAR(
      result("queue", {"--arrival-rate", "8290.7", "--service-rate", "9800"})["response_p95_us"],
      1e6 * 2.9957 / 1509.3, 0.1);
  EXPECT_NEAR(result("queue", {"--arrival-rate", "15k", "--service-time", "0.51ms", "--servers",
                               "8"})["intensity"],
              0.956, 0.0005);
  EXPECT_NEAR(result("law", {"--clients", "192", "--throughput", "25682", "--think-time",
                             "2.95ms"})["predicted_us"],
              4530, 5);
  EXPECT_NEAR(result("queue", {"--clients", "200", "--station", "net:0.033ms:2", "--station",
                               "workers:0.6ms:16"})["throughput_per_s"],
              16 / 0.6e-3, 1);
  EXPECT_EQ(result("law", {"--round-trip", "0.85ms", "--bandwidth", "90.112Mbps", "--bytes",
                           "356"})["clients"],
            27);
  EXPECT_THAT(run_program("analyze", "queue", {"--arrival-rate", "10", "--service-rate", "10"}).out,
              HasSubstr("unstable"));
}

}  // namespace
}  // namespace loadline::testing
