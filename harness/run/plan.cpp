#include "harness/run/plan.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/errors.hpp"
#include "core/base/text.hpp"
#include "core/spec/secrets.hpp"
#include "core/spec/values.hpp"
#include "core/spec/variables.hpp"
#include "harness/cluster/cluster.hpp"
#include "harness/cluster/input_files.hpp"
#include "harness/results/render/phrases.hpp"
#include "harness/run/curve_file.hpp"
#include "harness/run/plan_checks.hpp"
#include "harness/run/scenario_specs.hpp"
#include "harness/run/server_list.hpp"
#include "harness/system/host/installation.hpp"

namespace loadline {
namespace {

/// The services that the load of a scenario with no servers goes to. `own` is its spec.
std::vector<std::string> target_services(Plan& plan, const Node& own) {
  if (plan.spec.find("services") == nullptr) {
    own.reject(
        std::string(
            "there is nothing to send load to. Add `servers: [\"HOST:PORT\"]` or `services`") +
        (&own == &plan.spec ? ", or pass --server HOST:PORT." : "."));
  }
  if (plan.services.empty())
    plan.services = read_services(plan.spec.require("services"), plan.placeholders());
  if (const Node* target = own.find("target"))
    return {plan.services[read_choice(*target, collect(plan.services, &ServiceSpec::name))].name};
  std::vector<std::string> names;
  for (const ServiceSpec& service : plan.services) {
    if (service.is_target) names.push_back(service.name);
  }
  return names;
}

/// "stages of up to 5,000 req/s", or a flat load.
std::string text_of_load(const Scenario& scenario, const LoadPlan& load) {
  const std::optional<double> rate =
      load.rate ? std::optional(round_to_digits(*load.rate * load.shape.highest(), 6))
                : std::nullopt;
  return (load.shape.empty() ? "" : "stages of up to ") +
         load_text({rate, load.clients}, scenario.workload.traits.arrival_name);
}

}  // namespace

Plan::Plan(const SpecRequest& request, bool for_search)
    : spec(requested_spec(request, for_search)),
      is_for_search(for_search),
      warnings(unused_variable_warnings(spec)),
      plugin_folders(request.plugin_folders),
      cluster(request.cluster) {
  try {
    read_all(request);
  } catch (const InputError&) {
    protect_secrets(spec);  // the message may quote one
    throw;
  }
}

void Plan::read_all(const SpecRequest& request) {
  const Node* given_name = spec.find("name");
  name = given_name != nullptr ? read_text(*given_name)
                               : std::filesystem::path(spec.source).stem().string();
  if (!request.servers.empty()) replace_servers(spec, request.servers);
  if (Node* load = spec.find("load")) inline_curve_files(*load);
  spec.find("scenarios") != nullptr ? add_named_scenarios(request) : add_scenario(spec, request);
  drop_server_queries(spec);
  // Services that will not start still tell which variables are secrets.
  protect_secrets(spec, service_templates(spec));
  if (services.empty()) spec.erase("services");
  if (const Node* count = spec.find_path("load.count");
      count != nullptr && (is_for_search || spec.find("events") != nullptr))
    count->reject("{} a window of a known length. Use load.duration, or --duration.",
                  is_for_search ? "a search needs" : "events need");
  if (const Node* given = spec.find("events"))
    events = read_events(*given, services, window().duration, placeholders());
  for (Scenario& scenario : scenarios)
    scenario.events =
        collect(events, [](const EventSpec& event) { return Change{event.at, event.text}; });
  if (is_for_search || spec.find("search") != nullptr) search = plan_search(*this);
  if (is_for_search && qos_text().empty())
    spec.reject(
        "a search needs a QoS to meet. Add one, as in --qos 'p99<50ms', or in a spec `qos: "
        "[{percentile: 99, under: 50ms}]`.");
  for (const Scenario& scenario : scenarios) check_scenario(*this, scenario);
  assign_workers(*this);
}

void Plan::add_named_scenarios(const SpecRequest& request) {
  for (Node& scenario : spec.find("scenarios")->children) {
    if (Node* load = scenario.find("load")) inline_curve_files(*load);
  }
  scenario_specs_ = scenario_specs(spec);
  std::vector<std::string> targets;
  for (Node& own : scenario_specs_) {
    // The plugin has added its defaults and marked its secrets, even if it then refused the rest.
    Node& written = spec.find("scenarios")->find(own.key)->find_or_add("workload");
    try {
      add_scenario(own, request);
    } catch (const InputError&) {
      written = own.find_or_add("workload");
      throw;
    }
    written = own.require("workload");
    scenarios.back().name = own.key;
    scenarios.back().is_fixed = own.find("fixed") != nullptr && read_flag(own.require("fixed"));
    append(targets, scenarios.back().services);
  }
  for (ServiceSpec& service : services)
    service.is_target = std::ranges::count(targets, service.name) > 0;
}

void Plan::add_scenario(Node& own, const SpecRequest& request) {
  const PluginLibrary library =
      load_plugin(own.require("plugin", "NAME"), request.plugin_folders, warnings);
  const Node* named = own.find("servers");
  const std::vector<Node> named_servers =
      named != nullptr ? list_servers(*named) : std::vector<Node>();
  const std::vector<std::string> targets =
      named != nullptr ? std::vector<std::string>() : target_services(*this, own);
  auto server_count = static_cast<std::uint32_t>(named_servers.size());
  for (const ServiceSpec& service : services)
    server_count += std::ranges::count(targets, service.name) > 0 ? service.count : 0;
  Scenario& scenario = scenarios.emplace_back(own, library, server_count, request.trace);
  append(warnings, scenario.workload.warnings());
  scenario.servers = read_servers(named_servers, scenario.workload.traits, warnings);
  scenario.services = targets;
  scenario.load.allows_noise = request.allow_noise;
  if (request.trace && !scenario.workload.traits.can_trace)
    throw InputError("the plugin {} cannot show its traffic. Leave out --trace.", library.name());
}

TrialPlans Plan::trial() const { return collect(scenarios, &Scenario::trial); }

TrialPlans Plan::search_trial(const SearchStep& step) const {
  return collect(scenarios, [&](const Scenario& scenario) {
    return scenario.search_trial(search.value_or(SearchPlan()), step);
  });
}

Load Plan::load_of(const TrialPlans& plans) const {
  Load all{.rate = 0};
  std::vector<std::string> texts;
  for (const Scenario& scenario : scenarios) {
    const LoadPlan& own = plans.at(texts.size()).load;
    all.rate = all.rate && own.rate ? std::optional(*all.rate + *own.rate) : std::nullopt;
    all.clients += own.clients;
    texts.push_back(text_of_load(scenario, own) + (has_scenarios() ? " of " + scenario.name : ""));
  }
  if (has_scenarios() || !window().shape.empty()) all.text = join_in_words(texts);
  return all;
}

std::string Plan::load_text(const TrialPlans& plans) const {
  return loadline::load_text(load_of(plans), scenarios.front().workload.traits.arrival_name);
}

std::string Plan::qos_text() const {
  std::vector<std::string> texts;
  for (const Scenario& scenario : scenarios) {
    for (const QosRule& rule : scenario.qos)
      texts.push_back((has_scenarios() ? scenario.name + ": " : "") + rule.text);
  }
  return join_in_words(texts);
}

TrialPlan Plan::preparation(const Scenario& scenario) const {
  const bool is_divided = cluster != nullptr && !scenario.workload.traits.prepare_saves;
  return scenario.preparation(is_divided ? layout.workers(scenario.load.threads)
                                         : scenario.load.threads);
}

void Plan::share() const {
  if (cluster == nullptr) return;
  require_reachable_servers(*this);
  for (const Scenario& scenario : scenarios) {
    message::Spec packed = pack_scenario(scenario, plugin_folders);
    packed.is_first = &scenario == &scenarios.front();
    cluster->share(packed, layout);
  }
}

}  // namespace loadline
