#include "harness/run/plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <random>

#include "core/base/errors.hpp"
#include "core/base/output.hpp"
#include "core/load/load_reader.hpp"
#include "core/plugin/discovery.hpp"
#include "core/search/search_plan.hpp"
#include "core/spec/secrets.hpp"
#include "core/spec/spec_file.hpp"
#include "core/spec/values.hpp"
#include "core/spec/variables.hpp"
#include "core/verdict/qos_reader.hpp"
#include "harness/cluster/cluster.hpp"
#include "harness/run/server_list.hpp"
#include "harness/system/host/cpus.hpp"
#include "harness/system/host/installation.hpp"

namespace loadline {
namespace {

constexpr std::uint64_t kMaxActivities = 20'000'000;

/// The section, added as an empty one if it is missing. Adding one moves the others.
Node& section(Node& spec, std::string_view name) {
  Node empty;
  empty.source = spec.source;
  empty.line = spec.line;
  Node* found = spec.find(name);
  return found != nullptr ? *found : spec.put(name, empty);
}

std::vector<ServiceSpec> read_required_services(const Plan& plan) {
  if (plan.spec.find("services") == nullptr) {
    plan.spec.reject(
        "there is nothing to send load to. Add `servers: [\"HOST:PORT\"]` or `services`, or pass "
        "--server HOST:PORT.");
  }
  return read_services(plan.spec.require("services"), plan.placeholders());
}

void assign_cpus(Plan& plan) {
  const std::vector<int> allowed = allowed_cpus();
  LoadPlan& load = plan.load;
  const Node& node = plan.spec.require("load");
  for (const int cpu : load.cpus) {
    if (std::ranges::count(allowed, cpu) > 0) continue;
    node.require("cpus").reject(fmt::format("CPU {} is not available here. Choose from {} to {}.",
                                            cpu, allowed.front(), allowed.back()));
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

void assign_ranks(Plan& plan) {
  plan.layout = arrange_ranks(
      plan.spec, plan.load,
      plan.cluster != nullptr ? plan.cluster->members() : std::span<const RankInfo>());
  std::ranges::copy(plan.layout.warnings, std::back_inserter(plan.warnings));
  if (plan.cluster == nullptr) {
    assign_cpus(plan);
    return;
  }
  plan.service_cpus = plan.layout.assignments[0].spare_cpus;
  plan.load.cpus = plan.layout.assignments[0].cpus;
  if (plan.workload->times_arrivals() &&
      std::ranges::count(plan.layout.assignments, Role::kLatency, &Assignment::role) > 0) {
    plan.spec.require("ranks").require("latency").reject(
        "this workload times its own arrivals, and gives every worker as many. Remove this.");
  }
}

void warn_of_too_few_clients(Plan& plan) {
  const double busy = plan.load.rate.value_or(0) * to_seconds(plan.trial().mean_activity_time);
  if (busy <= static_cast<double>(plan.load.clients)) return;
  plan.warnings.push_back(plan.spec.require("load").require("clients").describe(fmt::format(
      "this rate keeps about {:.0f} clients busy, so arrivals will wait for one, which counts "
      "against the server. Raise this, or remove it with --set load.clients=null.",
      busy)));
}

/// `--set workload.mix.a=1` looks as if it kept the other entries of a default.
void warn_of_replaced_defaults(Plan& plan) {
  for (const ll_option& option : plan.workload->library().options()) {
    const std::string_view usual = option.default_value != nullptr ? option.default_value : "";
    const Node* given = plan.spec.require("workload").find(option.key);
    if (given == nullptr || !usual.starts_with('{') || usual.find(',') == std::string_view::npos ||
        !given->source.starts_with(fmt::format("--set workload.{}.", option.key)))
      continue;
    plan.warnings.push_back(given->describe(fmt::format(
        "this replaces the whole default, {}. Name every entry that you want.", usual)));
  }
}

void check_loop(Plan& plan, bool for_search) {
  const Node& load = plan.spec.require("load");
  const bool varies_rate = plan.search && plan.search->vary == SearchPlan::Vary::kRate;
  const bool is_open = for_search ? varies_rate : plan.load.rate.has_value();
  if (is_open && plan.load.think_time.quantile(1) > 0) {
    plan.warnings.push_back(load.require(plan.load.thinks_from_start ? "cycle_time" : "think_time")
                                .describe("not used: with a rate, arrivals follow a schedule. "
                                          "Remove the rate for a closed loop."));
  }
  if (!is_open && plan.load.rate) {
    plan.warnings.push_back(
        load.require("rate").describe("not used: a search over clients is a closed loop."));
  }
  if (const Node& arrivals = load.require("arrivals");
      arrivals.is_map() && !is_open && !varies_rate) {
    arrivals.reject("this only shapes the gaps, and load.rate scales them. Add a rate.");
  }
  const double clients = for_search && plan.search && !varies_rate
                             ? plan.search->to
                             : static_cast<double>(plan.load.clients);
  const Traits& traits = plan.workload->traits;
  if (clients > static_cast<double>(traits.most_clients)) {
    const Node& culprit = for_search && !varies_rate ? plan.spec.require("search").require("to")
                                                     : load.require("clients");
    culprit.reject(fmt::format("this workload takes at most {} clients: {}", traits.most_clients,
                               traits.more_clients_help));
  }
  if (clients * traits.activities_per_client > kMaxActivities) {
    load.require("clients").reject(
        fmt::format("clients times pipeline depth is over {}. Lower one of them.", kMaxActivities));
  }
}

}  // namespace

bool is_plugin_path(const std::string& name) {
  return name.find('/') != std::string::npos || name.ends_with(".so");
}

PluginLibrary load_plugin(const Node& plugin, const std::vector<std::string>& extra_folders,
                          std::vector<std::string>& warnings) {
  const std::string& name = read_text(plugin);
  const std::vector<std::filesystem::path> folders = plugin_folders(extra_folders);
  try {
    return is_plugin_path(name) ? PluginLibrary::load(read_path(plugin))
                                : find_plugin(name, folders, warnings);
  } catch (const InputError& error) {
    plugin.reject(error.what());
  }
}

Plan::Plan(const SpecRequest& request, bool for_search)
    : spec(read_spec(locate_spec(request.spec), request.overrides, request.settings)),
      warnings(unused_variable_warnings(spec)),
      plugin_folders(request.plugin_folders),
      traces(request.trace),
      cluster(request.cluster) {
  try {
    read_all(request, for_search);
  } catch (const InputError&) {
    protect_secrets(spec);  // the message may quote one
    throw;
  }
  std::vector<Node> templates;
  for (const ServiceSpec& service : services) {
    for (const ServiceSpec::File& file : service.files) templates.push_back(file.contents);
  }
  protect_secrets(spec, templates);
}

void Plan::read_all(const SpecRequest& request, bool for_search) {
  const Node* given_name = spec.find("name");
  name = given_name != nullptr ? read_text(*given_name)
                               : std::filesystem::path(spec.source).stem().string();
  if (!request.servers.empty()) replace_servers(spec, request.servers);
  PluginLibrary library =
      load_plugin(spec.require("plugin", "NAME"), request.plugin_folders, warnings);
  std::vector<Node> named_servers;
  if (const Node* named = spec.find("servers")) {
    named_servers = list_servers(*named);
    spec.erase("services");
  } else {
    services = read_required_services(*this);
  }
  server_count = static_cast<std::uint32_t>(named_servers.size());
  for (const ServiceSpec& service : services) server_count += service.is_target ? service.count : 0;
  read_trial(std::move(library));
  std::ranges::copy(workload->warnings(), std::back_inserter(warnings));
  servers = read_servers(named_servers, workload->traits);
  if (for_search || spec.find("search") != nullptr) {
    search =
        read_search(section(spec, "search"), load.rate.has_value(), workload->traits.most_clients);
  }
  if (for_search && qos.empty()) {
    spec.reject(
        "a search needs a QoS to meet. Add one, as in `qos: [{percentile: 95, under: 1ms}]`.");
  }
  if (traces && !workload->traits.can_trace) {
    throw InputError(fmt::format("the plugin {} cannot show its traffic. Leave out --trace.",
                                 workload->plugin.name));
  }
  check_loop(*this, for_search);
  if (!for_search) warn_of_too_few_clients(*this);
  warn_of_replaced_defaults(*this);
  assign_ranks(*this);
}

Plan::Plan(Node resolved, PluginLibrary library, std::uint32_t servers_in_all, bool is_traced)
    : spec(std::move(resolved)), server_count(servers_in_all), traces(is_traced) {
  protect_secrets(spec);
  read_trial(std::move(library));
}

void Plan::read_trial(PluginLibrary library) {
  const Nanos timeout = read_timeout(spec.find("load"));
  workload = std::make_unique<PluginWorkload>(std::move(library), section(spec, "workload"),
                                              server_count, timeout);
  load = read_load(section(spec, "load"), workload->traits, std::random_device()());
  if (const Node* rules = spec.find("qos")) qos = read_qos(*rules, workload->figures);
}

TrialPlan Plan::trial() const {
  const Traits& traits = workload->traits;
  return {.load = load,
          .qos = qos,
          .activities_per_client = traits.activities_per_client,
          .clients_on_demand = traits.clients_on_demand,
          .mean_activity_time = traits.mean_activity_time,
          .traces = traces};
}

TrialPlan Plan::search_trial(const SearchPlan& search_plan, double amount) const {
  TrialPlan plan = trial();
  if (search_plan.vary == SearchPlan::Vary::kRate) {
    plan.load.rate = amount;
    if (plan.grows() && is_default(spec.require("load").require("clients"))) {
      plan.load.clients = kClientsOnDemand;
    }
  } else {
    plan.load.rate.reset();
    plan.load.clients = static_cast<std::uint64_t>(amount);
  }
  return plan;
}

TrialPlan Plan::preparation() const {
  const Traits& traits = workload->traits;
  TrialPlan plan;
  plan.load.threads = load.threads;
  plan.load.cpus = load.cpus;
  const bool is_divided = cluster != nullptr && !traits.prepare_saves;
  plan.load.clients = traits.prepare_clients * (is_divided ? layout.workers() : load.threads);
  // The spec's timeout is for light requests; here they queue deep behind one another.
  plan.load.timeout = std::max(load.timeout, 5 * kSecond);
  plan.load.seed = load.seed;
  plan.activities_per_client = traits.prepare_activities_per_client;
  plan.prepare_steps = traits.prepare_steps;
  plan.traces = traces;
  return plan;
}

}  // namespace loadline
