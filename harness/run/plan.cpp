#include "harness/run/plan.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/errors.hpp"
#include "core/base/text.hpp"
#include "core/spec/secrets.hpp"
#include "core/spec/spec_file.hpp"
#include "core/spec/values.hpp"
#include "core/spec/variables.hpp"
#include "harness/cluster/cluster.hpp"
#include "harness/cluster/input_files.hpp"
#include "harness/run/server_list.hpp"
#include "harness/system/host/cpus.hpp"
#include "harness/system/host/installation.hpp"

namespace loadline {
namespace {

constexpr std::uint64_t kMaxActivities = 20'000'000;

std::vector<ServiceSpec> read_required_services(const Plan& plan) {
  if (plan.spec.find("services") == nullptr) {
    plan.spec.reject(
        "there is nothing to send load to. Add `servers: [\"HOST:PORT\"]` or `services`, or pass "
        "--server HOST:PORT.");
  }
  return read_services(plan.spec.require("services"), plan.placeholders());
}

void assign_cpus(Plan& plan, Scenario& scenario) {
  const std::vector<int> allowed = allowed_cpus();
  LoadPlan& load = scenario.load;
  const Node& node = plan.spec.require("load");
  for (const int cpu : load.cpus) {
    if (std::ranges::count(allowed, cpu) > 0) continue;
    node.require("cpus").reject("CPU {} is not available here. Choose from {} to {}.", cpu,
                                allowed.front(), allowed.back());
  }
  if (load.cpus.empty()) load.cpus = choose_worker_cpus(allowed, load.threads);
  plan.service_cpus = choose_service_cpus(allowed, load.cpus);
  const bool shares_with_services = !plan.services.empty() && plan.service_cpus == allowed;
  if (load.threads <= load.cpus.size() && !shares_with_services) return;
  load.spin = 0;
  plan.warnings.push_back(node.require("threads").describe(
      "the workers have no CPUs to themselves, so they will not spin, and sends will be less "
      "punctual. Lower load.threads, or use a larger machine."));
}

void assign_ranks(Plan& plan, Scenario& scenario) {
  plan.layout = arrange_ranks(
      plan.spec, scenario.load,
      plan.cluster != nullptr ? plan.cluster->members() : std::span<const RankInfo>());
  append(plan.warnings, plan.layout.warnings);
  if (plan.cluster == nullptr) {
    assign_cpus(plan, scenario);
    return;
  }
  plan.service_cpus = plan.layout.assignments[0].spare_cpus;
  scenario.load.cpus = plan.layout.assignments[0].cpus;
  if (scenario.workload.times_arrivals() &&
      std::ranges::count(plan.layout.assignments, Role::kLatency, &Assignment::role) > 0) {
    plan.spec.require("ranks").require("latency").reject(
        "this workload times its own arrivals, and gives every worker as many. Remove this.");
  }
}

void warn_of_too_few_clients(Plan& plan, const Scenario& scenario) {
  const double busy =
      scenario.load.rate.value_or(0) * to_seconds(scenario.trial().mean_activity_time);
  if (scenario.load.max_clients > 0 || busy <= static_cast<double>(scenario.load.clients)) return;
  plan.warnings.push_back(plan.spec.require("load").require("clients").describe(fmt::format(
      "this rate keeps about {:.0f} clients busy, so arrivals will wait for one, which counts "
      "against the server. Remove this (--set load.clients=null), and clients are added as needed.",
      busy)));
}

/// `--set workload.mix.a=1` looks as if it kept the other entries of a default.
void warn_of_replaced_defaults(Plan& plan, const Scenario& scenario) {
  for (const ll_option& option : scenario.workload.library().options()) {
    const std::string_view usual = option.default_value != nullptr ? option.default_value : "";
    const Node* given = plan.spec.require("workload").find(option.key);
    if (given == nullptr || !usual.starts_with('{') || usual.find(',') == std::string_view::npos ||
        !given->source.starts_with(fmt::format("--set workload.{}.", option.key)))
      continue;
    plan.warnings.push_back(given->describe(fmt::format(
        "this replaces the whole default, {}. Name every entry that you want.", usual)));
  }
}

void check_loop(Plan& plan, const Scenario& scenario, bool for_search) {
  const Node& load = plan.spec.require("load");
  const bool varies_rate = plan.search && plan.search->vary == SearchPlan::Vary::kRate;
  const bool is_open = for_search ? varies_rate : scenario.load.rate.has_value();
  if (is_open && scenario.load.think_time.quantile(1) > 0) {
    plan.warnings.push_back(
        load.require(scenario.load.thinks_from_start ? "cycle_time" : "think_time")
            .describe("not used: with a rate, arrivals follow a schedule. Remove the rate for a "
                      "closed loop."));
  }
  if (!is_open && scenario.load.rate) {
    plan.warnings.push_back(
        load.require("rate").describe("not used: a search over clients is a closed loop."));
  }
  if (const Node& arrivals = load.require("arrivals");
      arrivals.is_map() && !is_open && !varies_rate) {
    arrivals.reject("this only shapes the gaps, and load.rate scales them. Add a rate.");
  }
  if (const Node* most = load.find("max_clients");
      most != nullptr && !is_open && !is_default(*most))
    plan.warnings.push_back(most->describe("not used: only an open loop adds clients."));
}

void check_clients(const Plan& plan, const Scenario& scenario, bool for_search) {
  const SearchPlan search = plan.search.value_or(SearchPlan());
  const LoadPlan load =
      (for_search ? scenario.search_trial(search, {search.to}) : scenario.trial()).load;
  const Node* culprit = plan.spec.find_path(for_search && !load.rate ? "search.to"
                                            : load.adds_clients()    ? "load.max_clients"
                                                                     : "load.clients");
  if (culprit == nullptr) return;
  const Traits& traits = scenario.workload.traits;
  if (load.most_clients() > traits.most_clients)
    culprit->reject("this workload takes at most {} clients: {}", traits.most_clients,
                    traits.more_clients_help);
  if (load.most_clients() * traits.activities_per_client > kMaxActivities)
    culprit->reject("clients times pipeline depth is over {}. Lower one of them.", kMaxActivities);
}

/// The search's trials may be shorter or longer than the spec's, unless the plugin times arrivals:
/// then another window has another rate.
void fit_search_to_load(Plan& plan, SearchPlan& search, const Scenario& scenario) {
  search.window = scenario.load.duration;
  search.keeps_window =
      scenario.workload.times_arrivals() && search.vary == SearchPlan::Vary::kRate;
  if (search.recovery && (search.vary != SearchPlan::Vary::kRate || search.keeps_window))
    plan.spec.require("search")
        .require("recovery")
        .reject(
            "this takes a search over the rate, with arrivals that load.arrivals draws. Remove it, "
            "or set search.vary to rate.");
}

}  // namespace

Plan::Plan(const SpecRequest& request, bool for_search)
    : spec(requested_spec(request, for_search)),
      is_for_search(for_search),
      warnings(unused_variable_warnings(spec)),
      plugin_folders(request.plugin_folders),

