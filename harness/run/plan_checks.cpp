#include "harness/run/plan_checks.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.hpp"
#include "core/load/load_reader.hpp"
#include "core/spec/values.hpp"
#include "harness/cluster/cluster.hpp"
#include "harness/system/host/cpu_quota.hpp"
#include "harness/system/host/cpus.hpp"

namespace loadline {
namespace {

constexpr std::uint64_t kMaxActivities = 20'000'000;

void warn_of_too_few_clients(Plan& plan, const Scenario& scenario) {
  const double busy = scenario.load.rate.value_or(0) * scenario.load.shape.highest() *
                      to_seconds(scenario.trial().mean_activity_time);
  if (scenario.load.max_clients > 0 || busy <= static_cast<double>(scenario.load.clients)) return;
  plan.warnings.push_back(scenario.spec.require("load").require("clients").describe(fmt::format(
      "this rate keeps about {:.0f} clients busy, so arrivals will wait for one, which counts "
      "against the server. Remove this (--set load.clients=null), and clients are added as needed.",
      busy)));
}

/// `--set workload.mix.a=1` looks as if it kept the other entries of a default.
void warn_of_replaced_defaults(Plan& plan, const Scenario& scenario) {
  for (const ll_option& option : scenario.workload.library().options()) {
    const std::string_view usual = option.default_value != nullptr ? option.default_value : "";
    const Node* given = scenario.spec.require("workload").find(option.key);
    if (given == nullptr || !usual.starts_with('{') || usual.find(',') == std::string_view::npos ||
        !given->source.starts_with("--set " + given->path + "."))
      continue;
    plan.warnings.push_back(given->describe(fmt::format(
        "this replaces the whole default, {}. Name every entry that you want.", usual)));
  }
}

void check_loop(Plan& plan, const Scenario& scenario) {
  const Node& load = scenario.spec.require("load");
  const bool varies_rate = plan.search && plan.search->vary == SearchPlan::Vary::kRate;
  const bool keeps_loop =
      !plan.is_for_search || plan.search.value_or(SearchPlan()).vary == SearchPlan::Vary::kScale;
  const bool is_open = keeps_loop ? scenario.load.rate.has_value() : varies_rate;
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
  if (const Node& cooldown = load.require("cooldown");
      scenario.load.count > 0 && read_duration(cooldown) > 0)
    plan.warnings.push_back(
        cooldown.describe("not used: with a count, every activity runs to its end."));
  if (const Node* most = load.find("max_clients");
      most != nullptr && !is_open && !is_default(*most))
    plan.warnings.push_back(most->describe("not used: only an open loop adds clients."));
}

void check_clients(const Plan& plan, const Scenario& scenario) {
  const SearchPlan search = plan.search.value_or(SearchPlan());
  const LoadPlan load =
      (plan.is_for_search ? scenario.search_trial(search, {search.to}) : scenario.trial()).load;
  const Node& given = scenario.spec.require("load");
  const Node* culprit = plan.is_for_search && !load.rate
                            ? plan.spec.find_path("search.to")
                            : given.find(load.adds_clients() ? "max_clients" : "clients");
  if (culprit == nullptr) culprit = given.find("stages");
  if (culprit == nullptr) return;
  const Traits& traits = scenario.workload.traits;
  if (load.most_clients() > traits.most_clients)
    culprit->reject("this workload takes at most {} clients: {}", traits.most_clients,
                    traits.more_clients_help);
  if (load.most_clients() * traits.activities_per_client > kMaxActivities)
    culprit->reject("clients times pipeline depth is over {}. Lower one of them.", kMaxActivities);
}

/// A rule on recovery that has nothing to judge would pass, and show nothing.
void check_recovery_rules(const Scenario& scenario) {
  if (scenario.spec.find("qos") == nullptr || scenario.trial().has_changes()) return;
  for (const Node& rule : read_list(scenario.spec.require("qos"))) {
    if (const Node* limit = rule.find("recovers_within"))
      limit->reject(
          "there is nothing to recover from. Add `events`, or stages in which the load falls.");
  }
}

/// The largest multiple of the load for which each closed loop has clients enough.
double most_scale_of(const Plan& plan) {
  constexpr std::uint64_t kMostClients = 10'000;
  double most = 1000;
  for (const Scenario& scenario : plan.scenarios) {
    if (!scenario.load.rate && !scenario.is_fixed)
      most = std::min(most, share_of(std::min(kMostClients, scenario.workload.traits.most_clients),
                                     scenario.load.clients));
  }
  return most;
}

/// `all` has the threads of all scenarios. Each scenario gets its own stretch of the CPUs.
void assign_cpus(Plan& plan, LoadPlan all) {
  const std::vector<int> allowed = allowed_cpus();
  const Node& node = plan.spec.require("load");
  for (const int cpu : all.cpus) {
    if (std::ranges::count(allowed, cpu) > 0) continue;
    node.require("cpus").reject("CPU {} is not available here. Choose from {} to {}.", cpu,
                                allowed.front(), allowed.back());
  }
  // Scenarios would rather share a CPU with each other than with a server.
  const std::size_t most =
      plan.has_scenarios() ? std::max<std::size_t>(1, allowed.size() - 1) : allowed.size();
  if (all.cpus.empty())
    all.cpus = choose_worker_cpus(allowed, std::min<std::size_t>(all.threads, most));
  plan.service_cpus = choose_service_cpus(allowed, all.cpus);
  const bool is_crowded =
      all.threads > all.cpus.size() || (!plan.services.empty() && plan.service_cpus == allowed);
  const std::optional<double> quota = own_cpu_quota("/");
  const bool is_throttled =
      quota && is_quota_too_tight(*quota, all.threads, !plan.services.empty(), allowed.size());
  if (is_throttled) plan.warnings.push_back(tight_quota_warning("the workers", quota.value_or(0)));
  for (Scenario& scenario : plan.scenarios) {
    scenario.load.cpus = all.cpus;
    if (plan.has_scenarios())
      scenario.load.cpus.resize(std::min<std::size_t>(all.cpus.size(), scenario.load.threads));
    std::ranges::rotate(all.cpus, all.cpus.begin() + scenario.load.threads % std::ssize(all.cpus));
    if (is_crowded || is_throttled) scenario.load.spin = 0;
  }
  if (!is_crowded) return;
  plan.warnings.push_back(
      (plan.has_scenarios() ? plan.spec.require("scenarios") : node.require("threads"))
          .describe("the workers have no CPUs to themselves, so they will not spin, and sends will "
                    "be less "
                    "punctual. Lower load.threads, or use a larger machine."));
}

}  // namespace

SearchPlan plan_search(Plan& plan) {
  using enum SearchPlan::Vary;
  const Scenario& first = plan.scenarios.front();
  const bool needs_scale = plan.has_scenarios() || !first.load.shape.empty();
  Node& node = plan.spec.find_or_add("search");
  SearchPlan search = read_search(node,
                                  needs_scale       ? kScale
                                  : first.load.rate ? kRate
                                                    : kClients,
                                  first.workload.traits.most_clients, most_scale_of(plan));
  if (needs_scale && search.vary != kScale)
    node.require("vary").reject(
        "stages and scenarios have no one rate or number of clients. Write scale, which multiplies "
        "them all.");
  if (std::ranges::all_of(plan.scenarios, &Scenario::is_fixed))
    plan.spec.require("scenarios")
        .reject(
            "every scenario is fixed, so a search has nothing to vary. Remove `fixed` from one.");
  // The search's trials may be shorter or longer than the spec's, unless that would change what
  // happens in them. Where a plugin times the arrivals, another window has another rate.
  search.window = first.load.duration;
  search.keeps_window = std::ranges::any_of(plan.scenarios, [&](const Scenario& scenario) {
    return !scenario.load.stages.empty() || !scenario.events.empty() ||
           (scenario.workload.times_arrivals() && search.vary != kClients);
  });
  if (search.recovery && (search.vary != kRate || search.keeps_window))
    node.require("recovery")
        .reject(
            "this takes a search over the rate, with arrivals that load.arrivals draws, and no "
            "stages or "
            "events. Remove it, or set search.vary to rate.");
  return search;
}

void check_scenario(Plan& plan, const Scenario& scenario) {
  check_loop(plan, scenario);
  check_clients(plan, scenario);
  check_recovery_rules(scenario);
  if (!plan.is_for_search) warn_of_too_few_clients(plan, scenario);
  warn_of_replaced_defaults(plan, scenario);
}

void assign_workers(Plan& plan) {
  LoadPlan all{.threads = 0};
  for (const Scenario& scenario : plan.scenarios) all.threads += scenario.load.threads;
  if (const Node* cpus = plan.spec.find_path("load.cpus")) all.cpus = read_cpus(*cpus);
  plan.layout = arrange_ranks(
      plan.spec, all,
      plan.cluster != nullptr ? plan.cluster->members() : std::span<const RankInfo>());
  append(plan.warnings, plan.layout.warnings);
  if (plan.cluster == nullptr) {
    assign_cpus(plan, all);
    return;
  }
  plan.service_cpus = plan.layout.assignments[0].spare_cpus;
  for (Scenario& scenario : plan.scenarios) scenario.load.cpus = plan.layout.assignments[0].cpus;
  if (std::ranges::count(plan.layout.assignments, Role::kLatency, &Assignment::role) == 0) return;
  const Node& latency = plan.spec.require("ranks").require("latency");
  if (plan.has_scenarios())
    latency.reject("with scenarios, every rank runs them all. Remove this.");
  if (plan.scenarios.front().workload.times_arrivals())
    latency.reject(
        "this workload times its own arrivals, and gives every worker as many. Remove this.");
}

}  // namespace loadline
