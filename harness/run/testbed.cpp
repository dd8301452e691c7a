#include "harness/run/testbed.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/base/errors.hpp"
#include "core/base/quantity.hpp"
#include "core/base/text.hpp"
#include "core/load/thread_runner.hpp"
#include "core/verdict/wording.hpp"
#include "harness/results/analysis/bottleneck.hpp"
#include "harness/results/analysis/disturbance.hpp"
#include "harness/results/analysis/trial_summary.hpp"
#include "harness/run/resources.hpp"
#include "harness/system/host/interrupt.hpp"
#include "harness/system/monitor/monitor.hpp"
#include "harness/system/services/server_lookup.hpp"

namespace loadline {
namespace {

std::string first_failure(const Measurements& measurements) {
  if (!measurements.faults.empty())
    return measurements.faults.front().text + " " + measurements.faults.front().advice;
  const ErrorCauses causes = measurements.total().causes;
  return causes.entries.empty() ? "The server does not answer."
                                : printable(causes.entries.front().cause, kMaxCauseLength) + ".";
}

void inspect(const Scenario& scenario, Progress& progress, Inspection& inspection,
             ll_moment moment) {
  inspection.on_note = [&progress](const char* message) { progress.note(message); };
  inspection.on_progress = [&progress](const char* task, double done, const char* detail) {
    if (progress.wants_status()) progress.status(task, done, detail);
    return !interrupted();
  };
  scenario.workload.inspect(inspection, moment);
  progress.clear();
}

/// An inspection outside any trial, whose refusal ends the command. Returns its warnings.
std::vector<std::string> inspect_first(const Scenario& scenario, Progress& progress,
                                       std::span<const Server> servers, ll_moment moment) {
  Inspection inspection(servers);
  inspect(scenario, progress, inspection, moment);
  if (interrupted()) throw Interrupted();
  if (inspection.refusal && inspection.refusal_is_bad_input) throw InputError(*inspection.refusal);
  if (inspection.refusal) throw MeasureError(*inspection.refusal);
  for (const std::string& warning : inspection.warnings) progress.warn(warning);
  return inspection.warnings;
}

/// What the services' counts rose by goes with the first server. A failure loses no trial.
void add_growth(Inspection& inspection, const Tallies& before, Services& services) {
  try {
    for (const auto& [key, count] : services.tallies()) {
      const double earlier = before.contains(key) ? before.at(key) : 0;
      inspection.figures.push_back({0, key.first, key.second, count - earlier});
    }
  } catch (const MeasureError& error) {
    inspection.warnings.emplace_back(error.what());
  } catch (const Interrupted&) {  // NOLINT(bugprone-empty-catch): the caller asks interrupted()
  }
}

void note_uneven_start(const Plan& plan, const std::vector<RankResult>& ranks,
                       Judgement& judgement) {
  constexpr double kTolerableMicroseconds = 5000;
  const auto worst = std::ranges::max_element(ranks, {}, &RankResult::start_error_us);
  if (worst == ranks.end() || worst->start_error_us <= kTolerableMicroseconds) return;
  judgement.findings.push_back(finding<wording::kUnevenStart>(
      Effect::kNote, name_of_rank(plan.cluster->members(), worst->rank),
      time_text(worst->start_error_us * 1000)));
}

/// What the other ranks saw of their hosts.
std::vector<OtherHost> other_hosts(const Plan& plan, const std::vector<RankResult>& ranks) {
  std::vector<OtherHost> hosts;
  std::set<std::string> seen;
  for (const RankResult& rank : ranks) {
    if ((rank.rank > 0 && !rank.host) ||
        !seen.insert(plan.cluster->members()[rank.rank].host_id).second)
      continue;
    if (rank.host && rank.host->figures)
      hosts.push_back({rank.host_name, *rank.host->figures, rank.role == Role::kMonitor,
                       plan.layout.assignments[rank.rank].spare_cpus});
  }
  return hosts;
}

/// The same with this host, which has no name.
std::vector<OtherHost> watched_hosts(const Plan& plan, const TrialPlan& trial,
                                     const WatchedHost& own, const std::vector<RankResult>& ranks) {
  std::vector<OtherHost> hosts = other_hosts(plan, ranks);
  std::vector<int> spare = plan.service_cpus;
  std::erase_if(spare, [&](int cpu) { return std::ranges::count(trial.load.cpus, cpu) > 0; });
  if (own.figures) hosts.push_back({"", *own.figures, true, spare});
  return hosts;
}

}  // namespace

std::vector<std::string> make_files(const Plan& plan, Progress& progress) {
  std::vector<std::string> warnings;
  for (const Scenario& scenario : plan.scenarios) {
    if (scenario.workload.traits.makes_files)
      append(warnings, inspect_first(scenario, progress, {}, LL_MAKE_FILES));
  }
  return warnings;
}

Testbed::Testbed(const Plan& plan, Progress& progress) : plan_(&plan), progress_(progress) {
  // A rank that refuses its part should say so before anything is started.
  for (const Scenario& scenario : plan.scenarios) plan.share(*(shared_ = &scenario));
  if (std::ranges::any_of(plan.services, &ServiceSpec::needs_setup))
    progress.note("Setting up the services");
  if (!plan.services.empty())
    services_.emplace(plan.services, plan.placeholders(), plan.service_cpus);
  for (const Scenario& scenario : plan.scenarios) {
    Services* const own = services_ && scenario.servers.empty() ? &*services_ : nullptr;
    const std::vector<Server> servers =
        find_servers(own != nullptr ? own->targets() : scenario.servers,
                     scenario.workload.traits.streams_optional);
    targets_.push_back(
        {&scenario, servers, own != nullptr ? own->processes() : find_listeners(servers)});
  }
  if (services_) progress.note("Started the services; load goes to " + join(server_names(), ", "));
  inspect_servers();
}

void Testbed::adopt(const Plan& plan) {
  plan_ = &plan;
  shared_ = nullptr;
  for (std::size_t index = 0; index < targets_.size(); ++index)
    targets_[index].scenario = &plan.scenarios.at(index);
  inspect_servers();
}

std::vector<std::string> Testbed::server_names() const {
  std::vector<std::string> names;
  for (const Target& target : targets_) {
    for (const Server& server : target.servers) names.push_back(server.name);
  }
  return names;
}

void Testbed::inspect_servers() {
  warnings_.clear();
  for (const Target& target : targets_) {
    append(warnings_, inspect_first(*target.scenario, progress_, target.servers, LL_SERVERS_READY));
    share(target);
  }
}

void Testbed::share(const Target& target) {
  if (std::exchange(shared_, target.scenario) != target.scenario) plan_->share(*target.scenario);
  if (plan_->cluster != nullptr) plan_->cluster->send_servers(target.servers);
}

MergedTrial Testbed::measure(const Target& target, const TrialPlan& plan,
                             const TrialObserver& observer) {
  const Workload& workload = target.scenario->workload;
  if (plan_->cluster == nullptr || (plan.prepare_steps && workload.traits.prepare_saves))
    return {run_local_trial(workload, target.servers, plan, observer)};
  if (shared_ != target.scenario) share(target);
  return plan_->cluster->run(target.servers, plan, observer);
}

void Testbed::prepare(bool all) {
  for (const Target& target : targets_) {
    const Traits& traits = target.scenario->workload.traits;
    if (traits.prepare_steps > 0 && (all || traits.prepare_before_load)) prepare(target);
  }
}

void Testbed::prepare(const Target& target) {
  const Scenario& scenario = *target.scenario;
  const std::uint64_t steps = scenario.workload.traits.prepare_steps;
  const Nanos start = read_clock();
  inspect_first(scenario, progress_, target.servers, LL_BEFORE_PREPARE);
  const Measurements measured =
      measure(target, plan_->preparation(scenario), [&](const TrialProgress& now) {
        if (progress_.wants_status())
          progress_.status("Preparing", share_of(now.totals.ok, steps),
                           count_text(now.totals.ok) + " of " + count_text(steps));
        return !interrupted() && now.totals.failed == 0;
      }).all.measurements;
  inspect_first(scenario, progress_, target.servers, LL_AFTER_PREPARE);
  if (measured.total_counts().failed() > 0 || !measured.faults.empty()) {
    throw MeasureError("cannot prepare the data on {}{}: {}", target.servers.front().name,
                       target.servers.size() > 1 ? " and the other servers" : "",
                       first_failure(measured));
  }
  if (scenario.workload.traits.prepare_saves) shared_ = nullptr;  // the ranks need the new files
  progress_.note(
      fmt::format("Prepared {} items in {}", count_text(steps), time_text(read_clock() - start)));
}

Trial Testbed::run(const Scenario& scenario, const TrialPlan& plan, const std::string& label) {
  const Target& target = *std::ranges::find(targets_, &scenario, &Target::scenario);
  Inspection inspection(target.servers);
  inspect(scenario, progress_, inspection, LL_BEFORE_TRIAL);
  const Tallies before = services_ ? services_->tallies() : Tallies();
  Monitor monitor(target.processes, plan_->service_cpus, plan.load.duration,
                  timeline_interval_for(plan.load.duration));
  const TrialObserver display = trial_display(progress_, plan.load, label);
  const auto [trial, ranks, latency_rank] = measure(target, plan, [&](const TrialProgress& now) {
    if (now.start != kNever) monitor.start_at(now.start + plan.load.lead_in());
    return display(now);
  });
  const Measurements& measured = trial.measurements;
  const HostRecord host = monitor.finish(measured.window);
  progress_.clear();
  inspection.counters = measured.counters;
  inspect(scenario, progress_, inspection, LL_AFTER_TRIAL);
  if (services_ && !interrupted()) add_growth(inspection, before, *services_);

  Judgement judgement = judge(plan, measured, latency_rank ? &*latency_rank : nullptr,
                              find_disturbance(watched_hosts(*plan_, plan, host.whole, ranks),
                                               to_seconds(measured.window)));
  for (const std::string& warning : inspection.warnings)
    judgement.findings.push_back({FindingCode::kPluginWarning, Effect::kNote, warning});
  for (const std::string& ended :
       services_ ? services_->dead_services() : std::vector<std::string>())
    judgement.findings.push_back({FindingCode::kServiceEnded, Effect::kNote, ended});
  note_uneven_start(*plan_, ranks, judgement);
  if (const std::optional<Finding> forecast =
          port_forecast(scenario, measured, target.servers, ranks.size()))
    judgement.findings.push_back(*forecast);

  TrialResult result = summarise_trial(scenario.workload, plan, trial, judgement, inspection);
  result.host = host.whole;
  add_host_timeline(result, host.spans);
  result.bottleneck =
      find_bottleneck(measured, judgement, host.whole.figures, other_hosts(*plan_, ranks));
  result.ranks = ranks;
  return {std::move(result), std::move(judgement), measured.unanswered > 0};
}

bool Testbed::drain(Nanos limit, bool expect_backlog) {
  const Nanos deadline = read_clock() + limit;
  while (true) {
    pause_for(50 * kMillisecond);  // at the least, for the server to close the old connections
    const std::vector<std::string> ended =
        services_ ? services_->dead_services() : std::vector<std::string>();
    if (!ended.empty()) throw MeasureError(ended.front());
    const Server* gone = nullptr;
    for (const Target& target : targets_) {
      for (const Server& server : target.servers) {
        if (gone == nullptr && server.accepts_streams &&
            try_connect(server.address, kConnectTimeout) != 0)
          gone = &server;
      }
    }
    if (gone == nullptr &&
        (!expect_backlog || std::ranges::all_of(targets_, answers_a_lone_client)))
      return true;
    if (read_clock() < deadline) continue;
    if (gone == nullptr) return false;
    throw MeasureError("The server at {} no longer accepts connections.", gone->name);
  }
}

bool Testbed::answers_a_lone_client(const Target& target) {
  const TrialPlan probe{.load = {.think_time = Distribution::constant(2 * kMillisecond),
                                 .duration = 20 * kMillisecond,
                                 .timeout = target.scenario->load.timeout}};
  const auto go_on = [](const TrialProgress& /*now*/) { return !interrupted(); };
  const Counts probed = run_local_trial(target.scenario->workload, target.servers, probe, go_on)
                            .measurements.total_counts();
  // Over a lossy transport, some request may always go unanswered.
  return probed.timeouts == 0 || probed.ok > probed.timeouts;
}

void Testbed::take_snapshot() { has_snapshot_ = services_ && services_->take_snapshots(); }

void Testbed::reset() {
  if (services_ && services_->reset() && !has_snapshot_) prepare();
}

}  // namespace loadline