      cluster(request.cluster) {
  try {
    read_all(request, for_search);
  } catch (const InputError&) {
    protect_secrets(spec);  // the message may quote one
    throw;
  }
}

void Plan::read_all(const SpecRequest& request, bool for_search) {
  const Node* given_name = spec.find("name");
  name = given_name != nullptr ? read_text(*given_name)
                               : std::filesystem::path(spec.source).stem().string();
  if (!request.servers.empty()) replace_servers(spec, request.servers);
  Scenario& scenario = add_scenario(request);
  if (for_search || spec.find("search") != nullptr)
    search = read_search(spec.find_or_add("search"), scenario.load.rate.has_value(),
                         scenario.workload.traits.most_clients);
  if (for_search && scenario.qos.empty())
    spec.reject(
        "a search needs a QoS to meet. Add one, as in --qos 'p99<50ms', or in a spec `qos: "
        "[{percentile: 99, under: 50ms}]`.");
  if (search) fit_search_to_load(*this, *search, scenario);
  check_loop(*this, scenario, for_search);
  check_clients(*this, scenario, for_search);
  if (!for_search) warn_of_too_few_clients(*this, scenario);
  warn_of_replaced_defaults(*this, scenario);
  assign_ranks(*this, scenario);
}

Scenario& Plan::add_scenario(const SpecRequest& request) {
  const PluginLibrary library =
      load_plugin(spec.require("plugin", "NAME"), request.plugin_folders, warnings);
  std::vector<Node> named_servers;
  if (const Node* named = spec.find("servers")) {
    named_servers = list_servers(*named);
  } else {
    services = read_required_services(*this);
  }
  auto server_count = static_cast<std::uint32_t>(named_servers.size());
  for (const ServiceSpec& service : services) server_count += service.is_target ? service.count : 0;
  Scenario& scenario = scenarios.emplace_back(spec, library, server_count, request.trace);
  // Services that will not start still tell which variables are secrets.
  protect_secrets(spec, service_templates(spec));
  if (services.empty()) spec.erase("services");
  append(warnings, scenario.workload.warnings());
  scenario.servers = read_servers(named_servers, scenario.workload.traits);
  if (request.trace && !scenario.workload.traits.can_trace)
    throw InputError("the plugin {} cannot show its traffic. Leave out --trace.", library.name());
  return scenario;
}

TrialPlan Plan::preparation(const Scenario& scenario) const {
  const bool is_divided = cluster != nullptr && !scenario.workload.traits.prepare_saves;
  return scenario.preparation(is_divided ? layout.workers() : scenario.load.threads);
}

void Plan::share(const Scenario& scenario) const {
  if (cluster == nullptr) return;
  require_reachable_servers(*this, scenario);
  cluster->share(pack_scenario(spec, scenario, plugin_folders), scenario, layout);
}

}  // namespace loadline
