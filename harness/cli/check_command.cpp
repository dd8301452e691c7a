#include <fmt/format.h>

#include "core/base/output.hpp"
#include "core/base/quantity.hpp"
#include "core/base/text.hpp"
#include "core/spec/secrets.hpp"
#include "core/spec/values.hpp"
#include "core/spec/yaml.hpp"
#include "harness/cli/commands.hpp"
#include "harness/cluster/cluster.hpp"
#include "harness/results/render/phrases.hpp"
#include "harness/results/render/text.hpp"
#include "harness/run/sweep_design.hpp"

namespace loadline {
namespace {

std::string describe_load(const Scenario& scenario, const LoadPlan& load) {
  return load_text({load.rate, load.clients}, scenario.workload.traits.arrival_name);
}

std::string describe_servers(const Plan& plan, const Scenario& scenario) {
  std::vector<std::string> parts = collect(scenario.servers, &ServerName::text);
  for (const ServiceSpec& service : plan.services) {
    if (plan.has_scenarios() && std::ranges::count(scenario.services, service.name) == 0) continue;
    parts.push_back(fmt::format("starts {} x {}", service.count, service.name));
  }
  return join(parts, ", ");
}

/// `check` sends nothing, so it gives the bounds within which the servers may name further nodes.
std::string describe_nodes(const Plan& plan, const Scenario& scenario,
                           const std::vector<std::string>& further_hosts) {
  std::vector<std::string> hosts;
  for (const ServerName& server : scenario.servers) {
    if (!server.is_unix()) add_once(hosts, server.host);
  }
  for (const ServiceSpec& service : plan.services) {
    if (std::ranges::count(scenario.services, service.name) > 0) add_once(hosts, service.host);
  }
  for (const std::string& host : further_hosts) add_once(hosts, host);
  const std::string members =
      "those servers, and the members that their cluster lists at the start";
  if (std::ranges::count(hosts, LL_ANY_HOST) > 0) return members + ", on any host";
  return hosts.empty() ? "those servers alone" : members + ", only on " + join_in_words(hosts);
}

std::string describe_loop(const Scenario& scenario) {
  const LoadPlan& load = scenario.load;
  if (load.rate && scenario.workload.traits.clients_on_demand &&
      scenario.trial().mean_activity_time > 0) {
    const double busy = load.rate.value_or(0) * to_seconds(scenario.trial().mean_activity_time);
    return fmt::format("open loop, {}, about {} clients at once", describe_load(scenario, load),
                       format_number(round_to_digits(busy, 2)));
  }
  if (load.adds_clients()) {
    return fmt::format("open loop, {}, with clients added as needed from {} up to {}",
                       describe_load(scenario, load), load.clients, load.max_clients);
  }
  if (load.rate) {
    return fmt::format("open loop, {} over {} clients", describe_load(scenario, load),
                       load.clients);
  }
  return fmt::format("closed loop, {}, mean {} time {}", describe_load(scenario, load),
                     load.thinks_from_start ? "cycle" : "think", time_text(load.think_time.mean()));
}

/// "climb, 2 s, 0 to 1,000; spike, 2 s, 5,000"
std::string describe_stages(const LoadPlan& load) {
  const auto level_at = [&](Nanos time) {
    return format_number(
        round_to_digits(std::round(1e3 * load.shape.level_at(time) *
                                   load.rate.value_or(static_cast<double>(load.clients))) /
                            1e3,
                        6));
  };
  return join(collect(load.stages,
                      [&](const Stage& stage) {
                        const std::string first = level_at(stage.start);
                        const std::string last = level_at(stage.end() - 1);
                        return fmt::format("{}, {}, {}", stage.name, time_text(stage.length),
                                           first == last ? first : first + " to " + last);
                      }),
              "; ");
}

void add_scenario_rows(const Plan& plan, const Scenario& scenario, Table& table) {
  const LoadPlan& load = scenario.load;
  if (plan.has_scenarios())
    table.add({"#", "scenario", scenario.name + (scenario.is_fixed ? ", fixed" : "")});
  table.add({"#", "plugin", scenario.workload.library().path()});
  table.add({"#", "servers", describe_servers(plan, scenario)});
  if (const auto& hosts = scenario.workload.traits.cluster_hosts)
    table.add({"#", "nodes", describe_nodes(plan, scenario, *hosts)});
  table.add({"#",
             load.shape.empty() ? "load"
             : load.rate        ? "mean load"
                                : "highest load",
             describe_loop(scenario)});
  if (!load.stages.empty()) table.add({"#", "stages", describe_stages(load)});
  table.add({"#", "time",
             fmt::format("{}warm-up {}, window {}, cool-down {}, timeout {}",
                         load.ramp_up > 0 ? "ramp-up " + time_text(load.ramp_up) + ", " : "",
                         time_text(load.warmup), window_text(load), time_text(load.cooldown),
                         time_text(load.timeout))});
  table.add({"#", "QoS",
             scenario.qos.empty() ? "none" : join_in_words(collect(scenario.qos, &QosRule::text))});
}

std::string describe_search(const Plan& plan, const SearchPlan& search) {
  const auto load_at = [&](double amount) {
    return search.vary == SearchPlan::Vary::kScale ? load_text({.scale = amount}, "")
                                                   : plan.load_text(plan.search_trial({amount}));
  };
  return fmt::format("{} to {}, {}", load_at(search.from), load_at(search.to),
                     search.step ? "in steps of " + format_number(*search.step)
                                 : "to within " + format_quantity(search.precision, LL_UNIT_SHARE));
}

std::string describe_sweep(const SweepDesign& design) {
  double seconds = 0;
  for (const SweepDesign::Cell& cell : design.cells)
    seconds += to_seconds(cell.least_time) * static_cast<double>(design.repetitions);
  return fmt::format("{} cells {} times, {}, {}", design.cells.size(), design.repetitions,
                     design.searches ? "with a search in each"
                                     : "with " + time_text(seconds * kSecond) + " of load in all",
                     design.start_text());
}

}  // namespace

int check_command(const Arguments& arguments) {
  const Plan plan(arguments.request, false);
  show_warnings(plan.warnings);
  plan.share();
  Table table{"lll"};
  for (const Scenario& scenario : plan.scenarios) add_scenario_rows(plan, scenario, table);
  for (const EventSpec& event : plan.events)
    table.add({"#", "at " + time_text(event.at), event.text});
  for (std::size_t rank = 0; rank < plan.layout.assignments.size(); ++rank) {
    const Assignment& assignment = plan.layout.assignments[rank];
    table.add({"#", name_of_rank(plan.cluster->members(), rank),
               assignment.cpus.empty() ? name_of(assignment.role)
                                       : fmt::format("{}, on CPU {}", name_of(assignment.role),
                                                     fmt::join(assignment.cpus, ", "))});
  }
  if (plan.search) table.add({"#", "search", describe_search(plan, *plan.search)});
  if (is_url(arguments.request.spec)) {
    Node spec = requested_spec(arguments.request, false);
    copy_secrecy(plan.spec, spec);
    print_result("# The command is valid. Its plan, then the equivalent spec:\n" + text_of(table) +
                 yaml_text(shareable(spec)));
    return kExitMet;
  }
  Node spec = plan.spec;
  if (plan.spec.find("sweep") != nullptr) {
    const SweepDesign design(arguments.request);
    table.add({"#", "sweep", describe_sweep(design)});
    copy_secrecy(design.spec, spec);
  }
  spec = shareable(spec);
  // A seed drawn just now would make every run of this output the same.
  if (is_default(spec.require("load").require("seed"))) spec.find("load")->erase("seed");
  print_result("# The spec is valid. Its plan, then the spec with every default:\n" +
               text_of(table) + yaml_text(spec));
  return kExitMet;
}

}  // namespace loadline
