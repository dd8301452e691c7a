#include "tests/support/program.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <iostream>

namespace loadline::testing {
namespace {

std::vector<std::string> command_line(const Scratch& folder, const std::string& command,
                                      const std::string& spec, std::vector<std::string> options,
                                      std::vector<std::string> words) {
  words.insert(words.end(), {tested_program("loadline"), command});
  if (!spec.empty()) {
    const bool is_yaml = spec.find(':') != std::string::npos && spec.find("://") != spec.find(':');
    words.push_back(is_yaml ? folder.write("spec.yaml", spec) : spec);
  }
  if ((command == "run" || command == "search" || command == "sweep" || command == "versus") &&
      std::ranges::count(options, "--report") == 0) {
    options.insert(options.end(), {"--report", folder.path("report.json")});
  }
  if (is_on_curl() &&
      (command == "run" || command == "search" || command == "sweep" || command == "prepare"))
    options.insert(options.end(), {"--set", "workload.engine=curl"});
  words.insert(words.end(), options.begin(), options.end());
  return words;
}

void expect_nothing_vanished(const Json& trial) {
  for (const char* count : {"scheduled", "ok", "errors", "timeouts", "unsent"}) {
    for (const char* parts : {"operations", "timeline", "ranks"}) {
      if (!trial.contains(parts)) continue;
      std::uint64_t sum = 0;
      for (const Json& part : trial.at(parts)) sum += part.at(count).get<std::uint64_t>();
      EXPECT_EQ(sum, trial.at("total").at(count)) << count << " over " << parts;
    }
  }
  for (const Json& operation : trial.at("operations")) {
    std::uint64_t ended = 0;
    for (const char* count : {"ok", "errors", "timeouts", "unsent"}) {
      ended += operation.at(count).get<std::uint64_t>();
    }
    EXPECT_EQ(ended, operation.at("scheduled"));
  }
}

/// Under the test's name, so that its next run replaces it.
void keep_for_validation(const std::string& report) {
  static std::map<std::string, int> counts;
  const ::testing::TestInfo& test = *::testing::UnitTest::GetInstance()->current_test_info();
  std::string name = std::string(test.test_suite_name()) + "." + test.name() + "." +
                     std::to_string(++counts[test.name()]);
  if (is_on_curl()) name += ".curl";
  std::ranges::replace(name, '/', '.');
  std::filesystem::copy_file(report, KEPT_REPORTS_DIR "/" + name,
                             std::filesystem::copy_options::overwrite_existing);
}

}  // namespace

Program::Program(const std::string& command, const std::string& spec,
                 std::vector<std::string> options, std::vector<std::string> wrapper)
    : child_(command_line(folder_, command, spec, std::move(options), std::move(wrapper)),
             {"TMPDIR=" + folder_.path(), "XDG_CACHE_HOME=" + folder_.path("cache")}) {}

Finished Program::finish() {
  Finished finished{child_.wait(), child_.out(), child_.err(), Json()};
  const std::string path = folder_.path("report.json");
  if (!std::filesystem::exists(path)) return finished;
  finished.report = Json::parse(read_file(path));
  keep_for_validation(path);
  for (const Json& trial : finished.report.at("trials")) expect_nothing_vanished(trial);
  return finished;
}

Finished run_until_valid(const std::string& spec, const std::vector<std::string>& options) {
  constexpr int kMostTrials = 3;
  const auto blames_generator = [](const Json& finding) {
    return finding["effect"] == "invalid" &&
           finding["code"].get<std::string>().starts_with("generator_");
  };
  for (int trials = 1;; ++trials) {
    Finished run = run_program("run", spec, options);
    if (trials == kMostTrials || run.report.is_null() ||
        std::ranges::none_of(run.trial()["findings"], blames_generator))
      return run;
    std::cout << "Repeating an invalid trial: " << run.trial()["reasons"] << "\n";
  }
}

}  // namespace loadline::testing
