#include <fmt/core.h>

#include "core/base/errors.hpp"
#include "core/base/output.hpp"
#include "core/base/text.hpp"
#include "harness/cli/commands.hpp"
#include "harness/cluster/cluster.hpp"
#include "harness/cluster/follower.hpp"
#include "harness/results/json/fields_json.hpp"
#include "harness/results/render/text.hpp"
#include "harness/system/monitor/environment.hpp"
#include "harness/system/tuning/diagnosis.hpp"
#include "harness/system/tuning/tuning_plan.hpp"

namespace loadline {
namespace {

HostState read_host(const std::string& root) {
  HostState host(root);
  if (host.cpus.empty())
    throw InputError(
        root + " has no sys/devices/system/cpu/online. Name a folder that holds proc and sys.");
  return host;
}

/// Null if there is none.
const HostState::Interface* chosen_interface(const HostState& host, const std::string& name) {
  std::vector<std::string> names;
  for (const HostState::Interface& each : host.interfaces) {
    if (each.name == name || (name.empty() && host.interfaces.size() == 1)) return &each;
    names.push_back(each.name);
  }
  if (name.empty() && names.empty()) return nullptr;
  throw InputError(
      "name the interface that carries the load with --interface. The physical ones that are up: "
      "{}.",
      names.empty() ? "none" : join(names, ", "));
}

std::vector<int> chosen_cpus(const HostState& host, const std::string& list) {
  if (list.empty()) return host.cpus;
  const std::set<int> named = cpus_in_list(list);
  if (named.empty() || !std::ranges::includes(host.cpus, named)) {
    throw InputError("--cpus {}: write a list such as 0-3,6, of CPUs from {} to {}.", list,
                     host.cpus.front(), host.cpus.back());
  }
  return {named.begin(), named.end()};
}

std::string changes_table(const std::vector<SettingChange>& changes) {
  Table table{"lll"};
  table.add({"setting", "from", "to"});
  for (const SettingChange& change : changes)
    table.add({"/" + change.path, change.from, change.to});
  return changes.empty() ? "" : text_of(table) + "\n";
}

message::Reply conclude_tuning(message::Reply reply, const std::vector<std::string>& failures,
                               const std::string& sentence) {
  for (const std::string& failure : failures) reply.err += "error: " + failure + ".\n";
  reply.out += failures.empty() ? sentence + "\n"
                                : "Some settings stay as they were. This needs root, and some "
                                  "drivers place their own interrupts.\n";
  reply.exit_code = failures.empty() ? kExitMet : kExitNotMeasured;
  return reply;
}

/// Shows what `here` gives on each host, and returns the worst exit code.
int on_every_host(const Arguments& arguments, message::Reply (*here)(const Arguments&)) {
  Cluster* cluster = arguments.request.cluster;
  if (cluster == nullptr) {
    const message::Reply reply = here(arguments);
    print_message(reply.err);
    print_result(reply.out);
    return reply.exit_code;
  }
  std::map<std::size_t, message::Reply> replies = cluster->run_host_commands();
  replies[0] = run_host_command([&] { return here(arguments); });
  int exit_code = kExitMet;
  Json findings = Json::array();
  for (const auto& [rank, reply] : replies) {
    exit_code = std::max(exit_code, reply.exit_code);
    const std::string name = name_of_rank(cluster->members(), rank);
    if (!arguments.reading.as_json) print_result("== " + name + "\n" + reply.out);
    if (!reply.err.empty()) print_message(name + ": " + reply.err);
    if (!arguments.reading.as_json || !Json::accept(reply.out)) continue;
    for (Json finding : Json::parse(reply.out)) {
      finding.update({{"rank", rank}, {"host", cluster->members()[rank].machine.host}});
      findings.push_back(finding);
    }
  }
  if (arguments.reading.as_json) print_result(json_text(findings, 0) + "\n");
  return exit_code;
}

}  // namespace

message::Reply doctor_here(const Arguments& arguments) {
  const std::vector<HostFault> faults = diagnose(read_host(arguments.tuning.root), build_type());
  if (arguments.reading.as_json) return {kExitMet, json_text(json_of(faults), 0) + "\n"};
  std::string text =
      faults.empty() ? "Nothing that was checked would distort a measurement.\n" : "";
  for (const HostFault& fault : faults) text += fmt::format("{}\n  {}\n", fault.problem, fault.fix);
  return {kExitMet, text};
}

message::Reply tune_here(const Arguments& arguments) {
  const Tuning& options = arguments.tuning;
  const HostState host = read_host(options.root);
  const std::vector<SettingChange> changes =
      options.restores ? plan_restoring(options.root)
                       : plan_tuning(host, chosen_interface(host, options.interface),
                                     chosen_cpus(host, options.cpus));
  message::Reply reply{kExitMet, changes_table(changes)};
  if (options.restores) {
    return conclude_tuning(
        reply, restore_tuning(options.root),
        changes.empty() ? "There is nothing to restore." : "The old values are restored.");
  }
  if (host.runs_irqbalance)
    reply.err =
        "warning: irqbalance will move the interrupts again. Stop it: systemctl stop irqbalance.\n";
  if (changes.empty()) return conclude_tuning(reply, {}, "There is nothing to change.");
  if (!options.applies)
    return conclude_tuning(reply, {},
                           "Nothing was changed. Add --apply, as root, to make these changes.");
  return conclude_tuning(reply, apply_tuning(options.root, changes),
                         "Done. `loadline tune --restore` undoes it, and so does a reboot.");
}

int doctor_command(const Arguments& arguments) { return on_every_host(arguments, doctor_here); }

int tune_command(const Arguments& arguments) { return on_every_host(arguments, tune_here); }

}  // namespace loadline
