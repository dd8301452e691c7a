#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <vector>

#include "tests/support/child.hpp"

namespace loadline::testing {

using Json = nlohmann::json;

/// CTest runs the tests of the web and video plugins a second time, with this set.
inline bool is_on_curl() { return std::getenv("LOADLINE_TEST_ON_CURL") != nullptr; }

struct Finished {
  int exit_code = 0;
  std::string out;
  std::string err;
  Json report;  ///< Null if none was written.

  [[nodiscard]] const Json& trial() const { return report.at("trials").at(0); }
  [[nodiscard]] const Json& total() const { return trial().at("total"); }
  /// A number at a JSON pointer into the first trial, such as "/total/ok".
  [[nodiscard]] double at(const std::string& pointer) const {
    return trial().at(Json::json_pointer(pointer));
  }
};

/// The real program, running. Any report that it writes is checked for counts that add up, and
/// against the schema when ctest ends.
class Program {
 public:
  /// `spec` is YAML, a URL, or a path or name if it has no colon. `wrapper` comes before the
  /// program.
  Program(const std::string& command, const std::string& spec,
          std::vector<std::string> options = {}, std::vector<std::string> wrapper = {});

  [[nodiscard]] const Child& process() const { return child_; }
  /// It also holds the program's temporary files and its cache.
  [[nodiscard]] const Scratch& folder() const { return folder_; }
  Finished finish();

 private:
  Scratch folder_;
  Child child_;
};

/// Options for a server, unless it is empty, and for settings.
inline std::vector<std::string> with(const std::string& server,
                                     const std::vector<std::string>& settings = {}) {
  std::vector<std::string> options;
  if (!server.empty()) options = {"--server", server};
  for (const std::string& setting : settings) options.insert(options.end(), {"--set", setting});
  return options;
}

inline Finished run_program(const std::string& command, const std::string& spec,
                            std::vector<std::string> options = {}) {
  return Program(command, spec, std::move(options)).finish();
}

/// For a test on a quiet core: `run`, repeated a few times while the generator's own delay makes it
/// invalid. No other outcome is ever repeated.
Finished run_until_valid(const std::string& spec, const std::vector<std::string>& options = {});

}  // namespace loadline::testing
