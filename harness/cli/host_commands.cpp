#include <fmt/core.h>

#include <iostream>

#include "core/spec/input_error.hpp"
#include "core/spec/words.hpp"
#include "harness/cli/commands.hpp"
#include "harness/host/environment.hpp"
#include "harness/report/report.hpp"
#include "harness/report/table.hpp"
#include "harness/tuning/tuning_record.hpp"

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
  throw InputError(fmt::format(
      "name the interface that carries the load with --interface. The real ones that are up: {}.",
      names.empty() ? "none" : join(names, ", ")));
}

std::vector<int> chosen_cpus(const HostState& host, const std::string& list) {
  if (list.empty()) return host.cpus;
  const std::set<int> named = cpus_in_list(list);
  if (named.empty() || !std::ranges::includes(host.cpus, named)) {
    throw InputError(fmt::format("--cpus {}: write a list such as 0-3,6, of CPUs from {} to {}.",
                                 list, host.cpus.front(), host.cpus.back()));
  }
  return {named.begin(), named.end()};
}

void print_changes(const std::vector<SettingChange>& changes) {
  Table table("lll");
  table.add({"setting", "from", "to"});
  for (const SettingChange& change : changes)
    table.add({"/" + change.path, change.from, change.to});
  std::cout << table.text() << "\n";
}

int conclude_tuning(const std::vector<std::string>& failures, const char* sentence) {
  for (const std::string& failure : failures) std::cerr << "error: " << failure << ".\n";
  std::cout << (failures.empty() ? sentence
                                 : "Some settings stay as they were. This needs root, and some "
                                   "drivers place their own interrupts.")
            << "\n";
  return failures.empty() ? kExitMet : kExitNotMeasured;
}

}  // namespace

int doctor_command(const Arguments& arguments) {
  const std::vector<HostFault> faults = diagnose(read_host(arguments.tuning.root), build_type());
  if (arguments.reading.as_json) {
    std::cout << json_text(faults_json(faults), 0) << "\n";
    return kExitMet;
  }
  for (const HostFault& fault : faults)
    std::cout << fmt::format("{}\n  {}\n", fault.problem, fault.fix);
  if (faults.empty()) std::cout << "Nothing that was checked would spoil a measurement.\n";
  return kExitMet;
}

int tune_command(const Arguments& arguments) {
  const Tuning& options = arguments.tuning;
  const HostState host = read_host(options.root);
  const std::vector<SettingChange> changes =
      options.restores ? plan_restoring(options.root)
                       : plan_tuning(host, chosen_interface(host, options.interface),
                                     chosen_cpus(host, options.cpus));
  if (!changes.empty()) print_changes(changes);
  if (options.restores) {
    return conclude_tuning(restore_tuning(options.root), changes.empty()
                                                             ? "There is nothing to restore."
                                                             : "The old values are back.");
  }
  if (host.runs_irqbalance)
    std::cerr << "warning: irqbalance will move the interrupts again. Stop it: systemctl stop "
                 "irqbalance.\n";
  if (changes.empty()) return conclude_tuning({}, "There is nothing to change.");
  if (!options.applies)
    return conclude_tuning({}, "Nothing was changed. Add --apply, as root, to make these changes.");
  return conclude_tuning(apply_tuning(options.root, changes),
                         "Done. `loadline tune --restore` undoes it, and so does a restart.");
}

}  // namespace loadline
