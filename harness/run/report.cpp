#include "harness/run/report.hpp"

#include "core/base/secrets.hpp"
#include "core/spec/secrets.hpp"
#include "harness/cluster/cluster.hpp"
#include "harness/results/analysis/trial_summary.hpp"
#include "harness/system/host/interrupt.hpp"

namespace loadline {
namespace {

Json machine_json(const Environment& environment) {
  return {{"host", environment.host},
          {"kernel", environment.kernel},
          {"architecture", environment.architecture},
          {"cpu_model", environment.cpu_model},
          {"cpus", environment.cpus},
          {"memory_bytes", environment.memory_bytes},
          {"clock_source", environment.clock_source},
          {"findings", faults_json(environment.findings)}};
}

Json environment_json(const Environment& environment, const Plan& plan,
                      const std::vector<Server>& servers) {
  Json json{{"loadline_version", environment.version},
            {"build_type", environment.build_type},
            {"compiler", environment.compiler},
            {"plugin", plan.workload->library().path().string()},
            {"spec_file", plan.spec.source},
            {"started_at", environment.started_at},
            {"servers", Json::array()}};
  for (const Server& server : servers) json["servers"].push_back(server.name);
  json.update(machine_json(environment));
  for (std::size_t rank = 0; rank < plan.layout.assignments.size(); ++rank)
    json["ranks"].push_back(machine_json(plan.cluster->members()[rank].environment));
  return json;
}

}  // namespace

void Report::add(const Trial& trial) {
  trials_.push_back(json_text(trial_json(trial, *plan_.workload, servers), 2));
}

Json faults_json(const std::vector<HostFault>& faults) {
  Json all = Json::array();
  for (const HostFault& fault : faults)
    all.push_back({{"check", fault.check}, {"problem", fault.problem}, {"fix", fault.fix}});
  return all;
}

Json peak_json(const Peak& peak, const SearchPlan& search, const std::string& stop_reason) {
  return {{"outcome", name_of(peak.outcome)},
          {"value", or_null(peak.value)},
          {"low", or_null(peak.low)},
          {"high", or_null(peak.high)},
          {"vary", search.vary == SearchPlan::Vary::kRate ? "rate" : "clients"},
          {"confirmed", peak.confirmed},
          {"stop_reason", stop_reason.empty() ? Json() : Json(stop_reason)}};
}

Json Report::head() const {
  Json json{{"schema_version", kSchemaVersion},
            {"kind", kind_},
            {"name", plan_.name},
            {"summary", summary},
            {"interrupted", interrupted()},
            {"warnings", warnings},
            {"seed", plan_.load.seed},
            {"arrival_name", plan_.workload->traits.arrival_name}};
  if (peak && plan_.search) json["peak"] = peak_json(*peak, *plan_.search, stop_reason);
  for (Json& warning : json["warnings"]) warning = masked(warning.get<std::string>());
  Node spec = plan_.spec;
  mark_unread_factors(spec);
  json["spec"] = spec_json(spec);
  json["environment"] = environment_json(environment_, plan_, servers);
  return json;
}

void Report::write(const OutputFile& file) const { write_report(file, head(), trials_); }

void write_report(const OutputFile& file, const Json& head,
                  const std::vector<std::string>& trials) {
  const std::string head_text = json_text(head, 0);
  constexpr std::string_view kClose = "\n}";
  std::vector<std::string_view> pieces{{head_text.data(), head_text.size() - kClose.size()},
                                       ",\n  \"trials\": ["};
  for (const std::string& trial : trials) {
    pieces.insert(pieces.end(), {&trial == trials.data() ? "\n    " : ",\n    ", trial});
  }
  pieces.insert(pieces.end(), {"\n  ]", kClose, "\n"});
  file.write(pieces);
}

}  // namespace loadline
