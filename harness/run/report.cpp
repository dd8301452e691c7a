
#include "core/base/secrets.hpp"
#include "core/base/text.hpp"
#include "core/spec/secrets.hpp"
#include "core/spec/values.hpp"
#include "harness/cluster/cluster.hpp"
#include "harness/results/json/json.hpp"
#include "harness/run/plan.hpp"
#include "harness/system/monitor/environment.hpp"

namespace loadline {

Report begin_report(const Plan& plan, ReportKind kind) {
  const Scenario& first = plan.scenarios.front();
  Node spec = plan.spec;
  mark_unread_factors(spec);
  Report report{.kind = kind,
                .name = plan.name,
                .seed = read_integer(plan.spec.require("load").require("seed"), 0, UINT64_MAX),
                .arrival_name = first.workload.traits.arrival_name,
                .spec = spec_json(spec),
                .environment = read_environment()};
  std::vector<std::string> plugins;
  for (const Scenario& scenario : plan.scenarios)
    add_once(plugins, scenario.workload.library().path());
  report.environment.plugin = join(plugins, ", ");
  report.environment.spec_file = plan.spec.source;
  for (std::size_t rank = 0; rank < plan.layout.assignments.size(); ++rank)
    report.environment.ranks.push_back(plan.cluster->members()[rank].machine);
  add_warnings(report, plan.warnings);
  return report;
}

void add_warnings(Report& report, const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) add_once(report.warnings, masked(warning));
}

}  // namespace loadline
