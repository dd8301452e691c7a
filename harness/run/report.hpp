#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/base/output.hpp"
#include "harness/results/json/json.hpp"
#include "harness/run/plan.hpp"
#include "harness/run/trial.hpp"
#include "harness/system/monitor/environment.hpp"

namespace loadline {

inline constexpr int kSchemaVersion = 1;

Json faults_json(const std::vector<HostFault>& faults);
Json peak_json(const Peak& peak, const SearchPlan& search, const std::string& stop_reason);
/// `trials` are as json_text gives them at depth 2.
void write_report(const OutputFile& file, const Json& head, const std::vector<std::string>& trials);

/// The JSON report, as it grows. docs/report.schema.json describes it.
class Report {
 public:
  /// `plan` outlives the report.
  Report(const Plan& plan, std::string kind) : plan_(plan), kind_(std::move(kind)) {}

  void add(const Trial& trial);
  /// All but the trials.
  [[nodiscard]] Json head() const;
  void write(const OutputFile& file) const;

  std::string summary = "The run has not ended.";
  std::vector<std::string> warnings;
  std::vector<Server> servers;
  std::optional<Peak> peak;
  std::string stop_reason;  ///< Of a search.

 private:
  const Plan& plan_;
  std::string kind_;
  Environment environment_ = read_environment();
  std::vector<std::string> trials_;  ///< As text, which is far smaller than their measurements.
};

}  // namespace loadline
